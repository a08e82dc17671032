"""Failure and repair, and the return of connections that wait for a path."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from lbag.engine.changes import Reaction
from lbag.engine.connection import Connection
from lbag.engine.rerouting import Rerouting, rerouting
from lbag.engine.state import State
from lbag.errors import MissingLength
from lbag.grooming import diversity
from lbag.grooming.budget import GaveUp
from lbag.grooming.path import Path
from lbag.grooming.risks import NO_RISKS, Risks, excluded_by, links_under, risks_of
from lbag.grooming.router import Router
from lbag.network.equipment import Link, Node
from lbag.network.lightpath import Lightpath


def set_status(state: State, element: Link | Node, down: bool, dry_run: bool) -> Reaction:
    with rerouting(state, "failure" if down else "repair", dry_run=dry_run) as work:
        if element.down != down:
            hit = _take_out(work, element) if down else {}
            work.set_status(element, down)
            if not down:
                state.waiting.stuck.clear()
            _restore(work, state.waiting.ids - state.waiting.stuck, hit)
    return Reaction.to(work.change)


def retry(state: State, ids: Iterable[str] | None = None) -> None:
    """Search again for these waiting connections, or else for all that it could help."""
    waiting = state.waiting
    if chosen := (waiting.ids if ids is None else waiting.ids.intersection(ids)) - waiting.stuck:
        with rerouting(state, "resources") as work:
            _restore(work, chosen, {})


def retry_after_release(state: State, gone: Connection, torn_down: list[Lightpath]) -> None:
    freed, rooms = gone.request.bandwidth, [lightpath.free for lightpath in gone.lightpaths]

    def may_gain(id: str) -> bool:
        request = state.connections[id].request
        return any(room - freed < request.bandwidth <= room for room in rooms) or bool(
            request.constraints and gone.id in request.constraints.disjoint_from
        )

    retry(state, None if torn_down else filter(may_gain, state.waiting.ids))


def _take_out(work: Rerouting, element: Link | Node) -> dict[str, Connection]:
    """Take every path over the element from its connection. Gives those as they were."""
    network, connections = work.state.network, work.state.connections
    links = {element} if isinstance(element, Link) else set(network.links_at[element.id])
    dark = network.lightpaths_over(links)
    riders = {id for lightpath in dark for id in lightpath.connections}
    hit = sorted(map(connections.__getitem__, riders), key=lambda c: c.revision)
    for connection in hit:
        intact = [path for path in (connection.path, connection.backup) if _is_intact(path, dark)]
        path, backup = (*intact, None, None)[:2]
        work.swap(connection.on(path, backup))
    return {connection.id: connection for connection in hit}


def _is_intact(path: Path | None, dark: set[Lightpath]) -> bool:
    return path is not None and not any(segment.lightpath in dark for segment in path.both_ways)


def _restore(work: Rerouting, ids: Iterable[str], hit: dict[str, Connection]) -> None:
    """Traffic comes first, in order of priority, and backups only then."""
    connections = work.state.connections
    queue = sorted(
        map(connections.__getitem__, ids),
        key=lambda c: (c.request.restoration_priority, c.revision),
    )
    work.state.waiting.untried.difference_update(ids)
    for connection in queue:
        if connection.path is None and (path := _working_path(work, connection)):
            work.swap(connection.on(path, None))
    for connection in (connections[waited.id] for waited in queue):
        if connection.path and connection.wants_a_path and (backup := _backup(work, connection)):
            work.swap(replace(connection, backup=backup))
    for before in ({connection.id: connection for connection in queue} | hit).values():
        if (after := connections[before.id]) is not before:
            work.report(after, _outcome(before, after))


def _outcome(before: Connection, after: Connection) -> str:
    if after.path is None:
        return "down"
    if after.path is not before.path:
        return (
            "restored"
            if not before.path
            else "switched"
            if after.path is before.backup
            else "rerouted"
        )
    if after.backup is before.backup:
        return "move_undone"
    return "new_backup" if after.backup else "backup_lost"


def _working_path(work: Rerouting, connection: Connection) -> Path | None:
    groomer, request = work.state.groomer, connection.request
    courtesy = work.kept_from(connection)
    if groomer.is_plain(request) and request.algorithm.optimal and not courtesy:
        with suppress(MissingLength):
            if path := groomer.find(request):
                return path
        _note_if_cut_off(work, connection, NO_RISKS)
        return None

    def search(router: Router) -> Path | None:
        path = router.best()
        if path and request.protection != "none":
            with suppress(GaveUp):
                path, _ = diversity.disjoint_pair(router) or (path, None)
        return path

    return _found(work, connection, NO_RISKS, search)


def _backup(work: Rerouting, connection: Connection) -> Path | None:
    request = connection.request
    ends = request.source, request.destination
    risks = (risk for path in connection.paths for risk in risks_of(path, request.diversity, ends))
    return diversity.unproved(_found(work, connection, frozenset(risks), Router.best))


def _found(
    work: Rerouting, connection: Connection, avoid: Risks, search: Callable[[Router], Path | None]
) -> Path | None:
    """Keeping clear of connections that asked for it comes second to having a path at all."""
    budgets, waiting = work.state.groomer.budgets, work.state.waiting
    if budgets.run_low:
        waiting.untried.add(connection.id)
        return None
    try:
        with budgets.one() as budget:
            for risks in dict.fromkeys((avoid | work.kept_from(connection), avoid)):
                if path := search(work.router(connection, risks, budget)):
                    return path
    except (GaveUp, MissingLength):
        waiting.stuck.add(connection.id)  # Or else every release would wait for it again.
    else:
        _note_if_cut_off(work, connection, avoid)
    return None


def _note_if_cut_off(work: Rerouting, connection: Connection, avoid: Risks) -> None:
    network, request = work.state.network, connection.request
    if request.constraints:
        avoid |= excluded_by(request.constraints)
    if not network.connects(request.source, request.destination, links_under(network, avoid)):
        work.state.waiting.stuck.add(connection.id)
