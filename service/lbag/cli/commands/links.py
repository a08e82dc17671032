"""`lbag links`"""

from typing import Annotated

from typer import Option, Typer

from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag
from lbag.cli.options.groups import grouped
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import kilometers, print_json
from lbag.cli.tables import print_table

commands = Typer()


@commands.command()
@grouped
def links(
    *,
    node: Annotated[str | None, Option(help="Only those with an end at this node.")] = None,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """List links, with what is free in each direction. On a duplex network, both are one row."""
    with service.client() as client:
        notation = Notation.of_service(client)
        found = list(client.links(node=node))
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
                notation.ranges(way.free_wavelengths),
            )
            for link in found
            for way in link.directions[: 1 if notation.duplex else None]
        ),
    )
