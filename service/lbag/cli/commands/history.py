"""`lbag history`"""

from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import islice
from typing import Annotated

from typer import Option, Typer

from lbag.cli.moments import read_moment, write_moment
from lbag.cli.narration import Narrator
from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag
from lbag.cli.options.groups import grouped
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import note, print_json
from lbag.errors import InvalidInput
from lbag_client import Client
from lbag_client.models import Event

_UNFILTERED_LIMIT = 50

commands = Typer()


@commands.command()
@grouped
def history(
    *,
    connection: Annotated[
        str | None, Option(metavar="ID", help="Only what happened to this connection.")
    ] = None,
    link: Annotated[
        str | None, Option(metavar="ID", help="Only what happened to this link, or on it.")
    ] = None,
    actor: Annotated[
        str | None, Option(metavar="NAME", help="Only what was done with this token.")
    ] = None,
    since: Annotated[
        str | None,
        Option(metavar="WHEN", help="From then on: 7d, 12h, yesterday, 2030-01-31T14:30."),
    ] = None,
    until: Annotated[
        str | None, Option(metavar="WHEN", help="Up to then. A date includes its whole day.")
    ] = None,
    limit: Annotated[
        int | None,
        Option(
            min=1,
            max=10**9,
            help="Only the latest so many.",
            show_default=f"all, or {_UNFILTERED_LIMIT} with no filter and no --json",
        ),
    ] = None,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Tell what happened, when, and who did it."""
    now = datetime.now(UTC)
    start = None if since is None else read_moment(since, "--since", now)
    end = None if until is None else read_moment(until, "--until", now, end_of_day=True)
    if start and end and end <= start:
        raise InvalidInput("--until", "it must be later than --since")
    if not (limit or json or connection or link or actor or since or until):
        limit = _UNFILTERED_LIMIT
    with service.client() as client:
        found = client.history(
            since=start, until=end, connection=connection, link=link, actor=actor, order="newest"
        )
        if json:
            print_json(list(islice(found, limit))[::-1])
        else:
            _print(islice(found, limit), Narrator(Notation.of_service(client), only=connection))
        if next(found, None):
            note(f"These are the latest {limit:,}. For earlier ones, give a higher --limit.")
        else:
            _note_what_is_gone(client, start)


def _print(newest_first: Iterable[Event], narrator: Narrator) -> None:
    rows = [
        (write_moment(e.time) if e.time else "(no time)", e.actor or "", narrator.tell(e))
        for e in newest_first
    ]
    if not rows:
        note("The history has no such event.")
        return
    time_width, actor_width = (max(len(row[column]) for row in rows) for column in (0, 1))
    for time, actor, (deed, *outcomes) in reversed(rows):
        margin = f"{time:<{time_width}}  {actor:<{actor_width}}  "
        print(margin + deed, *(f"{' ' * len(margin)}  {line}" for line in outcomes), sep="\n")


def _note_what_is_gone(client: Client, since: datetime | None) -> None:
    """So that no one takes a history that starts late for a quiet time."""
    first = next(client.history(), None)
    if first and first.revision > 1 and first.time and (since is None or since < first.time):
        note(f"The history goes back only to {write_moment(first.time)}.")
