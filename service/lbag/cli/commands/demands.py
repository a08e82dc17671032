"""`lbag demands convert`"""

from typing import Annotated

from typer import Argument, Typer

from lbag.cli.options.common import JsonFlag
from lbag.cli.options.demands import DemandFileFlags
from lbag.cli.options.groups import grouped
from lbag.cli.options.network import NetworkFileFlags, NetworkFlag
from lbag.cli.output import print_json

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
    found = demands.load(file, loader.load(network))
    print_json([{name: getattr(demand, name) for name in _PRINTED} for demand in found])
