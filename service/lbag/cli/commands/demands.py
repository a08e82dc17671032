"""`lbag demands convert`"""

from contextlib import suppress
from dataclasses import replace
from typing import Annotated

from typer import Argument, Typer

from lbag.cli.options.common import JsonFlag
from lbag.cli.options.demands import DemandFileFlags
from lbag.cli.options.groups import grouped
from lbag.cli.options.network import NetworkFileFlags, NetworkFlag
from lbag.cli.output import print_json
from lbag.engine.defaults import usual_assignment
from lbag.engine.engine import Engine
from lbag.engine.parts import cheapest_split, splits_of
from lbag.errors import Blocked, InvalidInput
from lbag.formats.demands.demand import Demand
from lbag.routing.request import Request
from lbag_client.models import NetworkDocument

_PRINTED = ("id", "source", "destination", "bandwidth", "bidirectional", "parts", "unmet")

commands = Typer(name="demands", no_args_is_help=True, help="Convert a file of demands.")


@commands.command()
@grouped
def convert(
    file: Annotated[str, Argument(help="A list, a matrix, or a network file that has demands.")],
    loader: NetworkFileFlags,
    demands: DemandFileFlags,
    network: NetworkFlag = "nsf",
    json: JsonFlag = False,
) -> None:
    """Print a file's demands as a JSON list, in the network's names and units."""
    loaded = loader.load(network)
    found = demands.load(file, loaded)
    if loaded.document.modes:
        found = _as_split_when_alone(found, loaded.document)
    print_json([{name: getattr(demand, name) for name in _PRINTED} for demand in found])


def _as_split_when_alone(demands: list[Demand], network: NetworkDocument) -> list[Demand]:
    """Each in the parts that it would get on the empty network, or in the fewest if none fit."""
    engine, assignment, split = Engine(network), usual_assignment(network), []
    for demand in demands:
        ends, parts = (demand.source, demand.destination), demand.parts
        request = Request(*ends, 1, bidirectional=demand.bidirectional, assignment=assignment)
        splits = splits_of(network, demand.rate or demand.bandwidth)
        with suppress(Blocked, InvalidInput):
            parts = cheapest_split(engine, request, splits, "demand").parts
        split.append(replace(demand, parts=parts))
    return split
