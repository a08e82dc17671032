"""The engine's objects in the shape of the wire models.

These are plain dicts because building the models would cost more than the search does. The tests
hold every one to its model.
"""

from collections.abc import Sequence
from datetime import UTC, datetime
from math import isfinite
from typing import Any, TypeAlias

import orjson

from lbag.engine.changes import (
    Change,
    Confirmed,
    Connected,
    Lit,
    MaintenanceStep,
    NetworkReplaced,
    NetworkStep,
    Outcome,
    PutOut,
    Reaction,
    Released,
    Rerouted,
    Updated,
)
from lbag.engine.connection import Connection
from lbag.engine.records.requests import describe_request
from lbag.engine.recovery.outages import ids_by_kind
from lbag.errors import Blocked, LbagError
from lbag.grooming.path import Path
from lbag.network.equipment import Link, Node
from lbag.network.lightpath import Hop, Lightpath, quality_of
from lbag.network.modes import Mode
from lbag.network.network import Network
from lbag.network.wavelengths import members

View: TypeAlias = dict[str, Any]


def as_json(view: object) -> bytes:
    return orjson.dumps(view, option=orjson.OPT_UTC_Z)


def describe_time(seconds: float | None) -> datetime | None:
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC)


def describe_document(network: Network) -> View:
    return network.document.model_dump(exclude_none=True)


def describe_hops(hops: Sequence[Hop], mode: Mode) -> list[View]:
    views: list[View] = [
        {
            "link": hop.bundle.link.id,
            "source": hop.bundle.source.id,
            "target": hop.bundle.target.id,
            "fiber": hop.fiber,
            "wavelength": hop.wavelength,
        }
        for hop in hops
    ]
    if mode.id or hops[0].on_the_grid:
        for view, hop in zip(views, hops, strict=True):
            view |= {"width": hop.width, **hop.on_the_grid} if mode.id else hop.on_the_grid
    return views


def _describe_signal(hops: Sequence[Hop], mode: Mode) -> View:
    figures = quality.rounded()._asdict() if (quality := quality_of(hops, mode)) else {}
    return {"mode": mode.id} | {name: db for name, db in figures.items() if isfinite(db)}


def describe_facts(error: LbagError) -> View:
    """What a problem has beyond its code and its message."""
    facts = error.facts()
    if isinstance(error, Blocked) and error.candidate:
        facts["candidate"] = describe_path(error.candidate)
        if error.lacking_db is not None:
            facts["lacking_db"] = error.lacking_db
    return facts


def describe_path(path: Path) -> View:
    segments: list[View] = []
    for segment in path.segments:
        hops = describe_hops(segment.hops, segment.mode)
        segments.append(
            {
                "lightpath": segment.lightpath and segment.lightpath.id,
                "new": segment.new,
                "source": hops[0]["source"],
                "destination": hops[-1]["target"],
                "hops": hops,
            }
        )
        if segment.mode.id:
            segments[-1] |= _describe_signal(segment.hops, segment.mode)
    view = {
        "cost": path.cost,
        "length_km": path.length_km,
        "optimal": path.optimal,
        "segments": segments,
    }
    return view | {"reverse": describe_path(back)} if (back := path.reverse) else view


def describe_connection(connection: Connection) -> View:
    request = connection.request
    view = {
        "id": connection.id,
        "source": request.source,
        "destination": request.destination,
        "bandwidth": request.bandwidth,
        "state": connection.state,
        "path": connection.path and describe_path(connection.path),
        "backup": connection.backup and describe_path(connection.backup),
        "pending_path": connection.pending_path and describe_path(connection.pending_path),
        "request": describe_request(request),
        "labels": connection.labels,
        "pinned": connection.pinned,
        "revision": connection.revision,
        "created_at": describe_time(connection.created_at),
        "expires_at": describe_time(connection.expires_at),
        "hold_expires_at": describe_time(connection.hold_expires_at),
        "move_expires_at": describe_time(connection.move_expires_at),
        "reroutes": connection.reroutes,
    }
    return view | {"backup_down": True} if connection.backup_down else view


def describe_outcomes(outcomes: Sequence[Outcome]) -> list[View]:
    return [
        {
            "id": o.connection.id,
            "outcome": o.outcome,
            "connection": describe_connection(o.connection),
        }
        for o in outcomes
    ]


def describe_status(element: Link | Node) -> str:
    return "down" if element.down else "up"


def describe_state_of(lightpath: Lightpath) -> str:
    return "down" if lightpath.down else "pending" if lightpath.pending else "up"


def describe_lightpath(lightpath: Lightpath) -> View:
    riders = sorted(lightpath.connections)
    return describe_as_lit(lightpath, describe_state_of(lightpath)) | {
        "free": lightpath.free,
        "connections": riders,
    }


