"""`lbag path`, `connect`, `confirm`, `release` and `connections`"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal, cast

from typer import Argument, Exit, Option, Typer

from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag
from lbag.cli.options.demands import DemandFileFlags
from lbag.cli.options.groups import grouped
from lbag.cli.options.request import RequestFlags
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import (
    SIGNAL_HEADERS,
    is_below_margin,
    kilometers,
    note,
    print_json,
    signal_cells,
)
from lbag.cli.tables import print_table
from lbag.errors import InvalidInput
from lbag_client import Blocked, Client, NotFound, models
from lbag_client.wire.requests import ConnectOptions, PathOptions

_SOURCE = Argument(help="The node where the traffic enters.")
_DESTINATION = Argument(help="The node where it leaves.")
Bandwidth = Annotated[
    int | None,
    Option("--bandwidth", "-b", help="The size of the traffic, in the network's grooming units."),
]
Rate = Annotated[
    str | None,
    Option(help="The size as a rate, in place of --bandwidth: 100GE, ODU2, OC-12, 2.5G."),
]

commands = Typer()


@commands.command()
@grouped
def path(
    *,
    source: Annotated[str, _SOURCE],
    destination: Annotated[str, _DESTINATION],
    bandwidth: Bandwidth = None,
    rate: Rate = None,
    alternatives: Annotated[
        int, Option(help="Also show up to this many other paths, cheapest first.")
    ] = 0,
    asked: RequestFlags,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Show the path that a connection would get, and change nothing."""
    _check_size(bandwidth, rate)
    request = cast(PathOptions, asked) | {"rate": rate, "alternatives": alternatives}
    with service.client() as client, _asking(client, json) as notation:
        computed = client.compute(source, destination, bandwidth, **request)
    if json:
        print_json(computed)
    else:
        _print_path(f"{source} to {destination}", computed.path, notation)
        _print_path("\nBackup", computed.backup, notation)
        for number, alternative in enumerate(computed.alternatives, 1):
            _print_path(f"\nAlternative {number}", alternative, notation)
    if computed.gave_up:
        note("The search gave up, so there may be more alternatives.")


