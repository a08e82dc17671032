"""`lbag fail`, `repair`, `reserve` and `reoptimize`"""

from collections.abc import Sequence
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from lbag.cli.options.common import JsonFlag, comma_separated
from lbag.cli.options.groups import grouped
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import kilometers, note, print_json, ranges
from lbag.cli.tables import print_table
from lbag.errors import listed
from lbag_client import models
from lbag_client.wire.changes import DEFAULT_MOVES

Id = Annotated[str, Argument(help="A link, or with --node a node.")]
IsNode = Annotated[bool, Option("--node", help="The id is a node's.")]
DryRun = Annotated[bool, Option("--dry-run", help="Say what would happen, and change nothing.")]

commands = Typer()


def _status_command(name: str, status: models.Status, help: str) -> None:
    @commands.command(name, help=help)
    @grouped
    def set_status(
        *,
        id: Id,
        node: IsNode = False,
        dry_run: DryRun = False,
        service: ServiceFlags,
        json: JsonFlag = False,
    ) -> None:
        with service.patient_client(repeatable=True) as client:
            change = client.set_node_status if node else client.set_link_status
            reaction = change(id, status, dry_run=dry_run)
        if json:
            print_json(reaction)
            return
        verb = "would be" if dry_run else "is"
        print(f"{id} {verb} {status}. Connections changed: {len(reaction.connections)}")
        _print_outcomes(reaction.connections)


_status_command("fail", "down", "Set a link or a node down, and restore the connections over it.")
_status_command("repair", "up", "Set a link or a node up, and bring back what is down.")


@commands.command()
@grouped
def reserve(
    link: Annotated[str, Argument(help="The link.")],
    wavelengths: Annotated[
        str, Argument(help="All that are never to be used, like 0,1,5, or none.")
    ],
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Set a link's reserved wavelengths."""
    numbers = [] if wavelengths == "none" else comma_separated(int, wavelengths, "WAVELENGTHS")
    with service.client() as client:
        reaction = client.reserve_wavelengths(link, numbers)
    if json:
        print_json(reaction)
    else:
        print(f"Reserved on {link}: {ranges(sorted(set(numbers)))}")


@commands.command()
@grouped
def reoptimize(
    *,
    max_moves: Annotated[int, Option(help="Move at most so many connections.")] = DEFAULT_MOVES,
    drain: Annotated[
        list[str] | None, Option(metavar="LINK", help="Only empty this link. Repeat it for more.")
    ] = None,
    hold_seconds: Annotated[float | None, Option(help="Hold each move for `lbag confirm`.")] = None,
    dry_run: DryRun = False,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Move connections to better paths and empty thin lightpaths, make-before-break."""
    with service.patient_client(repeatable=dry_run) as client:
        result = client.reoptimize(
            max_moves=max_moves, drain_links=drain, hold_seconds=hold_seconds, dry_run=dry_run
        )
    if json:
        print_json(result)
    else:
        lightpaths = _more_or_fewer(result.freed_lightpaths, "lightpath")
        channels = _more_or_fewer(result.freed_channels, "channel")
        title = "Possible moves" if dry_run else "Moves"
        print(f"{title}: {len(result.moves)}, which leave {lightpaths} and {channels} in use")
        _print_outcomes(result.moves)
    if not result.complete:
        note("It stopped at its limit. Run it again to go on.")
    if result.not_drained:
        note(f"error: not drained: {listed(result.not_drained)}")
        raise Exit(1)


def _more_or_fewer(freed: int, thing: str) -> str:
    """A detour takes more than it frees."""
    if not freed:
        return f"as many {thing}s"
    return f"{abs(freed):,} {'fewer' if freed > 0 else 'more'} {thing}{'s' * (abs(freed) > 1)}"


def _print_outcomes(outcomes: Sequence[models.Outcome]) -> None:
    def row(outcome: models.Outcome) -> tuple[object, ...]:
        c = outcome.connection
        path = c.pending_path or c.path
        length = kilometers(path.length_km) if path else ""
        return c.id, c.source, c.destination, c.bandwidth, outcome.outcome, length

    if outcomes:
        print()
        print_table(
            ["Id", "Source", "Destination", ">Bandwidth", "Outcome", ">km"], map(row, outcomes)
        )
