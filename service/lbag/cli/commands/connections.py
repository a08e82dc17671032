"""`lbag connections` and `update`"""

from typing import Annotated, Literal

from typer import Argument, Exit, Option, Typer

from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag
from lbag.cli.options.groups import grouped
from lbag.cli.options.labels import label_option, read_labels, written
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import is_below_margin, kilometers, note, print_json
from lbag.cli.tables import print_table
from lbag.errors import InvalidInput
from lbag_client import NotFound, models

commands = Typer()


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
    label: Annotated[list[str] | None, label_option("Only those with this label.")] = None,
    pinned: Annotated[
        bool | None, Option("--pinned/--no-pinned", help="Only those that are pinned, or are not.")
    ] = None,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """List live connections, oldest first."""
    labels = read_labels(label) or None
    with service.client() as client:
        notation = Notation.of_service(client)
        found = list(
            client.connections(
                source=source,
                destination=destination,
                link=link,
                state=state,
                labels=labels,
                pinned=pinned,
            )
        )
    if json:
        print_json(found)
    elif not found:
        print("No connections.")
    else:
        _print_connections(found, notation)


@commands.command()
@grouped
def update(
    *,
    ids: Annotated[list[str], Argument(help="The connections to change.")],
    label: Annotated[list[str] | None, label_option("Add this label, or change its value.")] = None,
    remove_label: Annotated[
        list[str] | None, Option(metavar="KEY", help="Remove this label. Repeat it for more.")
    ] = None,
    pinned: Annotated[
        bool | None,
        Option("--pinned/--no-pinned", help="Pin them to their paths, or let them be moved again."),
    ] = None,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Change connections' labels and pinning. An id that is not found does not stop the others."""
    labels: dict[str, str | None] = {**read_labels(label)}
    for key in remove_label or ():
        if labels.setdefault(key, None) is not None:
            raise InvalidInput("--remove-label", f"{key!r} is given with --label too")
    if not labels and pinned is None:
        raise InvalidInput("", "give --label, --remove-label, --pinned or --no-pinned")
    updated, not_found = [], []
    with service.client() as client:
        notation = Notation.of_service(client)
        try:
            for id in ids:
                try:
                    updated.append(
                        client.update_connection(id, labels=labels or None, pinned=pinned)
                    )
                except NotFound as error:
                    not_found.append(id)
                    note(f"error: {error}")
        finally:  # If one is refused, those before it have been changed all the same.
            if json:
                print_json({"updated": updated, "not_found": not_found})
            elif updated:
                _print_connections(updated, notation)
    raise Exit(1 if not_found else 0)


def _print_connections(connections: list[models.Connection], notation: Notation) -> None:
    size = f">{notation.bandwidth_header()}"
    print_table(
        ["Id", "Source", "Destination", size, "State", "Lightpaths", ">km", "?Labels"],
        (
            (
                c.id,
                c.source,
                c.destination,
                notation.bandwidth(c.bandwidth),
                _state(c),
                *_summary(c.path),
                written(c.labels),
            )
            for c in connections
        ),
    )


def _state(connection: models.Connection) -> str:
    remarks = {
        "pinned": connection.pinned,
        "protected": connection.backup and not connection.backup_down,
        "backup down": connection.backup_down,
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
