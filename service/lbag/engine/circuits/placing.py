"""Putting a row on its lightpaths, and lighting those that are not on record yet."""

from collections.abc import Mapping

from lbag.engine.circuits.remarks import Remarks
from lbag.engine.circuits.rows import Row, Way, in_words
from lbag.engine.circuits.spectrum import Centers, Leg, Occupancy, Place
from lbag.engine.connection import Connection
from lbag.engine.given_path import check_channels_differ, check_transceivers
from lbag.engine.state import State
from lbag.errors import listed
from lbag.grooming.path import Path, Segment
from lbag.network.admission import (
    DoesNotFit,
    admit,
    fault_in_the_length,
    fault_in_the_signal,
    fault_of,
)
from lbag.network.lightpath import Lightpath
from lbag.network.modes import Mode
from lbag.routing.compliance import check_path
from lbag.routing.request import Request


class Placer:
    """After a fault, what it has done to the state is only good for finding more faults."""

    def __init__(
        self, state: State, occupancy: Occupancy, faults: Remarks, warnings: Remarks
    ) -> None:
        self._state, self._network, self._centers = state, state.network, Centers(state.network)
        self._occupancy, self._faults, self._warnings = occupancy, faults, warnings
        self.lit_for: dict[Lightpath, Row] = {}

    def light(self, row: Row) -> None:
        """For a row with no traffic."""
        lit = len(self.lit_for)
        self._segments(row)
        if row.labels and len(self.lit_for) > lit:
            self._warnings.add(row.index, "with no rate it is a lightpath, which keeps no labels")

    def connect(
        self, row: Row, request: Request, created_at: float | None, revision: int | None = None
    ) -> None:
        if (segments := self._segments(row)) is None:
            return
        paths = [self._path(way, segments, request) for way in row.ways]
        check_channels_differ(list(segments.values()))
        check_transceivers(self._network, paths)
        if not request.pinned and any(path.down for path in paths):
            raise DoesNotFit(
                "a link or site on its way is down, and only a pinned circuit stays so"
            )
        backup = paths[1] if paths[1:] else None
        connection = Connection(
            row.id,
            request,
            paths[0],
            revision or self._state.revision + 1,
            backup=backup,
            first_backup=backup,
            labels=request.labels or {},
            pinned=request.pinned,
            created_at=created_at,
        )
        self._state.adopt(connection.as_the_outages_leave_it())
        for segment in segments.values():
            if segment.new and segment.lightpath:
                self._note_lit(segment.lightpath, row)

    def _path(self, way: Way, segments: Mapping[Leg, Segment], request: Request) -> Path:
        weights, _ = self._state.groomer.pricing(request.policy, request.grooming)
        path = weights.priced([segments[leg] for leg in way.there])
        path.reverse = weights.priced([segments[leg] for leg in way.back]) if way.back else None
        check_path(self._network, request, path)
        return path

    def _segments(self, row: Row) -> dict[Leg, Segment] | None:
        """None after a fault. Permanent lightpaths are lit at once, so they come first."""
        segments, legs = {}, sorted(row.legs, key=lambda leg: not leg.permanent)
        for leg in legs:
            with self._faults.catching(row.index):
                if lightpath := self._occupancy.named_by(leg):
                    segments[leg] = self._joining(lightpath, leg, row)
                elif segment := self._lighting(leg, row):
                    segments[leg] = segment
        return segments if len(segments) == len(legs) else None

    def _joining(self, lightpath: Lightpath, leg: Leg, row: Row) -> Segment:
        if objection := self._objection(lightpath, leg, row):
            shared = f"{self._holder(lightpath)} has the same route and channel"
            raise DoesNotFit(f"{shared}, {objection}")
        if row.circuit.pinned and not lightpath.permanent:
            self._warnings.add(
                row.index,
                f"{self._holder(lightpath)} was not lit as permanent, "
                "and goes when its last connection does",
            )
        segment = Segment.riding(lightpath, leg.start)
        if row.bandwidth:
            self._warn_of_faults(segment, leg, row)
        return segment

    def _objection(self, lightpath: Lightpath, leg: Leg, row: Row) -> str | None:
        if leg.mode not in (None, lightpath.mode):
            return f"but is in mode {lightpath.mode.id!r}"
        if lightpath.pending:
            return "and awaits confirmation"
        if lightpath.grooming and not row.circuit.grooming:
            return "and is for grooming, which this row is not"
        if not lightpath.grooming and (
            row.circuit.grooming or (row.bandwidth and lightpath.connections)
        ):
            return "and is not for grooming"
        if lightpath.free < row.bandwidth:
            free, needed = (in_words(n, self._network) for n in (lightpath.free, row.bandwidth))
            return f"and has {free} free, where this needs {needed}"
        return None

    def _lighting(self, leg: Leg, row: Row) -> Segment | None:
        mode = leg.mode or self._only_mode_for(leg)
        if mode.capacity < row.bandwidth:
            carrier = f"mode {mode.id!r}" if mode.id else "a wavelength"
            most, needed = (in_words(n, self._network) for n in (mode.capacity, row.bandwidth))
            raise DoesNotFit(f"{carrier} carries {most}, and this needs {needed}")
        slots = [self._centers.slots(place.center, mode.width) for place in leg.places]
        if not self._is_in_the_band(leg, mode):
            raise DoesNotFit(f"in mode {mode.id!r}, its channel reaches past the edge of the grid")
        if len(set(map(len, slots))) > 1:
            raise DoesNotFit("its channel's edges fall in mid-slot on some links, and not on all")
        records = [
            place.record(fiber, its_slots.start)
            for place, its_slots in zip(leg.places, slots, strict=True)
            if (fiber := self._free_fiber(place, its_slots, mode, row)) is not None
        ]
        if len(records) < len(leg.places):
            return None
        hops = admit(self._network, records, mode, mid_slot=len(slots[0]) > mode.width)
        segment = Segment(None, True, hops, mode)
        self._warn_of_faults(segment, leg, row)
        if leg.permanent:
            self._note_lit(lightpath := self._state.light(hops, mode, row.circuit.grooming), row)
            return Segment.riding(lightpath, leg.start)
        return segment

    def _only_mode_for(self, leg: Leg) -> Mode:
        """It carries all the rows on the lightpath, and if any does, it reaches far enough."""
        modes = self._network.modes
        load = min(leg.load, self._network.capacity)
        modes = [mode for mode in modes if mode.capacity >= load] or modes
        if modes[1:]:
            modes = [mode for mode in modes if self._is_in_the_band(leg, mode)] or modes
            modes = [mode for mode in modes if mode.reach.covers(leg.bundles)] or modes
        if modes[1:]:
            names = " or ".join(repr(mode.id) for mode in modes)
            raise DoesNotFit(f"{leg.described(self._centers)} may be in mode {names}; say which")
        return modes[0]

    def _is_in_the_band(self, leg: Leg, mode: Mode) -> bool:
        return all(self._centers.is_in_the_band(place.center, mode.width) for place in leg.places)

    def _free_fiber(self, place: Place, slots: range, mode: Mode, row: Row) -> int | None:
        """None if there is a clash, which is noted with everything that is in the way."""
        bundle, fiber = place.bundle, place.fiber
        if fiber is None:
            fiber = min(bundle.first_free_fiber(slots.start, len(slots)), bundle.fibers - 1)
        if any(not bundle.usable >> slot & 1 for slot in slots):
            causes = ["is reserved"]
        elif bundle.is_lit(fiber, slots.start, len(slots)):
            others = dict.fromkeys(self._occupancy.on(place, mode.width))
            causes = [f"clashes with {self._holder(other)}" for other in others]
        else:
            return fiber
        ends = "{!r} and {!r}".format(*sorted((bundle.source.id, bundle.target.id)))
        where = f"{self._centers.name(place.center)} on link {bundle.link.id!r}, between {ends},"
        for cause in causes:
            self._faults.add(row.index, f"{where} {cause}")
        return None

    def _holder(self, lightpath: Lightpath) -> str:
        if row := self.lit_for.get(lightpath):
            return self._faults.place_of(row.index) + f" ({row.id!r})" * bool(row.id)
        riders = listed(sorted(lightpath.connections)) or "empty"
        return f"lightpath {lightpath.id!r} ({riders})"

    def _warn_of_faults(self, segment: Segment, leg: Leg, row: Row) -> None:
        hops, mode = segment.hops, segment.mode
        if not (fault := fault_of(hops, mode)):
            return
        all_faults = fault, fault_in_the_length(hops, mode), fault_in_the_signal(hops, mode)
        if not any(leg in way.back for way in row.ways):
            causes = "; ".join(dict.fromkeys(filter(None, all_faults)))
            self._warnings.add(
                row.index,
                f"{leg.described(self._centers)} is accepted, and takes no new traffic: {causes}",
            )

    def _note_lit(self, lightpath: Lightpath, row: Row) -> None:
        self._occupancy.add(lightpath)
        self.lit_for[lightpath] = row
