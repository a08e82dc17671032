"""What an event is about, for the filters of the history."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TypeAlias

import orjson

from lbag.engine.changes import (
    Change,
    Confirmed,
    Connected,
    Lit,
    PutOut,
    Released,
    Rerouted,
    Step,
    Updated,
)
from lbag.engine.records.views import View
from lbag.grooming.path import Path, Segment
from lbag.network.lightpath import Lightpath

Subjects: TypeAlias = tuple[str | None, Sequence[str], Sequence[str]]
"""The actor, the connections, and the links that it names or on which it changes something."""

_PATHS = "path", "backup", "pending_path"
# A pinned connection keeps such a path, so only its outcome tells.
_PATH_THAT_GOES_DOWN_OR_UP = {
    "down": "path",
    "restored": "path",
    "backup_lost": "backup",
    "backup_restored": "backup",
}
_OF_ONE_CONNECTION = Connected, Released, Confirmed


def subjects_of(change: Change, event: View) -> Subjects:
    if isinstance(change, _OF_ONE_CONNECTION):  # Nearly every event, so it must be quick.
        segments = change.connection.segments
        if len(segments) == 1 and (lightpath := segments[0].lightpath):
            return event["actor"], (change.connection.id,), lightpath.link_ids
        return event["actor"], (change.connection.id,), [*_links_under(segments)]
    links = _links_named(event)
    if isinstance(change, Rerouted):
        links |= _links_under(_rerouted_segments(change))
    elif isinstance(change, Updated):
        links |= _links_under(_changed_segments(change.step))
    elif isinstance(change, Lit | PutOut):
        links |= _links_under([change.lightpath])
    return event["actor"], _connections_named(event), [*links]


def _connections_named(event: View) -> list[str]:
    if "connection_id" in event:
        return [event["connection_id"]]
    return [*{outcome["id"] for outcome in event.get("connections", ())}]


def _links_named(event: View) -> set[str]:
    return {event["link"]} if "link" in event else set(event.get("links", ()))


def _links_under(segments: Iterable[Segment | Lightpath]) -> set[str]:
    return {hop.bundle.link.id for segment in segments for hop in segment.hops}


def _rerouted_segments(change: Rerouted) -> Iterator[Segment]:
    for step in change.steps:
        if isinstance(step, Step):
            yield from _changed_segments(step)
    for outcome in change.outcomes:
        if name := _PATH_THAT_GOES_DOWN_OR_UP.get(outcome.outcome):
            yield from _segments(getattr(outcome.connection, name))


def _changed_segments(step: Step) -> Iterator[Segment]:
    for name in _PATHS:
        before, after = getattr(step.before, name), getattr(step.after, name)
        if before is not after:
            yield from _segments(before) + _segments(after)


def _segments(path: Path | None) -> list[Segment]:
    return path.both_ways if path else []


def subjects_in_old(lines: Iterable[bytes]) -> Iterator[Subjects]:
    """Of the consecutive events that release 0.1.0 stored, which has only their JSON to go by."""
    crossed: dict[str, set[str]] = {}  # By each connection, as of the latest event about it.
    for line in lines:
        connections, links = [], set()
        with suppress(ValueError, LookupError, TypeError):  # One bad line must not stop a start.
            event = orjson.loads(line.partition(b" ")[2])
            connections, links = _connections_named(event), _links_named(event)
            for id in connections:
                links |= crossed.pop(id, set())
            for holder in (event, *event.get("connections", ())):
                if connection := holder.get("connection"):
                    crossed[connection["id"]] = _links_described(connection[p] for p in _PATHS)
                    links |= crossed[connection["id"]]
        yield None, connections, [*links]


def _links_described(paths: Iterable[View | None]) -> set[str]:
    ways = [way for path in paths if path for way in (path, path.get("reverse")) if way]
    return {hop["link"] for way in ways for segment in way["segments"] for hop in segment["hops"]}
