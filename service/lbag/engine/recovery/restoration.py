"""Failure and repair, and the return of connections that wait for a path."""

import logging
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from math import inf

from lbag.engine.changes import Reaction
from lbag.engine.connection import Connection
from lbag.engine.own_code import is_own
from lbag.engine.recovery.rerouting import Rerouting, rerouting
from lbag.engine.state import State
from lbag.errors import MissingLength
from lbag.grooming.path import Path
from lbag.grooming.plain_request import DEFAULT_ASSIGNMENT, DEFAULT_POLICY
from lbag.network.equipment import Link, Node
from lbag.network.lightpath import Lightpath
from lbag.routing import diversity
from lbag.routing.budget import GaveUp
from lbag.routing.request import is_plain
from lbag.routing.risks import NO_RISKS, Risks, excluded_by, links_under, to_be_disjoint
from lbag.routing.router import Router

_STEPS_IN_VAIN_AT_A_TIME = 50_000

log = logging.getLogger("lbag")


def set_status(
    state: State, elements: Iterable[Link | Node], down: bool, dry_run: bool
) -> Reaction:
    with rerouting(state, "failure" if down else "repair", dry_run=dry_run) as work:
        if changing := [element for element in elements if element.down != down]:
            hit = {}
            for before in work.set_status(changing, down):
                if (after := before.as_the_outages_leave_it()) is not before:
                    hit[work.swap(after).id] = before
            if not down:
                state.waiting.forget_the_misses()
            _restore(work, state.waiting.ids - state.waiting.cut_off, hit, inf)
    return Reaction.to(work.change)


def set_maintenance(state: State, link: Link, on: bool, dry_run: bool) -> Reaction:
    with rerouting(state, "maintenance", dry_run=dry_run) as work:
        if link.maintenance != on:
            work.set_maintenance(link, on)
            if not on:
                state.waiting.forget_the_misses()
                _restore(work, set(state.waiting.ids), {}, inf)
    return Reaction.to(work.change)


def retry(state: State, ids: Iterable[str] | None = None, avoid: Risks = NO_RISKS) -> None:
    """Search again for these waiting connections, or else for all: now, unless a round is on."""
    waiting = state.waiting
    is_busy = bool(waiting.due())
    waiting.next_round |= (waiting.ids if ids is None else set(ids)) - waiting.cut_off
    if not is_busy:
        go_on(state, avoid)


def go_on(state: State, avoid: Risks = NO_RISKS) -> None:
    """With the round, for so short a time that no other request has to wait long."""
    if due := state.waiting.due():
        with rerouting(state, "resources") as work:
            work.avoid = avoid
            _restore(work, set(due), {}, _STEPS_IN_VAIN_AT_A_TIME)


def retry_after_release(state: State, gone: Connection, torn_down: list[Lightpath]) -> None:
    freed, rooms = gone.request.bandwidth, [lightpath.free for lightpath in gone.lightpaths]

    def may_gain(id: str) -> bool:
        request = state.connections[id].request
        return any(room - freed < request.bandwidth <= room for room in rooms) or bool(
            request.constraints and gone.id in request.constraints.disjoint_from
        )

    retry(state, None if torn_down else filter(may_gain, state.waiting.ids))


def _restore(work: Rerouting, ids: set[str], hit: dict[str, Connection], most_steps: float) -> None:
    """Traffic comes first, in order of priority, and backups only then."""
    connections, waiting = work.state.connections, work.state.waiting
    queue = work.by_priority(ids)
    for connection in queue:
        if connection.path is None and work.steps_in_vain < most_steps:
            waiting.this_round.discard(connection.id)
            if path := _despite_own_code(_working_path, work, connection):
                work.swap(connection.on(path, None))
                waiting.this_round.add(connection.id)  # For its backup, if it wants one.
    for connection in (connections[waited.id] for waited in queue):
        if connection.path and work.steps_in_vain < most_steps:
            waiting.this_round.discard(connection.id)
            if connection.wants_a_path and (backup := _despite_own_code(_backup, work, connection)):
                work.swap(replace(connection, backup=backup))
    _report(work, {connection.id: connection for connection in queue} | hit)


