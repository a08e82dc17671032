"""Moving live connections, make-before-break.

A move, or the moves that empty a lightpath, must leave fewer lightpaths lit, or else as many and
better paths, or else the same paths and less fragmented spectrum. So moves never go round in
circles, and repeated calls come to rest.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from lbag.engine.changes import Outcome
from lbag.engine.connection import Connection
from lbag.engine.recovery.defragmentation import highest_first, retuned, tidier_hops
from lbag.engine.recovery.rerouting import Rerouting, rerouting
from lbag.engine.state import State
from lbag.errors import MissingLength
from lbag.grooming.path import Path, Segment
from lbag.grooming.weights import cost_of
from lbag.network.equipment import Link
from lbag.network.lightpath import Lightpath
from lbag.routing.budget import STEPS_FOR_A_REQUEST, STEPS_FOR_MANY_REQUESTS, Budget, GaveUp
from lbag.routing.diversity import disjoint_pair, unproved
from lbag.routing.risks import NEW_LIGHTPATHS, NO_RISKS, Risk, Risks, met_by, to_be_disjoint
from lbag.routing.router import Router

_THIN = 0.25  # Of a lightpath's capacity.
_MOST_ADDED_STEPS = 2  # Hops plus lightpaths, for a connection that is moved off a thin one.
_STEPS_FOR_A_TRY = 50

_Search = Callable[[Router], Path | None]
_Test = Callable[[Path], object]


@dataclass(frozen=True)
class Reoptimization:
    """With a hold, what is freed is so only once every move is confirmed."""

    moves: list[Outcome]
    freed_lightpaths: int
    freed_channels: int
    """Like `freed_lightpaths`, less what was newly lit."""
    not_drained: list[str]
    """The connections that would still hold something on a link to be drained."""
    complete: bool
    """False if the limit on moves, or the budget, ended it early."""
    still_below_margin: list[str] = field(default_factory=list)
    """The connections whose path or backup is left on a lightpath that is below its margin."""


def reoptimize(
    state: State, most_moves: int, drain: Sequence[Link], hold_until: float | None, dry_run: bool
) -> Reoptimization:
    with rerouting(state, "reoptimization", dry_run=dry_run) as work:
        mover = _Mover(work, most_moves, hold_until)
        not_drained = mover.drain(drain) if drain else []
        examined = set() if drain else mover.improve(state.examined)
        lightpaths, channels = mover.freed_since(0)
        failing = mover.below_margin()
    if not dry_run and not drain:
        state.examined = examined if mover.budget.left <= 0 else set()
    return Reoptimization(
        work.change.outcomes, lightpaths, channels, not_drained, not mover.cut_short, failing
    )


class _Mover:
    def __init__(self, work: Rerouting, most_moves: int, hold_until: float | None) -> None:
        self._work, self._state, self._hold_until = work, work.state, hold_until
        self._moves_left = most_moves
        self._moved: set[str] = set()
        self._emptying: set[Risk] = set()  # Lightpaths that held moves are about to leave.
        self.budget = Budget(STEPS_FOR_MANY_REQUESTS)
        self.cut_short = False

    def drain(self, links: Sequence[Link]) -> list[str]:
        """Whatever it costs."""
        connections = self._state.connections
        avoid = frozenset[Risk](("link", link.id) for link in links)
        closed = frozenset[Risk](("link", link.id) for link in links if link.maintenance)
        riders = {
            id for lp in self._state.network.lightpaths_over(set(links)) for id in lp.connections
        }
        order = [connection.id for connection in self._work.by_priority(riders)]
        for id in order:
            for leave in (self._move_backup, self._move_path):
                leave(id, lambda path: met_by(path, avoid), avoid)
            self._do_without_a_backup(id, lambda path: met_by(path, closed))
        return [id for id in order if any(met_by(path, avoid) for path in _to_be(connections[id]))]

    def improve(self, examined: set[object]) -> set[object]:
        """Gives what has been examined, which is skipped if the budget ends this call early."""
        examined = set(examined)
        for subject, attempt in self._attempts():
            if not self._has_room(1):
                break
            if subject not in examined:
                examined.add(subject)
                attempt()
        return examined

    def below_margin(self) -> list[str]:
        """The connections that are to stay on such a lightpath, in order of priority."""
        riders = {id for lp in self._state.network.below_margin() for id in lp.connections}
        return [
            c.id for c in self._work.by_priority(riders) if any(map(_is_below_margin, _to_be(c)))
        ]

    def _attempts(self) -> Iterator[tuple[object, partial[None]]]:
        network, connections = self._state.network, self._state.connections
        # Whatever it costs, and traffic before backups. No search offers such lightpaths.
        failing = self.below_margin()
        for id in failing:
            yield ("path", id), partial(self._move_path, id, _is_below_margin)
        for id in failing:
            yield ("backup", id), partial(self._move_backup, id, _is_below_margin)
            yield ("switch", id), partial(self._switch_to_a_sound_backup, id)
        thinnest_first = sorted(
            network.lightpaths.values(), key=lambda lp: (-lp.free, -len(lp.hops), lp.number)
        )
        for lightpath in thinnest_first:
            yield lightpath.number, partial(self._empty, lightpath)
        for connection in sorted(
            connections.values(), key=lambda c: (-c.request.bandwidth, c.revision)
        ):
            yield connection.id, partial(self._better, connection.id)
        if network.modes[-1].width > 1:
            for lightpath in sorted(network.lightpaths.values(), key=highest_first):
                yield ("spectrum", lightpath.number), partial(self._defragment, lightpath)

    def _move_path(self, id: str, must_go: _Test, avoid: Risks = NO_RISKS) -> None:
        connection = self._state.connections[id]
        if self._must_move(connection, connection.path, must_go) and (
            path := self._other_path(connection, avoid)
        ):
            self._keep([self._move(connection, path)])

    def _move_backup(self, id: str, must_go: _Test, avoid: Risks = NO_RISKS) -> None:
        """A backup carries no traffic, so it moves at once."""
        connection = self._state.connections[id]
        if self._must_move(connection, connection.backup, must_go) and (
            backup := unproved(self._search(connection, avoid, connection.path))
        ):
            self._keep([self._work.swap(replace(connection, backup=backup))], "new_backup")

    def _switch_to_a_sound_backup(self, id: str) -> None:
        """The two change places. That cannot be held, so it is not done under a hold."""
        connection = self._state.connections[id]
        path, backup = connection.path, connection.backup
        is_possible = backup and not _is_below_margin(backup) and self._hold_until is None
        if is_possible and self._must_move(connection, path, _is_below_margin):
            self._keep([self._work.swap(connection.on(backup, path))], "switched")

    def _do_without_a_backup(self, id: str, must_go: _Test) -> None:
        """It keeps the other of its two paths, and waits for a new backup as after a cut."""
        connection = self._state.connections[id]
        path, backup = connection.path, connection.backup
        if self._must_move(connection, backup, must_go):
            self._keep([self._work.swap(replace(connection, backup=None))], "backup_lost")
        elif backup and self._hold_until is None and self._must_move(connection, path, must_go):
            self._keep([self._work.swap(connection.on(backup, None))], "switched")

    def _must_move(self, connection: Connection, path: Path | None, must_go: _Test) -> bool:
        return bool(path and must_go(path)) and _may_move(connection) and self._has_room(1)

    def _better(self, id: str) -> None:
        connection = self._state.connections[id]
        if self._is_movable(connection) and not self._mend(connection):
            self._reroute([connection], NO_RISKS)

    def _mend(self, connection: Connection) -> bool:
        """Whatever it costs, if a failure left it too close to another or in a trap."""
        if connection.wants_a_path:
            path = self._other_path(connection, NO_RISKS, _path_that_has_a_backup)
        elif met_by(
            _to_be(connection)[0], self._work.kept_from(connection)
        ) or self._work.is_too_close(connection):
            path = self._other_path(connection, NO_RISKS)
        else:
            return False
        if path and not (connection.wants_a_path and path.bundles == _to_be(connection)[0].bundles):
            self._keep([self._move(connection, path)])
            return True
        return False

    def _empty(self, lightpath: Lightpath) -> None:
        riders = sorted(
            map(self._state.connections.__getitem__, lightpath.connections),
            key=lambda c: (-c.request.bandwidth, c.revision),
        )
        can_leave = all(self._is_movable(c) and _rides(c.path, lightpath) for c in riders)
        if lightpath.permanent or not (riders and can_leave):
            return
        off_it = frozenset[Risk]({("lightpath", lightpath.id)})
        is_thin = lightpath.free >= (1 - _THIN) * lightpath.capacity
        if not (is_thin and self._regroom(riders, off_it)):
            self._reroute(riders, off_it)

    def _defragment(self, lightpath: Lightpath) -> None:
        """Onto other slots of the same route, with all that ride it."""
        riders = self._work.by_priority(lightpath.connections)
        is_pending_to_others = self._hold_until is not None and len(riders) > 1
        if lightpath.permanent or is_pending_to_others:
            return
        if not (riders and all(map(self._is_movable, riders))):
            return
        if self._hold_until is not None and not _rides(riders[0].path, lightpath):
            return
        self.budget.left -= _STEPS_FOR_A_TRY * len(lightpath.hops)
        if not (hops := tidier_hops(self._state.network, lightpath)):
            return
        start, new = len(self._work.change.steps), Segment(None, True, hops, lightpath.mode)
        for rider in riders:
            if rider.backup and _rides(rider.backup, lightpath):
                backup, new = retuned(rider.backup, lightpath, new)
                self._work.swap(replace(rider, backup=backup))
            else:
                path, new = retuned(_to_be(rider)[0], lightpath, new)
                self._move(rider, path)
        self._settle(start, True)

    def _regroom(self, riders: list[Connection], avoid: Risks) -> bool:
        """Onto lightpaths that exist, even if that is a little further."""
        start = len(self._work.change.steps)
        for rider in riders:
            path, old = self._other_path(rider, avoid | {NEW_LIGHTPATHS}), _to_be(rider)[0]
            if path is None or _steps(path) > _steps(old) + _MOST_ADDED_STEPS:
                return self._settle(start, False)
            self._move(rider, path)
        return self._settle(start, True)

    def _reroute(self, riders: list[Connection], avoid: Risks) -> bool:
        """Onto paths that are no worse, lit for them if need be."""
        start, improves = len(self._work.change.steps), False
        for rider in riders:
            path, old = self._other_path(rider, avoid), self._rank(rider, _to_be(rider)[0])
            if path is None or (new := self._rank(rider, path)) > old:
                return self._settle(start, False)
            improves |= new < old
            self._move(rider, path)
        lightpaths, channels = self.freed_since(start)
        if channels < 0 and not all(rider.request.policy.static for rider in riders):
            improves = False  # Such a policy is there to save what is scarce.
        return self._settle(
            start, lightpaths > 0 or (lightpaths == 0 and (improves or channels > 0))
        )

    def _settle(self, start: int, is_a_gain: bool) -> bool:
        """Keep all the moves since `start`, or none."""
        steps = self._work.steps_since(start)
        if is_a_gain and self._has_room(len(steps)):
            for step in steps:
                is_backup = step.after.backup is not step.before.backup
                self._keep([step.after], "new_backup" if is_backup else None)
            return True
        self._work.take_back_to(start)
        return False

    def _move(self, connection: Connection, path: Path) -> Connection:
        if self._hold_until is None:
            return self._work.swap(connection.on(path, connection.backup))
        return self._work.swap(
            replace(connection, pending_path=path, move_expires_at=self._hold_until)
        )

    def _other_path(
        self, connection: Connection, avoid: Risks, search: _Search = Router.best
    ) -> Path | None:
        old, path = (
            _to_be(connection)[0],
            self._search(connection, avoid, connection.backup, search),
        )
        if path is None or [s.lightpath for s in path.both_ways] == [
            s.lightpath for s in old.both_ways
        ]:
            return None
        return unproved(path) if avoid or connection.backup else path

    def _search(
        self,
        connection: Connection,
        avoid: Risks,
        partner: Path | None,
        search: _Search = Router.best,
    ) -> Path | None:
        """The old path stays lit, and the new one may share its lightpaths, as in RFC 3209."""
        if not self._has_room(0):
            return None
        network, request = self._state.network, connection.request
        avoid = avoid.union(self._emptying, self._work.kept_from(connection))
        if partner:
            avoid = avoid.union(to_be_disjoint(request, partner))
        budget, held = Budget(STEPS_FOR_A_REQUEST), connection.lightpaths
        for lightpath in held:
            network.alight(lightpath, connection.id, request.bandwidth)
        try:
            with suppress(GaveUp, MissingLength):
                return search(self._work.router(connection, avoid, budget))
            return None
        finally:
            self.budget.left -= STEPS_FOR_A_REQUEST - budget.left + _STEPS_FOR_A_TRY
            for lightpath in held:
                network.board(lightpath, connection.id, request.bandwidth)

    def _rank(self, connection: Connection, path: Path) -> tuple[float, int]:
        """Lower is better. Prices that follow the state change with each move, so do not count."""
        policy = connection.request.policy
        cost = (
            cost_of(self._state.groomer.pricing(policy)[0].of(path.both_ways))
            if policy.static
            else 0
        )
        return cost, _steps(path)

    def freed_since(self, start: int) -> tuple[int, int]:
        """Lightpaths and channels, net."""
        steps = self._work.steps_since(start)
        left = {lightpath for step in steps for lightpath in step.before.lightpaths}
        freed = [lightpath for lightpath in left if self._will_be_empty(lightpath)]
        lit = [lp for step in steps for lp in step.set_up]
        return len(freed) - len(lit), sum(lp.channels for lp in freed) - sum(
            lp.channels for lp in lit
        )

    def _will_be_empty(self, lightpath: Lightpath) -> bool:
        riders = map(self._state.connections.__getitem__, lightpath.connections)
        is_ridden = any(_rides(path, lightpath) for rider in riders for path in _to_be(rider))
        return not (is_ridden or lightpath.permanent)

    def _keep(self, moved: list[Connection], what: str | None = None) -> None:
        self._moves_left -= len(moved)
        for connection in moved:
            self._moved.add(connection.id)
            self._work.report(
                connection, what or ("move_held" if connection.pending_path else "moved")
            )
            self._emptying.update(
                ("lightpath", lp.id) for lp in connection.lightpaths if self._will_be_empty(lp)
            )

    def _has_room(self, moves: int) -> bool:
        has_room = moves <= self._moves_left and self.budget.left > 0
        self.cut_short |= not has_room
        return has_room

    def _is_movable(self, connection: Connection) -> bool:
        return _may_move(connection) and connection.id not in self._moved


def _path_that_has_a_backup(router: Router) -> Path | None:
    pair = disjoint_pair(router)
    return pair[0] if pair else None


def _is_below_margin(path: Path) -> bool:
    return any(s.lightpath and s.lightpath.below_margin for s in path.both_ways)


def _steps(path: Path) -> int:
    return sum(len(segment.hops) + 1 for segment in path.segments)


def _may_move(connection: Connection) -> bool:
    return connection.state == "active" and not (connection.pending_path or connection.pinned)


def _to_be(connection: Connection) -> list[Path]:
    """Its paths once its move is confirmed, the working one first."""
    return [
        path for path in (connection.pending_path or connection.path, connection.backup) if path
    ]


def _rides(path: Path | None, lightpath: Lightpath) -> bool:
    return path is not None and any(segment.lightpath is lightpath for segment in path.both_ways)
