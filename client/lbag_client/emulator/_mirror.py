"""The devices, kept in step with the service's changes in revision order. No I/O."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field

from lbag_client.emulator._devices import CrossConnect, Devices, Faults, backward, cross_connects
from lbag_client.emulator._optics import fails
from lbag_client.emulator._paths import each_once, is_mirrored, segments_of, segments_on, ways_of
from lbag_client.models import Connection, Event, Hop, Lightpath, Segment, Snapshot

_FOUND_LIT = ("imported", "reported")  # The causes of a circuit that was in service already.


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
    permanent: bool = False
    found_cut: bool = False
    found_too_long: bool = False
    """Like `found_cut`: it came on record so, by an import or a snapshot, and that is no fault."""

    def is_as_in(self, described: Segment | Lightpath) -> bool:
        return described.mode == self.mode and cross_connects(described.hops) in self.ways


def _outages_in(snapshot: Snapshot) -> tuple[set[str], set[str], set[str]]:
    return set(snapshot.down_links), set(snapshot.down_nodes), set(snapshot.maintenance_links or ())


def _set_membership(members: set[str], ids: list[str], belong: bool) -> None:
    (members.update if belong else members.difference_update)(ids)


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
        listed = {lightpath.id: lightpath for lightpath in snapshot.lightpaths}
        for id, lightpath in list(self._lightpaths.items()):
            if lightpath.permanent and not (id in listed and lightpath.is_as_in(listed[id])):
                self._put_out(id)
        theirs = {connection.id: connection for connection in snapshot.connections}
        for id, ours in list(self.connections.items()):
            if id not in theirs or theirs[id].revision != ours.revision:
                self._remove(id)
            else:
                self._leave(id, but=segments_of(theirs[id]))
        devices = self.devices
        devices.down_links, devices.down_nodes, devices.in_maintenance = _outages_in(snapshot)
        devices.equip(snapshot.network)
        self.revision = snapshot.revision
        for described in snapshot.lightpaths:
            self._take_over(described)
        for connection in snapshot.connections:
            self._enter(connection)

    def apply(self, event: Event) -> None:
        if event.revision != self.revision + 1:
            self._mismatch(f"revision {event.revision} came after {self.revision}")
        self.revision = event.revision
        if event.lightpath:
            if event.lightpath.id in self._lightpaths:
                self._mismatch(f"{event.lightpath.id!r} is lit already")
            self._take_over(event.lightpath)
        elif event.type == "lightpath.put_out":
            for id in event.torn_down:
                if not self._put_out(id):
                    self._mismatch(f"{id!r} is put out, and is not an empty permanent lightpath")
        elif event.type == "connection.released":
            id = event.connection_id or ""
            if id not in self.connections or self._remove(id) != set(event.torn_down):
                self._mismatch(f"the release of {id!r} is not as the devices have it")
        elif not event.connection:
            self._follow_outages(event)
            self._follow_rerouting(event, [outcome.connection for outcome in event.connections])
        elif event.type == "connection.updated":  # Once it is unpinned, it leaves a cut path.
            self._follow_rerouting(event, [event.connection])
        else:
            if event.type == "connection.created":
                self._check_new(event.connection, exists=event.cause in _FOUND_LIT)
            self._enter(event.connection)

    def _follow_outages(self, event: Event) -> None:
        devices = self.devices
        links = [event.link] if event.link else event.links or []
        nodes = [event.node] if event.node else event.nodes or []
        if event.type == "link.changed":
            _set_membership(devices.in_maintenance, links, bool(event.maintenance))
        else:
            _set_membership(devices.down_links, links, event.cause == "failure")
            _set_membership(devices.down_nodes, nodes, event.cause == "failure")

    def _follow_rerouting(self, event: Event, changed: list[Connection]) -> None:
        """A move is made before its old path is broken. A failure has broken them all already.

        So has a PCEP peer that reports a move, which is its own doing, even if it is pinned.
        """
        if unknown := [c.id for c in changed if c.id not in self.connections]:
            self._mismatch(f"{unknown[0]!r} has changed, and does not exist")
            return
        emptied: set[str] = set()
        for connection in changed if event.cause in ("failure", "reported") else ():
            emptied |= self._leave(connection.id, but=segments_of(connection))
        for connection in changed:
            before = self.connections[connection.id]
            self.rerouted += connection.reroutes - before.reroutes
            held, holds = each_once(before), each_once(connection)
            self._check_ends(connection)
            if event.cause == "reported":
                self._take_as_found(connection)
            elif before.pinned and connection.pinned and held.keys() != holds.keys():
                self._mismatch(f"{connection.id!r} is pinned, and has been moved")
            else:
                self._check_open(connection, but=held)
            self._enter(connection)
            emptied |= self._leave(connection.id, but=segments_of(connection), of=before)
        if emptied != set(event.torn_down):
            self._mismatch(
                f"revision {event.revision} tears down other lightpaths than the devices do"
            )
        if event.cause in ("failure", "repair"):
            self._check_what_is_cut()

    def _check_what_is_cut(self) -> None:
        """Only what is pinned or permanent stays on a cut, and it is down until the repair."""
        cut = {id: lp for id, lp in self._lightpaths.items() if self.devices.is_cut(lp.hops)}
        for id, lightpath in cut.items():
            if not all(self.connections[rider].pinned for rider in lightpath.riders):
                self._mismatch(f"{id!r} still crosses what is down")
            lightpath.found_cut = True  # If it is only reserved, it may yet be confirmed.
        for id, connection in self.connections.items():
            if connection.pinned:
                is_cut = any(lightpath in cut for lightpath, _ in segments_on(connection.path))
                if is_cut != (connection.state == "down"):
                    self._mismatch(f"{id!r} is {connection.state}, against the state of its path")

    def audit(self, snapshot: Snapshot) -> None:
        """Hold the devices against a snapshot of the same revision."""
        theirs = {
            connection.id: (connection.state, segments_of(connection))
            for connection in snapshot.connections
        }
        ours = {
            id: (connection.state, segments_of(connection))
            for id, connection in self.connections.items()
        }
        differing = [id for id in theirs.keys() | ours.keys() if theirs.get(id) != ours.get(id)]
        differing += self._lightpaths.keys() - {lp.id for lp in snapshot.lightpaths}
        differing += [lp.id for lp in snapshot.lightpaths if not self._has(lp)]
        for id in differing:
            self._mismatch(f"the service and the devices differ on {id!r}")
        devices = self.devices
        if (devices.down_links, devices.down_nodes, devices.in_maintenance) != _outages_in(
            snapshot
        ):
            self._mismatch("the service and the devices differ on what is down or in maintenance")
        if self.devices.cross_connect_count != sum(
            len(lp.made) for lp in self._lightpaths.values()
        ):
            self._mismatch("a cross-connect belongs to no lightpath")

    def _has(self, theirs: Lightpath) -> bool:
        ours = self._lightpaths.get(theirs.id)
        if ours is None or not ours.is_as_in(theirs):
            return False
        state = "down" if self.devices.is_cut(ours.hops) else "up" if ours.up else "pending"
        said = theirs.free, theirs.state, theirs.grooming, theirs.permanent
        return said == (self._room_on(ours), state, ours.grooming, ours.permanent)

    def _room_on(self, lightpath: _Lightpath) -> int:
        return self.devices.optics.capacity(lightpath.mode) - sum(lightpath.riders.values())

    def signaling(self, id: str) -> Iterator[None]:
        """Set up a reservation's new lightpaths. Each step is one message crossing one link."""
        for lightpath_id, segment in each_once(self.connections[id]).items():
            if segment.new:
                yield from self._path_and_resv(self._lightpaths[lightpath_id])

    def links_signaled(self, id: str) -> list[str]:
        """Those of its new lightpaths, or if it has none, those that it is nested over."""
        segments = list(each_once(self.connections[id]).values())
        return [hop.link for s in [s for s in segments if s.new] or segments for hop in s.hops]

    def roll_back(self, id: str) -> None:
        for lightpath_id, _ in segments_of(self.connections[id]):
            if not (lightpath := self._lightpaths[lightpath_id]).up:
                self._darken(lightpath)

    def _path_and_resv(self, lightpath: _Lightpath) -> Iterator[None]:
        at = lightpath.hops[0].source
        for hop in lightpath.hops:
            self.devices.check_hop(hop, at, may_be_dark=lightpath.found_cut)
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

    def _check_new(self, connection: Connection, exists: bool) -> None:
        for id, segment in segments_of(connection):
            known = self._lightpaths.get(id)
            if not (known is None if segment.new else known and known.up):
                self._mismatch(f"{connection.id!r} cannot ride {id!r}")
        if connection.id in self.connections:
            self._mismatch(f"{connection.id!r} exists already")
        self._check_ends(connection)
        if exists:
            self._take_as_found(connection)
        else:
            self._check_open(connection)

    def _take_as_found(self, connection: Connection) -> None:
        for id, segment in each_once(connection).items():
            lightpath = self._on_record(id, segment, connection.request.grooming)
            lightpath.found_cut, lightpath.found_too_long = connection.pinned, True

    def _check_open(self, connection: Connection, but: Container[str] = ()) -> None:
        """It may stay on a lightpath that has a fault, but may not go onto one."""
        for id, segment in each_once(connection).items():
            if id not in but and (fault := self._fault_of(id, segment)):
                self._mismatch(f"{connection.id!r} is put on {id!r}, which is {fault}")

    def _fault_of(self, id: str, segment: Segment) -> str | None:
        """A new lightpath that is cut or too long is found out when it is set up."""
        if fails(segment):
            return "below its margin"
        if any(hop.link in self.devices.in_maintenance for hop in segment.hops):
            return "on a link in maintenance"
        if id in self._lightpaths and self.devices.is_cut(segment.hops):
            return "down"
        known = self._lightpaths.get(id)
        if known and known.found_too_long and self.devices.optics.is_too_long(segment):
            return "beyond its reach"
        return None

    def _check_ends(self, connection: Connection) -> None:
        ends = connection.source, connection.destination
        for path in (connection.path, connection.backup, connection.pending_path):
            for way, (at, goal) in zip(ways_of(path), (ends, ends[::-1]), strict=False):
                for segment in way.segments:
                    known = self._lightpaths.get(segment.lightpath or "")
                    if segment.hops[0].source != at or (known and not known.is_as_in(segment)):
                        self._mismatch(f"{connection.id!r} cannot ride {segment.lightpath!r}")
                    at = segment.hops[-1].target
                if at != goal:
                    self._mismatch(f"{connection.id!r} ends at the wrong node")
            if path and path.reverse and self.devices.network.duplex and not is_mirrored(path):
                self._mismatch(f"{connection.id!r} comes back on other lightpaths or slots")
        links = [
            {h.link for _, s in segments_on(p) for h in s.hops}
            for p in (connection.path, connection.backup)
        ]
        if links[0] & links[1]:
            self._mismatch(f"{connection.id!r} shares a link with its backup")

    def _enter(self, connection: Connection) -> None:
        """Nest a connection in its lightpaths. Those of another client come up all at once."""
        self.connections[connection.id] = connection
        confirmed = connection.hold_expires_at is None
        active = segments_on(connection.path, connection.backup) if confirmed else []
        for id, segment in segments_of(connection):
            lightpath = self._board(connection, id, segment)
            if (id, segment) in active or not segment.new:
                self._bring_up(lightpath)

    def _bring_up(self, lightpath: _Lightpath) -> None:
        if not lightpath.up and len(lightpath.made) < sum(map(len, lightpath.ways)):
            for _ in self._path_and_resv(lightpath):
                pass
        lightpath.up = True

    def _on_record(self, id: str, described: Segment | Lightpath, grooming: bool) -> _Lightpath:
        if id not in self._lightpaths:
            there = cross_connects(described.hops)
            ways = [there, backward(there)] if self.devices.network.duplex else [there]
            self._lightpaths[id] = _Lightpath(described.hops, described.mode, grooming, ways)
        return self._lightpaths[id]

    def _take_over(self, described: Lightpath) -> None:
        """Note what its connections cannot tell: that it is permanent, or has a known fault."""
        is_cut = described.state == "down"
        if not (described.permanent or described.beyond_reach or is_cut):
            return
        lightpath = self._on_record(described.id, described, described.grooming)
        lightpath.found_cut, lightpath.found_too_long = is_cut, described.beyond_reach
        lightpath.permanent = described.permanent
        if described.permanent:
            self._check_optics(described.id, described)
            self._bring_up(lightpath)

    def _put_out(self, id: str) -> bool:
        """False unless it was permanent and empty. With riders, it goes when they have gone."""
        lightpath = self._lightpaths.get(id)
        if not (lightpath and lightpath.permanent):
            return False
        lightpath.permanent = False
        if not lightpath.riders:
            self._darken(self._lightpaths.pop(id))
        return not lightpath.riders

    def _check_optics(self, id: str, described: Segment | Lightpath) -> None:
        excused = self._lightpaths[id].found_too_long
        for objection in self.devices.optics.objections(described, may_be_too_long=excused):
            self._mismatch(f"{id!r} {objection}")

    def _board(self, connection: Connection, id: str, segment: Segment) -> _Lightpath:
        grooming = connection.request.grooming
        lightpath = self._on_record(id, segment, grooming)
        self._check_optics(id, segment)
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
        """Gives the lightpaths that this leaves empty and so tears down."""
        emptied = set()
        for lightpath_id in dict(segments_of(of or self.connections[id])).keys() - dict(but).keys():
            lightpath = self._lightpaths.get(lightpath_id)
            if not (lightpath and lightpath.riders.pop(id, 0)):
                continue
            if not (lightpath.riders or lightpath.permanent):
                self._darken(self._lightpaths.pop(lightpath_id))
                emptied.add(lightpath_id)
        return emptied

    def _darken(self, lightpath: _Lightpath) -> None:
        while lightpath.made:
            self.devices.undo(lightpath.made.pop())

    def _mismatch(self, description: str) -> None:
        self.faults.add("mismatches", description)
