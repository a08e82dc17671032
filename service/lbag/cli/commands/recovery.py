"""`lbag fail`, `repair`, `reserve` and `reoptimize`"""

from collections.abc import Sequence
from itertools import starmap
from typing import Annotated

from typer import Argument, BadParameter, Exit, Option, Typer

from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag, Srlgs
from lbag.cli.options.groups import grouped
from lbag.cli.options.labels import written
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import kilometers, note, print_json
from lbag.cli.tables import print_table
from lbag.errors import listed
from lbag_client import Client, models
from lbag_client.wire.changes import DEFAULT_MOVES

Ids = Annotated[
    list[str] | None, Argument(help="The ids of links, or of nodes if you give --node.")
]
AreNodes = Annotated[bool, Option("--node", help="Take the ids as those of nodes, not links.")]
Links = Annotated[
    list[str] | None,
    Option("--link", metavar="ID", help="A link, to go with those of --node. Repeat it for more."),
]
DryRun = Annotated[bool, Option("--dry-run", help="Say what would happen, and change nothing.")]

commands = Typer()


def _status_command(name: str, status: models.Status, help: str) -> None:
    @commands.command(name, help=help)
    @grouped
    def set_status(
        *,
        ids: Ids = None,
        node: AreNodes = False,
        link: Links = None,
        srlg: Srlgs = None,
        dry_run: DryRun = False,
        service: ServiceFlags,
        json: JsonFlag = False,
    ) -> None:
        ids, link, srlgs = ids or [], link or [], srlg or []
        links, nodes = (link, ids) if node else (ids + link, [])
        if not (links or nodes or srlgs):
            raise BadParameter("give a link, a node with --node, or --srlg")
        reaction: models.Reaction | models.Outage
        with service.patient_client(repeatable=True) as client:
            notation = Notation.of_service(client)
            if srlgs or len(links + nodes) > 1:
                reaction = client.set_outage(
                    status, links=links, nodes=nodes, srlgs=srlgs, dry_run=dry_run
                )
                named = reaction.links + reaction.nodes
            else:
                change = client.set_node_status if nodes else client.set_link_status
                named = links + nodes
                reaction = change(named[0], status, dry_run=dry_run)
        if json:
            print_json(reaction)
            return
        verb = "would be" if dry_run else "is" if len(named) == 1 else "are"
        changed = len(reaction.connections)
        print(f"{', '.join(named)} {verb} {status}. Connections changed: {changed}")
        _print_outcomes(reaction.connections, notation)


_status_command(
    "fail", "down", "Set links or nodes down, as one change, and restore the connections over them."
)
_status_command(
    "repair", "up", "Set links or nodes up, as one change, and bring back what is down."
)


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
        pinned, permanent = _what_stays(client, drain or [])
    if json:
        print_json(result)
    else:
        lightpaths = _more_or_fewer(result.freed_lightpaths, "lightpath")
        channels = _more_or_fewer(result.freed_channels, "slot" if notation.flex else "channel")
        title = "Possible moves" if dry_run else "Moves"
        print(f"{title}: {len(result.moves)}, which leave {lightpaths} and {channels} in use")
        _print_outcomes(result.moves, notation)
        _print_connections([(connection, "stays") for connection in pinned], notation)
    if not result.complete:
        note("It stopped at its limit. Run it again to go on.")
    if result.still_below_margin:
        note(f"Still on a lightpath below its margin: {listed(result.still_below_margin)}")
    if permanent:
        note(f"Permanent lightpaths that stay lit: {listed(permanent)}")
    if pinned:
        note(f"Not drained, because they are pinned: {listed([c.id for c in pinned])}")
    unmovable = {connection.id for connection in pinned}
    if without_room := [id for id in result.not_drained if id not in unmovable]:
        note(f"error: not drained: {listed(without_room)}")
    if result.not_drained:  # A script may take status 0 as leave to cut the link.
        raise Exit(1)


def _what_stays(client: Client, links: Sequence[str]) -> tuple[list[models.Connection], list[str]]:
    """The pinned connections on these links, and the ids of the permanent lightpaths."""
    pinned = {c.id: c for link in links for c in client.connections(link=link) if c.pinned}
    lit = {lp.id: None for link in links for lp in client.lightpaths(link=link) if lp.permanent}
    return list(pinned.values()), list(lit)


def _more_or_fewer(freed: int, thing: str) -> str:
    """A detour takes more than it frees."""
    if not freed:
        return f"as many {thing}s"
    return f"{abs(freed):,} {'fewer' if freed > 0 else 'more'} {thing}{'s' * (abs(freed) > 1)}"


def _print_outcomes(outcomes: Sequence[models.Outcome], notation: Notation) -> None:
    _print_connections([(each.connection, each.outcome) for each in outcomes], notation)


def _print_connections(
    outcomes: Sequence[tuple[models.Connection, str]], notation: Notation
) -> None:
    def row(c: models.Connection, outcome: str) -> tuple[object, ...]:
        path = c.pending_path or c.path
        length = kilometers(path.length_km) if path and c.state != "down" else ""
        return (
            c.id,
            c.source,
            c.destination,
            notation.bandwidth(c.bandwidth),
            outcome + ", pinned" * c.pinned,
            length,
            written(c.labels),
        )

    if outcomes:
        print()
        size = f">{notation.bandwidth_header()}"
        print_table(
            ["Id", "Source", "Destination", size, "Outcome", ">km", "?Labels"],
            starmap(row, outcomes),
        )
