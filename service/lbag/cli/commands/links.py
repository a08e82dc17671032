"""`lbag links` and `maintenance`"""

from typing import Annotated

from typer import Argument, BadParameter, Option, Typer

from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag, Srlgs
from lbag.cli.options.groups import grouped
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import kilometers, print_json
from lbag.cli.tables import print_table
from lbag.errors import InvalidInput
from lbag_client import Client
from lbag_client.models import Link

commands = Typer()


@commands.command()
@grouped
def links(
    *,
    node: Annotated[str | None, Option(help="Only those with an end at this node.")] = None,
    maintenance: Annotated[
        bool | None,
        Option("--maintenance/--no-maintenance", help="Only those in maintenance, or not in it."),
    ] = None,
    addresses: Annotated[
        bool, Option("--addresses", help="Show the router id and interface at each end, for PCEP.")
    ] = False,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """List links, with what is free in each direction. On a duplex network, both are one row."""
    with service.client() as client:
        notation = Notation.of_service(client)
        found = list(client.links(node=node, maintenance=maintenance))
        if addresses and not json:
            _print_addresses(found, {each.id: each.router_id for each in client.nodes()})
            return
    if json:
        print_json(found)
        return
    print_table(
        [
            "Link",
            "From",
            "To",
            ">km",
            ">Slots used" if notation.flex else ">Used",
            "?Note",
            f"Free {notation.spectrum_word}",
        ],
        (
            (
                link.id,
                way.source,
                way.target,
                kilometers(link.length_km),
                "down"
                if link.status == "down"
                else f"{way.channels - way.free_channels}/{way.channels}",
                "maintenance" * link.maintenance,
                notation.ranges(way.free_wavelengths),
            )
            for link in found
            for way in link.directions[: 1 if notation.duplex else None]
        ),
    )


def _print_addresses(found: list[Link], router_ids: dict[str, str | None]) -> None:
    def end(node: str, interface_id: int | None) -> tuple[str, str, str]:
        return node, router_ids.get(node) or "", str(interface_id or "")

    print_table(
        ["Link", "From", "Router id", ">Interface", "To", "Router id", ">Interface"],
        (
            (
                link.id,
                *end(link.source, link.source_interface_id),
                *end(link.target, link.target_interface_id),
            )
            for link in found
        ),
    )


@commands.command()
@grouped
def maintenance(
    *,
    ids: Annotated[
        list[str] | None, Argument(metavar="LINK...", help="The ids of the links.")
    ] = None,
    srlg: Srlgs = None,
    end: Annotated[bool, Option("--end", help="End their maintenance.")] = False,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Put nothing new on these links. What is on them stays, until `lbag reoptimize --drain`."""
    if not (ids or srlg):
        raise BadParameter("give a link, or --srlg")
    reactions = []
    with service.client() as client:
        # All are looked up first, so that a mistyped id changes none of them.
        named = [client.link(id) for id in ids or ()]
        for group in srlg or ():
            if not (members := list(client.links(srlg=group))):
                raise InvalidInput("--srlg", f"there is no SRLG {group!r}")
            named += members
        for id in dict.fromkeys(link.id for link in named):
            reactions.append(client.set_maintenance(id, not end))
            if not json:
                print(f"{id} is no longer in maintenance." if end else _what_is_on(client, id))
    if json:
        print_json(reactions)


def _what_is_on(client: Client, link: str) -> str:
    pinned = [connection.pinned for connection in client.connections(link=link)]
    of_them = f", of which pinned: {sum(pinned):,}" * any(pinned)
    return f"{link} is in maintenance. Connections on it: {len(pinned):,}{of_them}"
