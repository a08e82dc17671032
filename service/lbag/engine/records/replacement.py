"""Moving what is live onto a new network document."""

from lbag.engine.connection import Connection
from lbag.engine.records.rebuilding import Rebuilt
from lbag.engine.records.renames import Renames, shifted_ids
from lbag.engine.records.saved import ConnectionRecord, LightpathRecord
from lbag.engine.recovery.rerouting import apart_from
from lbag.engine.state import State
from lbag.errors import InvalidInput, NetworkInUse
from lbag.network.network import Network
from lbag.routing.risks import Risk, met_by
from lbag_client.models import NetworkDocument


def moved_onto(document: NetworkDocument, state: State) -> tuple[Network, dict[str, Connection]]:
    """A copy of what is live, on another network. Raises `NetworkInUse`."""
    live = sorted(state.connections.values(), key=lambda connection: connection.revision)
    if live and (cause := _change_of_meaning(state.network.document, document)):
        raise NetworkInUse({connection.id: cause for connection in live})
    lightpaths = sorted(state.network.lightpaths.items())
    rebuilt = Rebuilt(
        document,
        state.network.outages,
        (LightpathRecord.of(lightpath) for _, lightpath in lightpaths),
        map(ConnectionRecord.of, live),
    )
    shifted = shifted_ids(state.network.document, document)
    misfits = rebuilt.misfits | {
        id: f"{hop.link!r} would name another of its parallel links; give each of them its id"
        for _, lightpath in lightpaths
        for hop in lightpath.hops
        if hop.link in shifted
        for id in sorted(lightpath.connections)
    }
    renames, outages = Renames(state.network.document, document), state.network.outages
    for field, down, renamed in (
        ("nodes", outages.nodes, renames.nodes),
        ("links", outages.links, renames.links),
    ):
        for id in sorted(renamed.intersection(down)):
            raise InvalidInput(
                field, f"{id!r} is down, and seems to be renamed; keep its id, or set it up first"
            )
    misfits = (
        _no_longer_apart(state, rebuilt.connections) | _exclusions_voided(live, renames) | misfits
    )
    misfits |= _modes_changed(state, document)
    if misfits:
        raise NetworkInUse(misfits)
    return rebuilt.network, rebuilt.connections


def _modes_changed(state: State, document: NetworkDocument) -> dict[str, str]:
    after = {mode.id: mode.model_dump() for mode in document.modes or ()}
    before = state.network.document.modes or ()
    changed = {mode.id for mode in before if mode.model_dump() != after.get(mode.id)}
    causes: dict[str | None, str] = {
        id: f"the mode {id!r} is in use, and cannot be changed or removed" for id in changed
    }
    if after:
        causes[None] = "its lightpaths were lit with no mode, so release it before you add modes"
    return {
        id: causes[lightpath.mode.id]
        for lightpath in state.network.lightpaths.values()
        if lightpath.mode.id in causes
        for id in sorted(lightpath.connections)
    }


def _exclusions_voided(live: list[Connection], renames: Renames) -> dict[str, str]:
    return {
        connection.id: f"it excludes {kind} {id!r}, which seems to be renamed"
        for connection in live
        if (constraints := connection.request.constraints)
        for kind, excluded, renamed in (
            ("link", constraints.exclude_links, renames.links),
            ("node", constraints.exclude_nodes, renames.nodes),
            ("SRLG", constraints.exclude_srlgs, renames.srlgs),
        )
        for id in excluded
        if id in renamed
    }


def _no_longer_apart(state: State, moved: dict[str, Connection]) -> dict[str, str]:
    """New risk groups can join connections that were disjoint."""

    def shared(connections: dict[str, Connection], connection: Connection) -> list[Risk]:
        avoid = apart_from(connections, connection.request, connection.revision)
        return [risk for path in connection.paths for risk in met_by(path, avoid)]

    return {
        id: f"it would share {risks[0][0]} {risks[0][1]!r} with one that it is disjoint from"
        for id, connection in moved.items()
        if connection.request.constraints
        and (risks := shared(moved, connection))
        and not shared(state.connections, state.connections[id])
    }


def _change_of_meaning(before: NetworkDocument, after: NetworkDocument) -> str | None:
    if before.unit_gbps != after.unit_gbps:
        return "a new unit_gbps would change what its bandwidth means"
    if before.duplex != after.duplex:
        return "duplex cannot change while it is live"
    if before.grid and after.grid and before.grid.model_dump() != after.grid.model_dump():
        return "a new grid would change its frequencies"
    return None
