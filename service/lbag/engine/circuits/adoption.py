"""An import from end to end: compare, take off what is to be corrected, and put the rest on."""

from collections.abc import Iterable
from dataclasses import replace

from lbag.engine.circuits import differences
from lbag.engine.circuits.placing import Placer
from lbag.engine.circuits.remarks import Remarks
from lbag.engine.circuits.rows import Row, RowReader
from lbag.engine.circuits.spectrum import Centers, Leg, Occupancy
from lbag.engine.connection import Connection
from lbag.engine.defaults import Defaults
from lbag.engine.engine import trial
from lbag.engine.journaled import JournaledEngine
from lbag.engine.recovery import restoration
from lbag.engine.state import State
from lbag.engine.updates import merged_labels, updated
from lbag.errors import CircuitsRefused, listed
from lbag.network.admission import DoesNotFit
from lbag.network.lightpath import Lightpath
from lbag.routing.request import Request
from lbag.routing.risks import met_by, to_be_disjoint
from lbag_client.wire.circuits import ImportRequest, ImportResult


def adopt(
    engine: JournaledEngine, asked: ImportRequest, defaults: Defaults, now: float
) -> ImportResult:
    """All the circuits or none. Raises `CircuitsRefused`, which has every fault."""
    state = engine.state
    adoption = _Adoption(state, asked, defaults, now)
    with trial(engine) if asked.dry_run else engine.atomic():
        revision = state.revision
        adoption.run()
        if adoption.faults:
            raise CircuitsRefused([dict(fault) for fault in adoption.faults.in_order()])
        if state.revision > revision and not asked.dry_run:
            restoration.retry(state)
    if not asked.dry_run:
        for id in adoption.created:
            state.ended_ids.pop(id, None)
    return adoption.result()


