"""Changes as stored events."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from lbag.engine.records.views import as_json, describe_change
from lbag.store.history import actors
from lbag.store.history.subjects import Subjects, subjects_of
from lbag.store.rows import Delta

_EPOCH = datetime.fromtimestamp(0, UTC)
_MICROSECOND = timedelta(microseconds=1)

# The service does these by itself, even if it is in the course of somebody's call.
_UNASKED_CAUSES = frozenset({"expired", "unconfirmed", "resources"})


class Events(NamedTuple):
    """Those of one commit."""

    time_us: int
    lines: list[bytes]
    """Each has the event's type, a space, and its JSON."""
    subjects: list[Subjects]


def microseconds(time: datetime) -> int:
    return (time - _EPOCH) // _MICROSECOND


def events_of(delta: Delta, time_us: int) -> Events:
    lines, subjects = [], []
    time = f"{_EPOCH + time_us * _MICROSECOND:%Y-%m-%dT%H:%M:%S.%fZ}"
    revision = delta.revision - len(delta.changes)
    for change, (actor, call) in zip(delta.changes, delta.callers, strict=True):
        revision += 1
        event = describe_change(change, revision)
        event["time"] = time
        event["actor"] = actors.SERVICE if event.get("cause") in _UNASKED_CAUSES else actor
        if call:
            event["call"] = call  # Last, where `RecentEvents` finds it without parsing.
        lines.append(b"%b %b" % (event["type"].encode(), as_json(event)))
        subjects.append(subjects_of(change, event))
    return Events(time_us, lines, subjects)
