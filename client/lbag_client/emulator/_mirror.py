"""The devices, kept in step with the service's changes in revision order. No I/O."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field

from lbag_client.emulator._devices import CrossConnect, Devices, Faults, backward, cross_connects
from lbag_client.emulator._optics import fails
from lbag_client.models import (
    Connection,
    Event,
    Hop,
    Lightpath,
    OneWayPath,
    Path,
    Segment,
    Snapshot,
)


@dataclass
class _Lightpath:
    hops: list[Hop]
    mode: str | None
    grooming: bool
    ways: list[list[CrossConnect]]
    """The cross-connects of each direction in which it runs."""
    riders: dict[str, int] = field(default_factory=dict)  # Each one's bandwidth, reserved or not.
    made: set[CrossConnect] = field(default_factory=set)
    up: bool = False

    def is_as_in(self, described: Segment | Lightpath) -> bool:
        return described.mode == self.mode and cross_connects(described.hops) in self.ways


def _ways(*paths: Path | None) -> list[OneWayPath]:
    return [way for path in paths if path for way in (path, path.reverse) if way]


def _segments_of(*paths: Path | None) -> list[tuple[str, Segment]]:
    return [(segment.lightpath or "", segment) for way in _ways(*paths) for segment in way.segments]


def _segments(connection: Connection) -> list[tuple[str, Segment]]:
    return _segments_of(connection.path, connection.backup, connection.pending_path)


def _is_mirrored(path: Path) -> bool:
    there, back = (way.segments for way in _ways(path))
    return [(s.lightpath, cross_connects(s.hops)) for s in there] == [
        (s.lightpath, backward(cross_connects(s.hops))) for s in reversed(back)
    ]


def _each_once(connection: Connection) -> dict[str, Segment]:
    """On a duplex network, a path and its reverse name the same lightpaths."""
    return dict(_segments(connection))


class Mirror:
    def __init__(self, snapshot: Snapshot) -> None:
        self.faults = Faults()
        self.devices = Devices(self.faults)
        self.rerouted = 0
        self.connections: dict[str, Connection] = {}
        self._lightpaths: dict[str, _Lightpath] = {}
        self.adopt(snapshot)

    def adopt(self, snapshot: Snapshot) -> None:
        """Catch up after missing events. What has not changed stays as it is."""
        theirs = {connection.id: connection for connection in snapshot.connections}
        for id, ours in list(self.connections.items()):
            if id not in theirs or theirs[id].revision != ours.revision:
                self._remove(id)
            else:
                self._leave(id, but=_segments(theirs[id]))
        self.devices.down_links, self.devices.down_nodes = (
            set(snapshot.down_links),
            set(snapshot.down_nodes),
        )
        self.devices.equip(snapshot.network)
        self.revision = snapshot.revision
        for connection in snapshot.connections:
            self._enter(connection)

    def apply(self, event: Event) -> None:
        if event.revision != self.revision + 1:
            self._mismatch(f"revision {event.revision} came after {self.revision}")
        self.revision = event.revision
        if event.connection:
            if event.type == "connection.created":
                self._check_new(event.connection)
            self._enter(event.connection)
        elif event.type == "connection.released":
            id = event.connection_id or ""
            if id not in self.connections or self._remove(id) != set(event.torn_down):
                self._mismatch(f"the release of {id!r} is not as the devices have it")
        else:
            self._follow_rerouting(event)

    def _follow_rerouting(self, event: Event) -> None:
        """A move is made before its old path is broken. A failure has broken them all already."""
        down = self.devices.down_links if event.link else self.devices.down_nodes
        if element := event.link or event.node:
            (down.add if event.type.endswith(".down") else down.discard)(element)
        changed = [outcome.connection for outcome in event.connections]
        if unknown := [c.id for c in changed if c.id not in self.connections]:
            self._mismatch(f"{unknown[0]!r} has changed, and does not exist")
            return
        emptied: set[str] = set()
        for connection in changed if event.cause == "failure" else ():
            emptied |= self._leave(connection.id, but=_segments(connection))
        for connection in changed:
            before = self.connections[connection.id]
            self.rerouted += connection.reroutes - before.reroutes
            self._check_ends(connection)
            self._check_signals(connection, but=_each_once(before))
            self._enter(connection)
            emptied |= self._leave(connection.id, but=_segments(connection), of=before)
        if emptied != set(event.torn_down):
            self._mismatch(
                f"revision {event.revision} tears down other lightpaths than the devices do"
            )
        for id, lightpath in self._lightpaths.items() if element else ():
            if any(map(self.devices.is_dark, lightpath.hops)):
                self._mismatch(f"{id!r} still crosses what is down")

    def audit(self, snapshot: Snapshot) -> None:
        """Hold the devices against a snapshot of the same revision."""
        theirs = {
            connection.id: (connection.state, _segments(connection))
            for connection in snapshot.connections
        }
        ours = {
            id: (connection.state, _segments(connection))
            for id, connection in self.connections.items()
        }
        differing = [id for id in theirs.keys() | ours.keys() if theirs.get(id) != ours.get(id)]
        differing += self._lightpaths.keys() - {lp.id for lp in snapshot.lightpaths}
        differing += [lp.id for lp in snapshot.lightpaths if not self._has(lp)]
        for id in differing:
            self._mismatch(f"the service and the devices differ on {id!r}")
        if (self.devices.down_links, self.devices.down_nodes) != (
            set(snapshot.down_links),
            set(snapshot.down_nodes),
        ):
            self._mismatch("the service and the devices differ on what is down")
        if self.devices.cross_connect_count != sum(
            len(lp.made) for lp in self._lightpaths.values()
        ):
            self._mismatch("a cross-connect belongs to no lightpath")

    def _has(self, theirs: Lightpath) -> bool:
        ours = self._lightpaths.get(theirs.id)
        if ours is None or not ours.is_as_in(theirs):
            return False
        said = theirs.free, theirs.state == "up", theirs.grooming
        return said == (self._room_on(ours), ours.up, ours.grooming)

    def _room_on(self, lightpath: _Lightpath) -> int:
        return self.devices.optics.capacity(lightpath.mode) - sum(lightpath.riders.values())

    def signaling(self, id: str) -> Iterator[None]:
        """Set up a reservation's new lightpaths. Each step is one message crossing one link."""
        for lightpath_id, segment in _each_once(self.connections[id]).items():
            if segment.new:
                yield from self._path_and_resv(self._lightpaths[lightpath_id])

    def links_signaled(self, id: str) -> list[str]:
        """Those of its new lightpaths, or if it has none, those that it is nested over."""
        segments = list(_each_once(self.connections[id]).values())
        return [hop.link for s in [s for s in segments if s.new] or segments for hop in s.hops]

    def roll_back(self, id: str) -> None:
        for lightpath_id, _ in _segments(self.connections[id]):
            if not (lightpath := self._lightpaths[lightpath_id]).up:
                self._darken(lightpath)

    def _path_and_resv(self, lightpath: _Lightpath) -> Iterator[None]:
        at = lightpath.hops[0].source
        for hop in lightpath.hops:
            self.devices.check_hop(hop, at)
            at = hop.target
            yield
        there, *back = lightpath.ways
        for index, at_one_node in enumerate(zip(reversed(there), *back, strict=True)):
            if index:
                yield
            for connect in at_one_node:
                if connect not in lightpath.made:
                    self.devices.make(connect)
                    lightpath.made.add(connect)

    def _check_new(self, connection: Connection) -> None:
        for id, segment in _segments(connection):
            known = self._lightpaths.get(id)
            if not (known is None if segment.new else known and known.up):
                self._mismatch(f"{connection.id!r} cannot ride {id!r}")
        if connection.id in self.connections:
            self._mismatch(f"{connection.id!r} exists already")
        self._check_ends(connection)
        self._check_signals(connection)

    def _check_signals(self, connection: Connection, but: Container[str] = ()) -> None:
        """It may stay on a lightpath whose figures have got worse, but may not go onto one."""
        for id, segment in _each_once(connection).items():
            if id not in but and fails(segment):
                self._mismatch(f"{connection.id!r} is put on {id!r}, which is below its margin")

    def _check_ends(self, connection: Connection) -> None:
        ends = connection.source, connection.destination
        for path in (connection.path, connection.backup, connection.pending_path):
            for way, (at, goal) in zip(_ways(path), (ends, ends[::-1]), strict=False):
                for segment in way.segments:
                    known = self._lightpaths.get(segment.lightpath or "")
                    if segment.hops[0].source != at or (known and not known.is_as_in(segment)):
                        self._mismatch(f"{connection.id!r} cannot ride {segment.lightpath!r}")
                    at = segment.hops[-1].target
                if at != goal:
                    self._mismatch(f"{connection.id!r} ends at the wrong node")
            if path and path.reverse and self.devices.network.duplex and not _is_mirrored(path):
                self._mismatch(f"{connection.id!r} comes back on other lightpaths or slots")
        links = [
            {h.link for _, s in _segments_of(p) for h in s.hops}
            for p in (connection.path, connection.backup)
        ]
        if links[0] & links[1]:
            self._mismatch(f"{connection.id!r} shares a link with its backup")

    def _enter(self, connection: Connection) -> None:
        """Nest a connection in its lightpaths. Those of another client come up all at once."""
        self.connections[connection.id] = connection
        active = (
            _segments_of(connection.path, connection.backup) if connection.state == "active" else []
        )
        for id, segment in _segments(connection):
            lightpath = self._board(connection, id, segment)
            if not lightpath.up and ((id, segment) in active or not segment.new):
                lightpath.up = True
                if len(lightpath.made) < sum(map(len, lightpath.ways)):
                    for _ in self._path_and_resv(lightpath):
                        pass

    def _board(self, connection: Connection, id: str, segment: Segment) -> _Lightpath:
        grooming = connection.request.grooming
        if id not in self._lightpaths:
            there = cross_connects(segment.hops)
            ways = [there, backward(there)] if self.devices.network.duplex else [there]
            self._lightpaths[id] = _Lightpath(segment.hops, segment.mode, grooming, ways)
        lightpath = self._lightpaths[id]
        for objection in self.devices.optics.objections(segment):
            self._mismatch(f"{id!r} {objection}")
        lightpath.riders[connection.id] = connection.bandwidth
        if self._room_on(lightpath) < 0:
            self.faults.add("collisions", f"{id!r} has no room for {connection.id!r}")
        if len(lightpath.riders) > 1 and not (grooming and lightpath.grooming):
            self.faults.add("collisions", f"a wavelength service shares {id!r}")
        return lightpath

    def _remove(self, id: str) -> set[str]:
        return self._leave(id, but=[], of=self.connections.pop(id))

    def _leave(
        self, id: str, but: list[tuple[str, Segment]], of: Connection | None = None
    ) -> set[str]:
        """Gives the lightpaths that this leaves empty, which are torn down."""
        emptied = set()
        for lightpath_id in dict(_segments(of or self.connections[id])).keys() - dict(but).keys():
            lightpath = self._lightpaths.get(lightpath_id)
            if lightpath and lightpath.riders.pop(id, 0) and not lightpath.riders:
                self._darken(self._lightpaths.pop(lightpath_id))
                emptied.add(lightpath_id)
        return emptied

    def _darken(self, lightpath: _Lightpath) -> None:
        while lightpath.made:
            self.devices.undo(lightpath.made.pop())

    def _mismatch(self, description: str) -> None:
        self.faults.add("mismatches", description)