def describe_as_lit(lightpath: Lightpath, state: str) -> View:
    """Before any connection rides it. This reads only what never changes."""
    view: View = {
        "id": lightpath.id,
        "source": lightpath.source,
        "destination": lightpath.destination,
        "hops": describe_hops(lightpath.hops, lightpath.mode),
        "capacity": lightpath.capacity,
        "free": lightpath.capacity,
        "state": state,
        "permanent": lightpath.permanent,
        "connections": [],
    }
    if lightpath.mode.id:
        view |= _describe_signal(lightpath.hops, lightpath.mode)
    if lightpath.below_margin:
        view["below_margin"] = True
    if lightpath.beyond_reach:
        view["beyond_reach"] = True
    if not lightpath.grooming:
        view["grooming"] = False
    return view


def describe_reaction(reaction: Reaction) -> View:
    return {
        "connections": describe_outcomes(reaction.outcomes),
        "set_up": [lightpath.id for lightpath in reaction.set_up],
        "torn_down": [lightpath.id for lightpath in reaction.torn_down],
    }


def _describe_network_step(step: NetworkStep) -> View:
    if isinstance(step, MaintenanceStep):
        return {"type": "link.changed", "link": step.link.id, "maintenance": step.on}
    if len(step.elements) > 1:
        return ids_by_kind(step.elements)
    [element] = step.elements
    kind = "link" if isinstance(element, Link) else "node"
    return {"type": f"{kind}.{'down' if step.down else 'up'}", kind: element.id}


def _describe_previous(connection: Connection) -> View:
    return {"previous": {"labels": connection.labels, "pinned": connection.pinned}}


def describe_change(change: Change, revision: int) -> View:
    """As an event."""
    view: View
    match change:
        case Connected(connection, view=described, cause=cause):
            view = {
                "type": "connection.created",
                "revision": revision,
                "connection_id": connection.id,
                "connection": described or describe_connection(connection),
            }
            return view | {"cause": cause} if cause else view
        case Released(connection, torn_down, cause=cause):
            view = {
                "type": "connection.released",
                "revision": revision,
                "connection_id": connection.id,
                "cause": cause,
                "torn_down": [lightpath.id for lightpath in torn_down],
            }
            return view | _describe_previous(connection) if connection.labels else view
        case Confirmed() | Updated():
            view = {
                "type": "connection.confirmed",
                "revision": revision,
                "connection_id": change.connection.id,
                "connection": describe_connection(change.connection),
            }
            if isinstance(change, Updated):
                torn_down_ids = [lightpath.id for lightpath in change.step.torn_down]
                view |= {"type": "connection.updated", "torn_down": torn_down_ids}
                view |= _describe_previous(change.step.before)
            return view
        case Rerouted(cause):
            view = {"type": "connections.changed", "revision": revision, "cause": cause}
            if step := change.network_step:
                view |= _describe_network_step(step)
            return view | describe_reaction(Reaction.to(change))
        case Lit(lightpath, down):
            return {
                "type": "lightpath.lit",
                "revision": revision,
                "lightpath": describe_as_lit(lightpath, "down" if down else "up"),
                "set_up": [lightpath.id],
            }
        case PutOut(lightpath):
            return {"type": "lightpath.put_out", "revision": revision, "torn_down": [lightpath.id]}
        case NetworkReplaced(below_margin=below_margin):
            view = {"type": "network.replaced", "revision": revision}
            if links := change.links_that_differ:
                view["links"] = links
            return view | {"below_margin": below_margin} if below_margin else view


def describe_link(network: Network, link: Link) -> View:
    spec, interface_ids = network.document.links[link.index], network.addresses.book.interface_ids
    return spec.model_dump() | {
        "source_interface_id": interface_ids[link.id][spec.source],
        "target_interface_id": interface_ids[link.id][spec.target],
        "status": describe_status(link),
        "maintenance": link.maintenance,
        "length_km": link.length_km,
        "directions": [
            {
                "source": bundle.source.id,
                "target": bundle.target.id,
                "free_wavelengths": [] if bundle.down else members(bundle.unlit),
                "channels": bundle.channels,
                "free_channels": 0 if bundle.down else bundle.free_channels,
            }
            for bundle in link.bundles
        ],
    }


def describe_node(network: Network, node: Node) -> View:
    spec = network.document.nodes[node.index]
    return spec.model_dump(exclude={"conversion"}) | {
        "router_id": network.addresses.book.router_ids[node.id],
        "status": describe_status(node),
        "free_transmitters": node.free_transmitters,
        "free_receivers": node.free_receivers,
        "conversion": spec.conversion.model_dump(exclude_none=True),
    }
