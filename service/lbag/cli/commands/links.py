"""`lbag links`"""

from typing import Annotated

from typer import Option, Typer

from lbag.cli.options.common import JsonFlag
from lbag.cli.options.groups import grouped
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import kilometers, print_json, ranges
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
    """List links, with what is free in each direction."""
    with service.client() as client:
        found = list(client.links(node=node))
    if json:
        print_json(found)
        return
    print_table(
        ["Link", "From", "To", ">km", ">Used", "Free wavelengths"],
        (
            (
                link.id,
                way.source,
                way.target,
                kilometers(link.length_km),
                "down"
                if link.status == "down"
                else f"{way.channels - way.free_channels}/{way.channels}",
                ranges(way.free_wavelengths),
            )
            for link in found
            for way in link.directions
        ),
    )
