"""The table of events: adding to it, reading it a little at a time, and keeping it in bounds."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple

import orjson
from sqlalchemy import Connection, bindparam, func, select

from lbag.store.history.events import Events, events_of
from lbag.store.history.index import Index, Term
from lbag.store.history.retention import Retention
from lbag.store.history.subjects import Subjects, subjects_in_old
from lbag.store.rows import Delta
from lbag.store.schema import events
from lbag.store.tables import Tables

_NO_TIME = 0  # Of the events that release 0.1.0 stored.
_RUN_BYTES = 16 << 10
_READ_BYTES = 128 << 10
_READ_EVENTS = 128
_PRUNE_EVERY_BYTES = 8 << 20
_PRUNE_EVERY_US = 3_600 * 10**6
_PRUNE_BACKLOG_EVENTS = 2_000  # At a time, beyond as many as were added, so that no commit is long.

_revision, _time = events.c.revision, events.c.time_us
_LAST_BETWEEN = (
    select(_revision)
    .where(_time >= bindparam("low"), _time < bindparam("high"))
    .order_by(_time.desc(), _revision.desc())
    .limit(1)
)
_OF_THE_RUN = "(SELECT {} FROM events WHERE revision >= wanted.column1 ORDER BY revision LIMIT 1)"
_RUNS_THAT_HOLD = (
    f"SELECT wanted.column1, {_OF_THE_RUN.format('revision')}, {_OF_THE_RUN.format('bytes')} "
    "FROM (VALUES {}) AS wanted"
)


class _End(NamedTuple):
    """Where the log ends, or once did."""

    revision: int = 0
    time_us: int = _NO_TIME
    total_bytes: int = 0


class Appended(NamedTuple):
    """What a transaction has done to the log, which counts only once it is committed."""

    subjects: list[Subjects]
    indexed_blocks: list[int]
    oldest: int
    end: _End
    pruned_at: _End


class EventLog:
    """`append` is part of the store's transaction. Each read makes its own."""

    def __init__(
        self,
        db: Connection,
        tables: Tables,
        transaction: Callable[[], AbstractContextManager[None]],
    ) -> None:
        self._db, self._tables, self._transaction = db, tables, transaction
        self._index = Index(db, tables)
        self._oldest, self._end, self._pruned_at = 1, _End(), _End()

    def load(self, revision: int) -> None:
        """Take up the stored events, of which the last has this revision."""
        newest = select(_time, events.c.total_bytes).order_by(_revision.desc()).limit(1)
        with self._transaction():
            self._end = _End(revision, *self._db.execute(newest).first() or ())
            first_run = self._lines("revision = (SELECT min(revision) FROM events)")
            self._oldest = min(first_run, default=revision + 1)
            unindexed, blocks = self._index.read(self._oldest)
            runs = self._tables.read(
                events,
                "revision",
                where=f"revision >= {unindexed}",
                columns=("revision", "subjects"),
            )
            last_old = max((last for last, subjects in runs if subjects is None), default=0)
            old = self._lines(f"revision <= {last_old}") if last_old else {}
        self._pruned_at = _End(revision)
        self._index.start_again(blocks)
        self._index_run(last_old, list(subjects_in_old(old.values())), unindexed)
        for last, subjects in runs:
            if subjects is not None:
                self._index_run(last, orjson.loads(subjects), unindexed)

    def _index_run(self, last: int, subjects: list[Subjects], unindexed: int) -> None:
        subjects = subjects[-(last + 1 - unindexed) :]
        self._index.add(last + 1 - len(subjects), subjects)

    def describe(self, delta: Delta) -> Events:
        # Time never runs back here, even if the clock does, so a period is a span of revisions.
        return events_of(delta, max(round(delta.time * 1e6), self._end.time_us, _NO_TIME + 1))

    def append(self, new: Events, retention: Retention, spared_from: int) -> Appended:
        """No event from the revision `spared_from` on is dropped, whatever the retention."""
        time_us, lines, subjects = new
        rows, total_bytes = [], self._end.total_bytes
        for run in _runs(lines):
            text, about = b"\n".join(lines[run]), orjson.dumps(subjects[run])
            size = len(text) + len(about)
            total_bytes += size
            last = self._end.revision + run.stop
            rows.append((last, text.decode(), time_us, size, total_bytes, about.decode()))
        self._tables.insert(events, rows)
        end = _End(self._end.revision + len(lines), time_us, total_bytes)
        oldest, pruned_at = self._prune(end, retention, spared_from)
        indexed = self._index.write_full_blocks(range(oldest, self._end.revision + 1))
        return Appended(subjects, indexed, oldest, end, pruned_at)

    def committed(self, appended: Appended) -> None:
        self._index.forget(appended.indexed_blocks, appended.oldest)
        self._index.add(self._end.revision + 1, appended.subjects)
        self._oldest, self._end, self._pruned_at = appended.oldest, appended.end, appended.pruned_at

    def _prune(self, end: _End, retention: Retention, spared_from: int) -> tuple[int, _End]:
        """Gives the oldest revision that is left, and when pruning last caught up."""
        before = self._pruned_at
        if (
            end.total_bytes < before.total_bytes + min(_PRUNE_EVERY_BYTES, retention.bytes // 16)
            and end.time_us < before.time_us + _PRUNE_EVERY_US
        ):
            return self._oldest, before
        reach = self._oldest + end.revision - before.revision + _PRUNE_BACKLOG_EVENTS
        within_reach = select(_revision).where(_revision.between(self._oldest, reach))
        first_kept = self._db.scalar(
            within_reach.where(
                _revision > self._last_expired(end.time_us, retention),
                events.c.total_bytes > end.total_bytes - retention.bytes,
            )
            .order_by(_revision)
            .limit(1)
        )
        dropped = _revision.between(self._oldest, min(first_kept or reach + 1, spared_from) - 1)
        last_dropped = self._db.scalar(select(func.max(_revision)).where(dropped))
        if last_dropped is None:
            return self._oldest, end
        self._db.execute(events.delete().where(dropped))
        return last_dropped + 1, end if first_kept or spared_from <= reach else before

    def _last_expired(self, now_us: int, retention: Retention) -> int:
        """Events with no time last as long as the first that has one."""
        return self._last_between(_NO_TIME + 1, now_us - round(retention.seconds * 1e6))

    def _last_between(self, low_us: int, high_us: int) -> int:
        return self._db.scalar(_LAST_BETWEEN, {"low": low_us, "high": high_us}) or 0

    def latest(self, most_events: int, most_bytes: int) -> list[bytes]:
        """At least so many events or bytes, if there are, up to the newest."""
        end = self._end
        with self._transaction():
            lines = self._lines(
                f"revision > {end.revision - min(most_events, end.revision)} "
                f"AND total_bytes > {end.total_bytes - most_bytes}"
            )
        return list(lines.values())

    def span(
        self, since_us: int | None, until_us: int | None, now_us: int, retention: Retention
    ) -> range:
        """The revisions of a period. If it has a start or an end, none of those with no time."""
        first, last = self._oldest, self._end.revision
        with self._transaction():
            first = max(first, self._last_expired(now_us, retention) + 1)
            if since_us is not None or until_us is not None:
                start_us = max(since_us or _NO_TIME, _NO_TIME + 1)
                first = max(first, self._last_between(_NO_TIME, start_us) + 1)
            if until_us is not None:
                last = min(last, self._last_between(_NO_TIME, until_us))
        return range(first, last + 1)

    def find(self, term: Term, span: range) -> tuple[list[int], range]:
        with self._transaction():
            return self._index.find(term, span)

    def read(self, revisions: Sequence[int]) -> dict[int, bytes | None]:
        """The lines of the first few, in order. None for one that has been dropped meanwhile."""
        revisions = revisions[:_READ_EVENTS]
        query = _RUNS_THAT_HOLD.format(", ".join(f"({revision:d})" for revision in revisions))
        with self._transaction():
            run_of = {wanted: run for wanted, *run in self._db.exec_driver_sql(query)}
            taken, sizes = [], dict[int, int]()
            for revision in revisions:
                last, size = run_of[revision]
                if last not in sizes and sum(sizes.values()) >= _READ_BYTES:
                    break
                sizes[last or 0] = size or _RUN_BYTES
                taken.append(revision)
            lines = self._lines(f"revision IN ({', '.join(map(str, sizes))})")
        return {revision: lines.get(revision) for revision in taken}

    def _lines(self, where: str) -> dict[int, bytes]:
        """By revision, of the runs that meet a condition."""
        found: dict[int, bytes] = {}
        runs = self._tables.read(events, "revision", where=where, columns=("revision", "lines"))
        for last, run in runs:
            lines = run.encode().split(b"\n")
            found.update(enumerate(lines, last + 1 - len(lines)))
        return found


def _runs(lines: list[bytes]) -> Iterator[slice]:
    """Short, so that reading one event reads little else. A long event has a run to itself."""
    start = size = 0
    for place, length in enumerate(map(len, lines)):
        if size and size + length > _RUN_BYTES:
            yield slice(start, place)
            start, size = place, 0
        size += length
    if size:
        yield slice(start, len(lines))
