"""`lbag path`, `connect`, `confirm` and `release`"""

from pathlib import Path
from typing import Annotated, cast

from typer import Argument, Exit, Option, Typer

from lbag.cli.options.common import JsonFlag
from lbag.cli.options.demands import DemandFileFlags
from lbag.cli.options.groups import grouped
from lbag.cli.options.labels import label_option, read_labels
from lbag.cli.options.request import RequestFlags
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import note, print_json
from lbag.cli.paths import asking, print_path
from lbag.errors import InvalidInput
from lbag_client import NotFound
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
    with service.client() as client, asking(client, json) as notation:
        computed = client.compute(source, destination, bandwidth, **request)
    if json:
        print_json(computed)
    else:
        print_path(f"{source} to {destination}", computed.path, notation)
        print_path("\nBackup", computed.backup, notation)
        for number, alternative in enumerate(computed.alternatives, 1):
            print_path(f"\nAlternative {number}", alternative, notation)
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
    label: Annotated[
        list[str] | None, label_option("Keep this text with the connection, such as its customer.")
    ] = None,
    pinned: Annotated[
        bool,
        Option("--pinned", help="Never reroute or move it. Under a cut it waits for the repair."),
    ] = False,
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
    request |= {"labels": read_labels(label) or None, "pinned": pinned or None}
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
    with service.client() as client, asking(client, json) as notation:
        connection = client.connect(source, destination, bandwidth, **request)
    if json:
        print_json(connection)
    elif connection.path and connection.state != "down":
        what = f"{source} to {destination}, {notation.rate(connection.bandwidth, 'bandwidth {}')}"
        done = "Reserved" if connection.state == "reserved" else "Connected"
        print_path(f"{done} {connection.id}: {what}", connection.path, notation)
        print_path("\nBackup", connection.backup, notation)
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


def _check_size(bandwidth: int | None, rate: str | None) -> None:
    if (bandwidth is None) == (rate is None):
        raise InvalidInput("", "give either --bandwidth, in grooming units, or --rate, like OC-12")