@commands.command()
@grouped
def connect(
    *,
    source: Annotated[str | None, _SOURCE] = None,
    destination: Annotated[str | None, _DESTINATION] = None,
    bandwidth: Bandwidth = None,
    rate: Rate = None,
    id: Annotated[
        str | None,
        Option(
            help="The connection's id. With --from, the start of every id.", show_default="random"
        ),
    ] = None,
    duration_seconds: Annotated[
        float | None, Option(help="Release the connection after this many seconds.")
    ] = None,
    hold_seconds: Annotated[
        float | None,
        Option(help="Only reserve the path, and release it unless `lbag confirm` comes in time."),
    ] = None,
    from_file: Annotated[
        str | None, Option("--from", metavar="FILE", help="Connect every demand in this file.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="With --from: save the results as CSV.")
    ] = None,
    asked: RequestFlags,
    loader: DemandFileFlags,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Compute a path and commit it, or do so for each demand in a file."""
    request = cast(ConnectOptions, asked)
    request |= {"duration_seconds": duration_seconds, "hold_seconds": hold_seconds}
    if from_file is not None:
        from lbag.cli.provisioning import provision

        if (source, bandwidth, rate) != (None, None, None):
            raise InvalidInput("--from", "the file gives the nodes and the bandwidths")
        with service.client() as client:
            provision(client, from_file, loader, request, id, output, json)
        return
    if source is None or destination is None or output:
        raise InvalidInput("", "give a source and a destination, or else --from FILE")
    _check_size(bandwidth, rate)
    request |= {"id": id, "rate": rate}
    with service.client() as client, _asking(client, json) as notation:
        connection = client.connect(source, destination, bandwidth, **request)
    if json:
        print_json(connection)
    elif connection.path:
        what = f"{source} to {destination}, {notation.rate(connection.bandwidth, 'bandwidth {}')}"
        done = "Reserved" if connection.state == "reserved" else "Connected"
        _print_path(f"{done} {connection.id}: {what}", connection.path, notation)
        _print_path("\nBackup", connection.backup, notation)
    else:
        print(f"{connection.id} exists, and is down")


@commands.command()
@grouped
def confirm(
    *,
    id: Annotated[str, Argument(help="The id of the reserved or moving connection.")],
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Complete a reservation, or a held move."""
    with service.client() as client:
        connection = client.confirm(id)
    if json:
        print_json(connection)
    else:
        print(f"Confirmed {id}")


@commands.command()
@grouped
def release(
    *,
    ids: Annotated[list[str], Argument(help="The connections to tear down.")],
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Tear connections down. An id that is not found does not stop the others."""
    released, not_found = [], []
    with service.client() as client:
        for id in ids:
            try:
                client.release(id)
            except NotFound as error:
                not_found.append(id)
                note(f"error: {error}")
            else:
                released.append(id)
                if not json:
                    print(f"Released {id}")
    if json:
        print_json({"released": released, "not_found": not_found})
    raise Exit(1 if not_found else 0)


@commands.command()
@grouped
def connections(
    *,
    source: Annotated[str | None, Option(help="Only those from this node.")] = None,
    destination: Annotated[str | None, Option(help="Only those to this node.")] = None,
    link: Annotated[str | None, Option(help="Only those that cross this link.")] = None,
    state: Annotated[
        Literal["reserved", "active", "down"] | None, Option(help="Only those in this state.")
    ] = None,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """List live connections, oldest first."""
    with service.client() as client:
        notation = Notation.of_service(client)
        found = list(
            client.connections(source=source, destination=destination, link=link, state=state)
        )
    if json:
        print_json(found)
    elif not found:
        print("No connections.")
    else:
        print_table(
            [
                "Id",
                "Source",
                "Destination",
                f">{notation.bandwidth_header()}",
                "State",
                "Lightpaths",
                ">km",
            ],
            (
                (
                    c.id,
                    c.source,
                    c.destination,
                    notation.bandwidth(c.bandwidth),
                    _state(c),
                    *_summary(c.path),
                )
                for c in found
            ),
        )


def _check_size(bandwidth: int | None, rate: str | None) -> None:
    if (bandwidth is None) == (rate is None):
        raise InvalidInput("", "give either --bandwidth, in grooming units, or --rate, like OC-12")


@contextmanager
def _asking(client: Client, json: bool) -> Iterator[Notation]:
    """A block is a result too. A script that asked for JSON wants the reason as JSON."""
    notation = Notation.of_service(client)
    try:
        yield notation
    except Blocked as blocked:
        if json:
            print_json(blocked.problem.model_dump(exclude_unset=True))
        else:
            _print_path("Best candidate", blocked.candidate, notation)
        raise


def _state(connection: models.Connection) -> str:
    remarks = {
        "protected": connection.backup,
        "no backup": connection.request.protection != "none" and not connection.backup,
        "moving": connection.pending_path,
        "below margin": _has_a_failing_lightpath(connection.path),
        "backup below margin": _has_a_failing_lightpath(connection.backup),
    }
    return ", ".join([connection.state, *(word for word, holds in remarks.items() if holds)])


def _has_a_failing_lightpath(path: models.Path | None) -> bool:
    ways = filter(None, (path, path and path.reverse))
    return any(is_below_margin(segment) for way in ways for segment in way.segments)


def _summary(path: models.Path | None) -> tuple[str, str]:
    if path is None:
        return "", ""
    return " ".join(s.lightpath or "new" for s in path.segments), kilometers(path.length_km)


def _print_path(title: str, path: models.OneWayPath | None, notation: Notation) -> None:
    if path is None:
        return
    length = "" if path.length_km is None else f", {kilometers(path.length_km)} km"
    print(f"{title}, cost {path.cost:g}{length}\n")
    has_signal = any(segment.gsnr_db is not None for segment in path.segments)
    print_table(
        [
            "Lightpath",
            *["Mode"] * notation.has_modes,
            *SIGNAL_HEADERS * has_signal,
            "From",
            "To",
            "Link",
            ">Fiber",
            *notation.hop_headers(),
        ],
        (
            (
                "" if index else _name(segment),
                *["" if index else segment.mode] * notation.has_modes,
                *(["", ""] if index else signal_cells(segment)) * has_signal,
                hop.source,
                hop.target,
                hop.link,
                hop.fiber,
                *notation.hop(hop),
            )
            for segment in path.segments
            for index, hop in enumerate(segment.hops)
        ),
    )
    _print_path("\nAnd back", getattr(path, "reverse", None), notation)


def _name(segment: models.Segment) -> str:
    if segment.lightpath is None:
        return "new"
    return f"{segment.lightpath} (new)" if segment.new else segment.lightpath