class _Adoption:
    def __init__(self, state: State, asked: ImportRequest, defaults: Defaults, now: float) -> None:
        self._state, self._asked, self._now = state, asked, now
        self.faults, self._warnings = Remarks(asked.circuits), Remarks(asked.circuits)
        self._centers = Centers(state.network)
        self._occupancy = Occupancy(state.network, self._centers)
        self._placer = Placer(state, self._occupancy, self.faults, self._warnings)
        self._policy, self._algorithm = defaults.usual
        self._assignment = defaults.assignment_on(state.network.document)
        self.created: list[str] = []
        self._replaced: list[str] = []
        self._unchanged: list[str] = []
        self._taken_off: dict[str, Connection] = {}
        self._torn_down: list[Lightpath] = []

    def run(self) -> None:
        rows = RowReader(self._state.network, self.faults, self._warnings).read(
            self._asked.circuits
        )
        to_place = []
        for row in rows:
            with self.faults.catching(row.index):
                to_place += [row] * self._sort_out(row)
        if self._asked.replace:
            self._clear_up(rows)
        # One that names its fibers must not find them taken by one that leaves them open.
        for row in sorted(to_place, key=_leaves_a_fiber_open):
            with self.faults.catching(row.index):
                self._place(row)
        if self._taken_off and not self.faults:
            self._warn_of_lost_disjointness(to_place)

    def result(self) -> ImportResult:
        return ImportResult(
            revision=self._state.revision,
            dry_run=self._asked.dry_run,
            created=self.created,
            replaced=self._replaced,
            unchanged=self._unchanged,
            set_up=[lightpath.id for lightpath in self._placer.lit_for],
            torn_down=[lightpath.id for lightpath in self._torn_down],
            warnings=self._warnings.in_order(),
        )

    def _sort_out(self, row: Row) -> bool:
        """Whether it has yet to be placed. A connection that it corrects is taken off here."""
        state = self._state
        if (connection := state.connections.get(row.id)) is None:
            if row.bandwidth and row.id in state.ended_ids and not self._asked.replace:
                raise DoesNotFit("it was released within the last hour; --replace brings it back")
            self.created += [row.id] * bool(row.bandwidth)
            return True
        of_labels = list(differences.in_labels(row, connection))
        of_the_rest = [
            *differences.in_traffic(row, connection, state.network),
            *differences.in_pinning(row, connection),
            *self._differences_in_paths(row, connection),
        ]
        if not (of_labels or of_the_rest):
            self._unchanged.append(row.id)
            return False
        if not self._asked.replace:
            found = "; ".join(of_the_rest + of_labels)
            raise DoesNotFit(f"{found}; --replace corrects the record")
        self._replaced.append(row.id)
        if of_the_rest:
            self._taken_off[row.id] = connection
            ended_at = None if row.bandwidth else self._now
            self._torn_down += state.release(connection, ended_at, "replaced")
            if not row.bandwidth:
                self._warnings.add(
                    row.index,
                    "it has no rate, so its connection is released, and only its lightpaths stay",
                )
        else:
            state.update(updated(connection, row.circuit.labels, None))
        return bool(of_the_rest)

    def _differences_in_paths(self, row: Row, connection: Connection) -> list[str]:
        """That the service has moved what is not pinned is no fault of its row."""
        found = list(differences.in_paths(row, connection, self._centers))
        if not found or connection.pinned or not differences.has_moved(connection):
            return found
        can_go_back = not any(bundle.closed for leg in row.legs for bundle in leg.bundles)
        if row.circuit.pinned or (self._asked.replace and can_go_back):
            return found
        self._warnings.add(row.index, "it is not pinned, and has left the route of its row")
        return []

    def _clear_up(self, rows: Iterable[Row]) -> None:
        """Put out the empty lightpaths that the table shows to be false, and name the doubtful."""
        named = [(self._occupancy.named_by(leg), leg, row) for row in rows for leg in row.legs]
        true = {lp for lp, leg, row in named if lp and _is_as_the_row_says(lp, leg, row)}
        mentioned = {lightpath for lightpath, _, _ in named}
        left = {lp: id for id, gone in self._taken_off.items() for lp in gone.lightpaths}
        for _, lightpath in sorted(self._state.network.lightpaths.items()):
            if not lightpath.permanent or lightpath in true:
                continue
            if lightpath.connections:
                if lightpath in left and lightpath not in mentioned:
                    riders = listed(sorted(lightpath.connections))
                    self._warn(
                        lightpath, f"was left by {left[lightpath]!r}, and stays for {riders}"
                    )
            elif lightpath in left or lightpath in mentioned:
                self._state.put_out(lightpath)
                self._torn_down.append(lightpath)
            else:
                self._warn(lightpath, "is empty and has no row, but stays")

    def _warn(self, lightpath: Lightpath, what: str) -> None:
        route = Leg.of(lightpath.hops, lightpath.mode, self._centers).described(self._centers)
        self._warnings.add(None, f"lightpath {lightpath.id!r}, {route}, {what}")

    def _place(self, row: Row) -> None:
        if not row.bandwidth:
            self._placer.light(row)
            return
        before, circuit = self._taken_off.get(row.id), row.circuit
        request = Request(
            *row.ends,
            row.bandwidth,
            policy=self._policy,
            algorithm=self._algorithm,
            assignment=self._assignment,
            protection="dedicated" if circuit.backup else "none",
            bidirectional=bool(row.ways[0].back),
            grooming=circuit.grooming,
            labels=(merged_labels(before.labels, circuit.labels) if before else row.labels) or None,
            pinned=circuit.pinned,
        )
        if before:
            request = replace(request, restoration_priority=before.request.restoration_priority)
            # With a later revision it would only reuse a name, and `disjoint_from` would lapse.
            self._placer.connect(row, request, before.created_at, before.revision)
        else:
            self._placer.connect(row, request, self._now)

    def _warn_of_lost_disjointness(self, rows: Iterable[Row]) -> None:
        connections = self._state.connections
        corrected = {row.id: row for row in rows if row.bandwidth and row.id in self._taken_off}
        for other in connections.values():
            asked = other.request.constraints.disjoint_from if other.request.constraints else ()
            for id in asked:
                if id in corrected and connections[id].revision < other.revision:
                    avoid = frozenset(to_be_disjoint(other.request, *connections[id].paths))
                    if any(met_by(path, avoid) for path in other.paths):
                        self._warnings.add(
                            corrected[id].index,
                            f"connection {other.id!r} asked to be disjoint from it, and now is not",
                        )


def _leaves_a_fiber_open(row: Row) -> bool:
    return any(place.fiber is None for leg in row.legs for place in leg.places)


def _is_as_the_row_says(lightpath: Lightpath, leg: Leg, row: Row) -> bool:
    return (
        leg.permanent
        and leg.mode in (None, lightpath.mode)
        and leg.load <= lightpath.capacity
        and row.circuit.grooming == lightpath.grooming
    )
