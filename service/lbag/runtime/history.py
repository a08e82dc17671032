"""Pages of past events, read from the store between its commits."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from lbag.runtime.sequencer import Sequencer
from lbag.store.history.events import microseconds
from lbag.store.history.index import Term, beyond
from lbag.store.history.log import EventLog

_PAGE_BYTES = 8 << 20  # One cut's event can have megabytes.


@dataclass(frozen=True)
class Filters:
    since: datetime | None = None
    until: datetime | None = None
    connection: str | None = None
    link: str | None = None
    actor: str | None = None


class Page(NamedTuple):
    events: list[bytes]
    """Each as JSON."""
    continues_after: int | None
    """The revision to go on from, if there are more."""


async def page(
    sequencer: Sequencer, filters: Filters, limit: int, after: int | None, newest_first: bool
) -> Page:
    since_us, until_us = (
        None if time is None else microseconds(time) for time in (filters.since, filters.until)
    )
    now_us = round(sequencer.clock() * 1e6)
    span = await sequencer.read_log(EventLog.span, since_us, until_us, now_us, sequencer.retention)
    if newest_first:
        span = span[::-1]
    if after is not None:
        span = beyond(span, after)
    term = Term(filters.connection, filters.link, filters.actor)
    revisions = await _matching(sequencer, term, span, limit + 1)
    wanted, events, done, size = revisions[:limit], [], 0, 0
    while done < len(wanted) and size < _PAGE_BYTES:
        lines = await sequencer.read_log(EventLog.read, wanted[done:])
        done += len(lines)
        for line in filter(None, lines.values()):
            events.append(line.partition(b" ")[2])
            size += len(line)
    return Page(events, revisions[done - 1] if done < len(revisions) else None)


async def _matching(sequencer: Sequencer, term: Term, span: range, count: int) -> Sequence[int]:
    if term == Term():
        return span[:count]
    matching: list[int] = []
    while span and len(matching) < count:
        found, span = await sequencer.read_log(EventLog.find, term, span)
        matching += found
    return matching[:count]
