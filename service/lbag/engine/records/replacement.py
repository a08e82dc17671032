"""Moving what is live onto a new network document."""

from lbag.engine.connection import Connection
from lbag.engine.records.rebuilding import Rebuilt
from lbag.engine.records.renames import Renames, shifted_ids
from lbag.engine.records.saved import ConnectionRecord, LightpathRecord
from lbag.engine.recovery.rerouting import apart_from
from lbag.engine.state import State
from lbag.errors import InvalidInput, NetworkInUse
from lbag.network.admission import fault_in_the_length
from lbag.network.lightpath import Lightpath
from lbag.network.network import Network, Outages
from lbag.routing.risks import Risk, met_by
from lbag_client.models import NetworkDocument


def moved_onto(document: NetworkDocument, state: State) -> tuple[Network, dict[str, Connection]]:
    """A copy of what is live, on another network. Raises `NetworkInUse`."""
    live = sorted(state.connections.values(), key=lambda connection: connection.revision)
    lightpaths = [lightpath for _, lightpath in sorted(state.network.lightpaths.items())]
    permanent = [lightpath for lightpath in lightpaths if lightpath.permanent]
    if (live or permanent) and (cause := _change_of_meaning(state.network.document, document)):
        raise NetworkInUse({c.id: cause for c in live}, {lp.id: cause for lp in permanent})
    rebuilt = Rebuilt(
        document,
        state.network.addresses.book,
        state.network.outages,
        map(LightpathRecord.of, lightpaths),
        map(ConnectionRecord.of, live),
    )
    renames = Renames(state.network.document, document)
    _check_outages_keep_their_names(state.network.outages, renames)
    unfit = _unfit_lightpaths(lightpaths, state.network.document, rebuilt)
    misfits = _no_longer_apart(state, rebuilt.connections) | _exclusions_voided(live, renames)
    misfits |= rebuilt.misfits
    misfits |= {id: cause for lp, cause in unfit.items() for id in sorted(lp.connections)}
    if misfits or unfit:
        raise NetworkInUse(misfits, {lp.id: cause for lp, cause in unfit.items() if lp.permanent})
    return rebuilt.network, rebuilt.connections


def _check_outages_keep_their_names(outages: Outages, renames: Renames) -> None:
    for field, ids, renamed, status, remedy in (
        ("nodes", outages.nodes, renames.nodes, "down", "set it up"),
        ("links", outages.links, renames.links, "down", "set it up"),
        ("links", outages.maintenance, renames.links, "in maintenance", "end that"),
    ):
        for id in sorted(renamed.intersection(ids)):
            raise InvalidInput(
                field,
                f"{id!r} is {status}, and seems to be renamed; keep its id, or {remedy} first",
            )


def _unfit_lightpaths(
    lightpaths: list[Lightpath], before: NetworkDocument, rebuilt: Rebuilt
) -> dict[Lightpath, str]:
    after = rebuilt.network.document
    shifted, changed_modes = shifted_ids(before, after), _modes_changed(before, after)

    def cause_for(old: Lightpath) -> str | None:
        if old.mode.id in changed_modes:
            return changed_modes[old.mode.id]
        for link in (hop.link for hop in old.hops if hop.link in shifted):
            return f"{link!r} would name another of its parallel links; give each of them its id"
        if not (new := rebuilt.network.lightpaths.get(old.number)):
            return rebuilt.unlit[old.number]
        # A permanent one records equipment, which works or not whatever the document says.
        if new.beyond_reach and not (old.beyond_reach or old.permanent):
            return fault_in_the_length(new.hops, new.mode)
        return None

    return {lightpath: cause for lightpath in lightpaths if (cause := cause_for(lightpath))}


def _modes_changed(before: NetworkDocument, after: NetworkDocument) -> dict[str | None, str]:
    kept = {mode.id: mode.model_dump() for mode in after.modes or ()}
    causes: dict[str | None, str] = {
        mode.id: f"the mode {mode.id!r} is in use, and cannot be changed or removed"
        for mode in before.modes or ()
        if mode.model_dump() != kept.get(mode.id)
    }
    if kept:
        causes[None] = "its lightpaths were lit with no mode, so release it before you add modes"
    return causes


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
