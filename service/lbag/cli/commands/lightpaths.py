"""`lbag lightpaths`, `light` and `put-out`"""

from typing import Annotated, Literal

from typer import Argument, Exit, Option, Typer

from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag
from lbag.cli.options.groups import grouped
from lbag.cli.options.request import RouteFlags
from lbag.cli.options.routing import RoutingFlags
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import note, print_json
from lbag.cli.paths import asking
from lbag.cli.tables import print_table
from lbag_client import Conflict, NotFound, models

commands = Typer()


@commands.command()
@grouped
def lightpaths(
    *,
    source: Annotated[str | None, Option(help="Only those from this node.")] = None,
    destination: Annotated[str | None, Option(help="Only those to this node.")] = None,
    link: Annotated[str | None, Option(help="Only those that cross this link.")] = None,
    state: Annotated[
        Literal["up", "pending", "down"] | None, Option(help="Only those in this state.")
    ] = None,
    permanent: Annotated[
        bool | None,
        Option("--permanent/--no-permanent", help="Only those that are permanent, or are not."),
    ] = None,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """List lightpaths, oldest first, each with its route, its first channel and its load."""
    with service.client() as client:
        notation = Notation.of_service(client)
        found = list(
            client.lightpaths(
                source=source, destination=destination, link=link, state=state, permanent=permanent
            )
        )
    if json:
        print_json(found)
    elif not found:
        print("No lightpaths.")
    else:
        _print_lightpaths(found, notation)


@commands.command()
@grouped
def light(
    *,
    source: Annotated[str, Argument(help="The node of its transmitter.")],
    destination: Annotated[str, Argument(help="The node of its receiver.")],
    rate: Annotated[
        str | None, Option(help="The least that it must be able to carry, such as 100GE.")
    ] = None,
    routing: RoutingFlags,
    constraints: RouteFlags,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Light a permanent lightpath, which stays when it is empty and when it is cut."""
    with service.client() as client, asking(client, json) as notation:
        lightpath = client.light(source, destination, rate=rate, constraints=constraints, **routing)
    if json:
        print_json(lightpath)
    else:
        print(f"Lit {lightpath.id}\n")
        _print_lightpaths([lightpath], notation)


@commands.command()
@grouped
def put_out(
    *,
    ids: Annotated[list[str], Argument(help="The lightpaths, which must be empty.")],
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Put permanent lightpaths out. One that is in use or not found does not stop the others."""
    result: dict[str, list[str]] = {"put_out": [], "in_use": [], "not_found": []}
    with service.client() as client:
        for id in ids:
            try:
                client.put_out(id)
            except (Conflict, NotFound) as error:
                result["in_use" if isinstance(error, Conflict) else "not_found"].append(id)
                note(f"error: {error}")
            else:
                result["put_out"].append(id)
                if not json:
                    print(f"Put out {id}")
    if json:
        print_json(result)
    raise Exit(0 if result["put_out"] == ids else 1)


def _print_lightpaths(lightpaths: list[models.Lightpath], notation: Notation) -> None:
    used = f">{notation.bandwidth_header('Units')} used"
    print_table(
        ["Id", "Route", "?Mode", *notation.hop_headers(), used, ">Connections", "State"],
        (
            (
                lp.id,
                " > ".join([lp.source, *(hop.target for hop in lp.hops)]),
                lp.mode or "",
                *notation.hop(lp.hops[0]),
                f"{notation.bandwidth(lp.capacity - lp.free)}/{notation.bandwidth(lp.capacity)}",
                len(lp.connections),
                _state(lp),
            )
            for lp in lightpaths
        ),
    )


def _state(lightpath: models.Lightpath) -> str:
    remarks = {
        "permanent": lightpath.permanent,
        "beyond reach": lightpath.beyond_reach,
        "below margin": lightpath.below_margin,
    }
    return ", ".join([lightpath.state, *(word for word, holds in remarks.items() if holds)])
