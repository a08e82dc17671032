"""`lbag fail`, `repair`, `reserve` and `reoptimize`"""

from collections.abc import Sequence
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag
from lbag.cli.options.groups import grouped
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import kilometers, note, print_json
from lbag.cli.tables import print_table
from lbag.errors import listed
from lbag_client import models
from lbag_client.wire.changes import DEFAULT_MOVES

Id = Annotated[str, Argument(help="The id of a link, or of a node if you give --node.")]
IsNode = Annotated[bool, Option("--node", help="Take the id as that of a node, not a link.")]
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
            notation = Notation.of_service(client)
            change = client.set_node_status if node else client.set_link_status
            reaction = change(id, status, dry_run=dry_run)
        if json:
            print_json(reaction)
            return
        verb = "would be" if dry_run else "is"
        print(f"{id} {verb} {status}. Connections changed: {len(reaction.connections)}")
        _print_outcomes(reaction.connections, notation)


_status_command("fail", "down", "Set a link or a node down, and restore the connections over it.")
_status_command("repair", "up", "Set a link or a node up, and bring back what is down.")


@commands.command()
@grouped
def reserve(
    link: Annotated[str, Argument(help="The id of the link.")],
    wavelengths: Annotated[
        str,
        Argument(
            help="The whole list, which replaces the earlier one: indices (0,1,4-7), channels "
            "(C21-C24), frequencies in THz (191.3-191.5), or none."
        ),
    ],
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Keep some of a link's wavelengths or spectrum out of use."""
    with service.client() as client:
        notation = Notation.of_service(client)
        numbers = notation.read_ranges(wavelengths, "WAVELENGTHS")
        reaction = client.reserve_wavelengths(link, numbers)
    if json:
        print_json(reaction)
    else:
        print(f"Reserved on {link}: {notation.ranges(numbers)}")


@commands.command()
@grouped
def reoptimize(
    *,
    max_moves: Annotated[int, Option(help="Move at most this many connections.")] = DEFAULT_MOVES,
    drain: Annotated[
        list[str] | None,
        Option(
            metavar="LINK",
            help="Move every connection off this link, and make no other move. Repeat it for more.",
        ),
    ] = None,
    hold_seconds: Annotated[
        float | None,
        Option(
            help="Keep both paths of each move until `lbag confirm`, or undo it after this long."
        ),
    ] = None,
    dry_run: DryRun = False,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Move connections to better paths and empty thin lightpaths, make-before-break."""
    with service.patient_client(repeatable=dry_run) as client:
        notation = Notation.of_service(client)
        result = client.reoptimize(
            max_moves=max_moves, drain_links=drain, hold_seconds=hold_seconds, dry_run=dry_run
        )
    if json:
        print_json(result)
    else:
        lightpaths = _more_or_fewer(result.freed_lightpaths, "lightpath")
        channels = _more_or_fewer(result.freed_channels, "slot" if notation.flex else "channel")
        title = "Possible moves" if dry_run else "Moves"
        print(f"{title}: {len(result.moves)}, which leave {lightpaths} and {channels} in use")
        _print_outcomes(result.moves, notation)
    if not result.complete:
        note("It stopped at its limit. Run it again to go on.")
    if result.still_below_margin:
        note(f"Still on a lightpath below its margin: {listed(result.still_below_margin)}")
    if result.not_drained:
        note(f"error: not drained: {listed(result.not_drained)}")
        raise Exit(1)


def _more_or_fewer(freed: int, thing: str) -> str:
    """A detour takes more than it frees."""
    if not freed:
        return f"as many {thing}s"
    return f"{abs(freed):,} {'fewer' if freed > 0 else 'more'} {thing}{'s' * (abs(freed) > 1)}"


def _print_outcomes(outcomes: Sequence[models.Outcome], notation: Notation) -> None:
    def row(outcome: models.Outcome) -> tuple[object, ...]:
        c = outcome.connection
        path = c.pending_path or c.path
        length = kilometers(path.length_km) if path else ""
        return (
            c.id,
            c.source,
            c.destination,
            notation.bandwidth(c.bandwidth),
            outcome.outcome,
            length,
        )

    if outcomes:
        print()
        print_table(
            ["Id", "Source", "Destination", f">{notation.bandwidth_header()}", "Outcome", ">km"],
            map(row, outcomes),
        )
