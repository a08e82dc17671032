"""`lbag cuts`"""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import astuple
from typing import Annotated

from typer import Option, Typer

from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag, Workers
from lbag.cli.options.groups import grouped
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import print_json
from lbag.cli.progress import showing_progress
from lbag.cli.tables import print_table
from lbag.engine.engine import Engine
from lbag.errors import InvalidInput, listed
from lbag.simulation.cuts import impacts_of_cuts

_MOST_NAMED = 4

commands = Typer()


@commands.command()
@grouped
def cuts(
    *,
    name_by: Annotated[
        str | None,
        Option(metavar="KEY", help="Name what each cut loses by this label, such as Customer."),
    ] = None,
    service: ServiceFlags,
    workers: Workers = None,
    json: JsonFlag = False,
) -> None:
    """Rank every single link cut by the traffic that it would lose. Nothing is really cut."""
    with service.client(timeout=300) as client:
        snapshot = client.state()
    keys = sorted({key for connection in snapshot.connections for key in connection.labels})
    if name_by is not None and name_by not in keys:
        known = f"; the keys in use are {listed(keys)}" if keys else ""
        raise InvalidInput("--name-by", f"no connection has the label {name_by!r}{known}")
    names = {c.id: c.labels.get(name_by) or c.id for c in snapshot.connections} if name_by else {}
    engine, notation = Engine.from_snapshot(snapshot), Notation.of(snapshot.network)
    links = [id for id, link in engine.links.items() if not link.down]
    impacts = []
    with (
        showing_progress(len(links), "links") as show,
        closing(impacts_of_cuts(engine, links, workers)) as results,
    ):
        for impact in results:
            impacts.append(impact)
            show(len(impacts), "")
    impacts.sort(key=lambda impact: (-impact.lost_bandwidth, -impact.hit_bandwidth))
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
                    _some(names[id] for id in ids if names),
                )
                for link, lost, hit, *counts, ids in map(astuple, impacts)
            ),
        )


def _some(names: Iterable[str]) -> str:
    different = list(dict.fromkeys(names))
    more = len(different) - _MOST_NAMED
    return ", ".join(different[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
