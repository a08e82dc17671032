"""Events in sentences."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lbag.cli.notation import Notation
from lbag.cli.options.labels import written
from lbag.cli.output import kilometers
from lbag.errors import listed
from lbag_client.models import Connection, Event, Hop, Outcome, Path

_MOST_OUTCOMES = 10

_WHY_RELEASED = {
    "expired": ", as its duration had ended",
    "unconfirmed": ", as its reservation was not confirmed in time",
    "replaced": ", to be corrected by an import",
    "superseded": ", for another path of the same LSP",
    "unreported": ", as its peer no longer reports it",
}
_REASON_FOR_CHANGES = {
    "resources": "Used resources that had come free",
    "reoptimization": "Re-optimized",
    "reported": "Reported another path",
    "confirmed": "Confirmed a move",
    "unconfirmed": "Ended a move that was not confirmed in time",
}
_OUTCOMES = {
    "switched": "switched to its backup, {path}",
    "rerouted": "was rerouted to {path}",
    "down": "went down",
    "restored": "came back on {path}",
    "new_backup": "got a new backup, {backup}",
    "backup_lost": "lost its backup",
    "backup_restored": "has its backup again",
    "disjointness_lost": "is no longer disjoint as it asked, on {path}",
    "moved": "was moved to {path}",
    "move_held": "will move to {pending_path} when that is confirmed",
    "move_undone": "stays on {path}",
}


@dataclass(frozen=True)
class Narrator:
    notation: Notation
    only: str | None = None
    """Of the connections that an event changed, tell only of this one."""

    def tell(self, event: Event) -> list[str]:
        """What was done, and then what came of it for each connection."""
        outcomes = [each for each in event.connections if self.only in (None, each.id)]
        outcomes.sort(key=lambda each: each.outcome != "down")
        lines = [self._deed(event), *map(_outcome, outcomes[:_MOST_OUTCOMES])]
        if more := outcomes[_MOST_OUTCOMES:]:
            down = sum(each.outcome == "down" for each in more)
            lines.append(f"and {len(more):,} more" + f", of which {down:,} went down" * bool(down))
        return lines

    def _deed(self, event: Event) -> str:
        kind, _, what = event.type.partition(".")
        match event:
            case Event(type="connection.created", connection=Connection() as connection):
                return self._creation(connection)
            case Event(type="connection.confirmed", connection=Connection() as connection):
                return f"Confirmed {_name(connection.id, connection.labels)}"
            case Event(type="connection.updated", connection=Connection() as connection):
                return _update(event, connection)
            case Event(type="connection.released", connection_id=str(id)):
                name = _name(id, event.previous.labels if event.previous else {})
                return f"Released {name}{_WHY_RELEASED.get(event.cause or '', '')}"
            case Event(type="link.down" | "link.up" | "node.down" | "node.up"):
                return f"Reported {kind} {event.link or event.node} {what}"
            case Event(type="link.changed", maintenance=True):
                return f"Put link {event.link} into maintenance"
            case Event(type="link.changed", maintenance=False):
                return f"Took link {event.link} out of maintenance"
            case Event(type="connections.changed", cause="failure" | "repair"):
                both = _counted("link", event.links), _counted("node", event.nodes)
                status = "down" if event.cause == "failure" else "up"
                return f"Reported {' and '.join(filter(None, both))} {status}"
            case Event(type="connections.changed", cause=cause):
                return _REASON_FOR_CHANGES.get(cause or "", f"Changed connections ({cause})")
            case Event(type="lightpath.lit", lightpath=lightpath) if lightpath:
                first = lightpath.hops[0]
                slots = range(first.wavelength, first.wavelength + (first.width or 1))
                place = "wavelength " * (not self.notation.grid) + self.notation.ranges(slots)
                return f"Lit lightpath {lightpath.id} on {_sites(lightpath.hops)}, at {place}"
            case Event(type="lightpath.put_out"):
                return f"Put out {_counted('lightpath', event.torn_down)}"
            case Event(type="network.replaced"):
                links = _counted("link", event.links)
                return f"Changed the network at {links}" if links else "Changed the network"
        return " ".join(filter(None, (event.type, event.connection_id, event.link, event.node)))

    def _creation(self, connection: Connection) -> str:
        verb = "Reserved" if connection.hold_expires_at else "Connected"
        units = connection.bandwidth
        rate = self.notation.rate(units, "{} unit" + "s" * (units != 1))
        parts = [f"{verb} {_name(connection.id, connection.labels)}: {rate}"]
        parts.append(f" on {_route(connection.path)}")
        if connection.backup:
            parts.append(f", with a backup on {_route(connection.backup)}")
        return "".join(parts) + ", pinned" * connection.pinned


def _update(event: Event, now: Connection) -> str:
    before, changes = event.previous or now, []
    if now.pinned != before.pinned:
        changes.append("pinned it" if now.pinned else "unpinned it")
    for key in before.labels | now.labels:
        old, new = before.labels.get(key), now.labels.get(key)
        if old is None:
            changes.append(f"set {key} to {new!r}")
        elif new is None:
            changes.append(f"removed {key}, which was {old!r}")
        elif new != old:
            changes.append(f"changed {key} from {old!r} to {new!r}")
    same = {key: value for key, value in now.labels.items() if before.labels.get(key) == value}
    return f"Updated {_name(now.id, same)}: {'; '.join(changes)}"


def _outcome(outcome: Outcome) -> str:
    c = outcome.connection
    paths = {name: _route(getattr(c, name)) for name in ("path", "backup", "pending_path")}
    known = _OUTCOMES.get(outcome.outcome)
    words = known.format(**paths) if known else outcome.outcome
    pinned = ", and is pinned to its path" * (c.pinned and outcome.outcome == "down")
    return f"{_name(c.id, c.labels)} {words}{pinned}"


def _name(id: str, labels: Mapping[str, str]) -> str:
    return f"{id} ({written(labels)})" if labels else id


def _route(path: Path | None) -> str:
    if path is None:
        return "no path"
    sites = _sites([hop for segment in path.segments for hop in segment.hops])
    return sites if path.length_km is None else f"{sites} ({kilometers(path.length_km)} km)"


def _sites(hops: Sequence[Hop]) -> str:
    return " > ".join([hops[0].source, *(hop.target for hop in hops)])


def _counted(kind: str, ids: Sequence[str] | None) -> str:
    return f"{kind}{'s' * (len(ids) > 1)} {listed(ids)}" if ids else ""