def _report(work: Rerouting, before: dict[str, Connection]) -> None:
    connections = work.state.connections
    changed = {id: connections[id] for id in before if connections[id] is not before[id]}
    for id, connection in changed.items():
        work.report(connection, _outcome(before[id], connection))
    dependents = {other.id: other for c in changed.values() for other in work.dependents_of(c)}
    for id, other in dependents.items():
        if id not in changed and work.is_too_close(other):
            work.report(other, "disjointness_lost")


def _outcome(before: Connection, after: Connection) -> str:
    if after.state == "down":
        return "down"
    if before.state == "down":
        return "restored"
    if after.path is not before.path:
        return "switched" if after.path is before.backup else "rerouted"
    if after.backup_down != before.backup_down:
        return "backup_lost" if after.backup_down else "backup_restored"
    if after.backup is before.backup:
        return "move_undone"
    return "new_backup" if after.backup else "backup_lost"


def _despite_own_code(
    find: Callable[[Rerouting, Connection], Path | None], work: Rerouting, connection: Connection
) -> Path | None:
    """A fault in the user's own policy or assignment must not keep a failure off the record."""
    request = connection.request
    try:
        return find(work, connection)
    except Exception:
        if not (is_own(request.policy) or callable(request.assignment)):
            raise
        log.exception("your own code failed for %r, so the defaults restore it", connection.id)
    request = replace(request, policy=DEFAULT_POLICY, assignment=DEFAULT_ASSIGNMENT)
    return find(work, replace(connection, request=request))


def _working_path(work: Rerouting, connection: Connection) -> Path | None:
    network, request = work.state.network, connection.request
    is_simple = is_plain(request, network) and request.algorithm.optimal
    if is_simple and not (network.unmeasured or work.avoid or work.dependents_of(connection)):
        if not (path := work.state.groomer.find(request)):
            _note_the_miss(work, connection, NO_RISKS, len(network.lightpaths))
        return path

    def search(router: Router) -> Path | None:
        path = router.best()
        if path and request.protection != "none":
            with suppress(GaveUp):
                path, _ = diversity.disjoint_pair(router) or (path, None)
        return path

    return _found(work, connection, NO_RISKS, search)


def _backup(work: Rerouting, connection: Connection) -> Path | None:
    avoid = frozenset(to_be_disjoint(connection.request, *connection.paths))
    return diversity.unproved(_found(work, connection, avoid, Router.best))


def _found(
    work: Rerouting, connection: Connection, avoid: Risks, search: Callable[[Router], Path | None]
) -> Path | None:
    """Keeping clear of connections that asked for it comes second to having a path at all."""
    budgets, waiting = work.state.budgets, work.state.waiting
    is_rationed = budgets.run_low
    with budgets.one(only_routine=not waiting.deserves_a_budget(connection.id)) as budget:
        steps = budget.left
        try:
            for risks in dict.fromkeys((avoid | work.kept_from(connection), avoid)):
                if path := search(work.router(connection, risks, budget)):
                    return path
        except GaveUp:
            if is_rationed:
                waiting.next_round.add(connection.id)
            else:
                waiting.gave_up[connection.id] += 1
        except MissingLength:  # By a policy of the user's own.
            waiting.cut_off.add(connection.id)
    _note_the_miss(work, connection, avoid, steps - budget.left)
    return None


def _note_the_miss(work: Rerouting, connection: Connection, avoid: Risks, steps: int) -> None:
    network, request = work.state.network, connection.request
    work.steps_in_vain += steps + 3 * len(network.bundles)
    if request.constraints:
        avoid |= excluded_by(request.constraints)
    if not network.connects(request.source, request.destination, links_under(network, avoid)):
        work.state.waiting.cut_off.add(connection.id)
