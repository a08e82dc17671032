"""`lbag cuts`"""

from dataclasses import astuple
from typing import Annotated

from typer import Option, Typer

from lbag.cli.cut_ranking import ranked_cuts
from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag, Workers
from lbag.cli.options.groups import grouped
from lbag.cli.options.state import StateFlags
from lbag.cli.output import print_json, some_of
from lbag.cli.tables import print_table
from lbag.engine.engine import Engine
from lbag.errors import InvalidInput, listed

commands = Typer()


@commands.command()
@grouped
def cuts(
    *,
    name_by: Annotated[
        str | None,
        Option(metavar="KEY", help="Name what each cut loses by this label, such as Customer."),
    ] = None,
    source: StateFlags,
    workers: Workers = None,
    json: JsonFlag = False,
) -> None:
    """Rank every single link cut by the traffic that it would lose. Nothing is really cut."""
    engine = source.engine()
    names = {} if name_by is None else _names(engine, name_by)
    notation, impacts = Notation.of(engine.network), ranked_cuts(engine, workers)
    if json:
        print_json(impacts)
    else:
        size = notation.bandwidth_header("units")
        headers = [f">Lost {size}", f">Hit {size}", ">Down", ">Rerouted", ">Switched"]
        print_table(
            ["Link", *headers, ">Backups lost", "?Lost"],
            (
                (
                    link,
                    *map(notation.bandwidth, (lost, hit)),
                    *counts,
                    some_of(names[id] for id in ids if names),
                )
                for link, lost, hit, *counts, ids in map(astuple, impacts)
            ),
        )


def _names(engine: Engine, key: str) -> dict[str, str]:
    keys = sorted({key for connection in engine.connections.values() for key in connection.labels})
    if key not in keys:
        known = f"; the keys in use are {listed(keys)}" if keys else ""
        raise InvalidInput("--name-by", f"no connection has the label {key!r}{known}")
    return {id: connection.labels.get(key) or id for id, connection in engine.connections.items()}
