"""`lbag serve`"""

from typing import Annotated

from typer import Option, Typer

from lbag.cli.output import note
from lbag.engine.options import Defaults
from lbag.engine.state import State
from lbag.formats.documents import load_network
from lbag.grooming.policies import LR
from lbag_client.models import AlgorithmName, AssignmentName, PolicyName
from lbag_client.models._requests import MAX_K

_DEFAULTS = "For requests that do not say"

commands = Typer()


@commands.command(context_settings={"auto_envvar_prefix": "LBAG"})
def serve(
    network: Annotated[
        str | None,
        Option(help="nsf, europe22 or a file, to fill an empty database.", show_default="nsf"),
    ] = None,
    db: Annotated[str, Option(metavar="PATH_OR_URL", help="The SQLite file.")] = "lbag.db",
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    policy: Annotated[PolicyName, Option(rich_help_panel=_DEFAULTS)] = Defaults.policy,
    alpha: Annotated[float, Option(help="For lr.", rich_help_panel=_DEFAULTS)] = Defaults.alpha,
    algorithm: Annotated[AlgorithmName, Option(rich_help_panel=_DEFAULTS)] = Defaults.algorithm,
    k: Annotated[
        int, Option("--k", min=1, max=MAX_K, help="For cgsp.", rich_help_panel=_DEFAULTS)
    ] = Defaults.k,
    dpp: Annotated[bool, Option(help="For cgsp.", rich_help_panel=_DEFAULTS)] = Defaults.dpp,
    assignment: Annotated[AssignmentName, Option(rich_help_panel=_DEFAULTS)] = Defaults.assignment,
) -> None:
    """Run the service."""
    from lbag.api import server

    def announce(url: str, state: State) -> None:
        document = state.network.document
        note(
            f"Serving {document.name} ({len(document.nodes)} nodes, {len(document.links)} links, "
            f"{len(state.connections)} connections) from {db} at {url}\n"
            f"Try the API at {url}/docs"
        )

    server.serve(
        network=None if network is None else load_network(network),
        db=db,
        host=host,
        port=port,
        defaults=Defaults(policy, LR(alpha).alpha, algorithm, k, dpp, assignment),
        announce=announce,
    )
