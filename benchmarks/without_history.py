"""`lbag`, but its events have no time, actor, subjects or index, and only the latest are kept.

This is how release 0.1.0 stores events, and the yardstick of `benchmarks.history`.
"""

from lbag.cli import main
from lbag.engine.records.views import as_json, describe_change
from lbag.store import store
from lbag.store.history.events import Events
from lbag.store.history.log import EventLog
from lbag.store.rows import Delta
from lbag.store.schema import events

EVENTS_IN_A_ROW = 1_000


class PlainLog(EventLog):
    written_to = pruned_to = 0

    def load(self, revision: int) -> None:
        super().load(revision)
        self.written_to = revision
        with self._transaction():
            self._db.exec_driver_sql("DROP INDEX IF EXISTS ix_events_time")

    def describe(self, delta: Delta) -> Events:
        lines = []
        for revision, change in enumerate(delta.changes, self.written_to + 1):
            event = describe_change(change, revision)
            lines.append(b"%b %b" % (event["type"].encode(), as_json(event)))
        return Events(0, lines, [])

    def append(self, new: Events, retention: object, spared_from: int) -> None:
        rows = []
        for start in range(0, len(new.lines), EVENTS_IN_A_ROW):
            run = new.lines[start : start + EVENTS_IN_A_ROW]
            self.written_to += len(run)
            rows.append((self.written_to, b"\n".join(run).decode(), 0, 0, 0, None))
        self._tables.insert(events, rows)
        if spared_from >= self.pruned_to + EVENTS_IN_A_ROW:
            self._db.execute(events.delete().where(events.c.revision < spared_from))
            self.pruned_to = spared_from

    def committed(self, appended: object) -> None:
        pass


if __name__ == "__main__":
    store.EventLog = PlainLog
    main()
