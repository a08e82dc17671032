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
    Connected,
    NetworkReplaced,
    Outcome,
    Reaction,
    Released,
    Rerouted,
)
from lbag.engine.connection import Connection
from lbag.engine.records.requests import describe_request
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
    return {
        "id": connection.id,
        "source": request.source,
        "destination": request.destination,
        "bandwidth": request.bandwidth,
        "state": connection.state,
        "path": connection.path and describe_path(connection.path),
        "backup": connection.backup and describe_path(connection.backup),
        "pending_path": connection.pending_path and describe_path(connection.pending_path),
        "request": describe_request(request),
        "revision": connection.revision,
        "expires_at": describe_time(connection.expires_at),
        "hold_expires_at": describe_time(connection.hold_expires_at),
        "move_expires_at": describe_time(connection.move_expires_at),
        "reroutes": connection.reroutes,
    }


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


def _describe_rerouting(change: Rerouted, revision: int) -> View:
    view: View = {"type": "connections.changed", "revision": revision, "cause": change.cause}
    if status := change.status:
        kind = "link" if isinstance(status.element, Link) else "node"
        view |= {"type": f"{kind}.{'down' if status.down else 'up'}", kind: status.element.id}
    reaction = Reaction.to(change)
    return view | {
        "connections": describe_outcomes(change.outcomes),
        "set_up": [lightpath.id for lightpath in reaction.set_up],
        "torn_down": [lightpath.id for lightpath in reaction.torn_down],
    }


def describe_change(change: Change, revision: int) -> View:
    """As an event."""
    if isinstance(change, NetworkReplaced):
        view: View = {"type": "network.replaced", "revision": revision}
        return view | {"below_margin": change.below_margin} if change.below_margin else view
    if isinstance(change, Rerouted):
        return _describe_rerouting(change, revision)
    if isinstance(change, Released):
        return {
            "type": "connection.released",
            "revision": revision,
            "connection_id": change.connection.id,
            "cause": change.cause,
            "torn_down": [lightpath.id for lightpath in change.torn_down],
        }
    return {
        "type": "connection.created" if isinstance(change, Connected) else "connection.confirmed",
        "revision": revision,
        "connection_id": change.connection.id,
        "connection": getattr(change, "view", None) or describe_connection(change.connection),
    }


def describe_lightpath(lightpath: Lightpath) -> View:
    view: View = {
        "id": lightpath.id,
        "source": lightpath.source,
        "destination": lightpath.destination,
        "hops": describe_hops(lightpath.hops, lightpath.mode),
        "capacity": lightpath.capacity,
        "free": lightpath.free,
        "state": "pending" if lightpath.pending else "up",
        "connections": sorted(lightpath.connections),
    }
    if lightpath.mode.id:
        view |= _describe_signal(lightpath.hops, lightpath.mode)
    if lightpath.below_margin:
        view["below_margin"] = True
    if not lightpath.grooming:
        view["grooming"] = False
    return view


def describe_link(network: Network, link: Link) -> View:
    return network.document.links[link.index].model_dump() | {
        "status": describe_status(link),
        "length_km": link.length_km,
        "directions": [
            {
                "source": bundle.source.id,
                "target": bundle.target.id,
                "free_wavelengths": members(bundle.free),
                "channels": bundle.channels,
                "free_channels": 0 if bundle.down else bundle.free_channels,
            }
            for bundle in link.bundles
        ],
    }


def describe_node(network: Network, node: Node) -> View:
    spec = network.document.nodes[node.index]
    return spec.model_dump(exclude={"conversion"}) | {
        "status": describe_status(node),
        "free_transmitters": node.free_transmitters,
        "free_receivers": node.free_receivers,
        "conversion": spec.conversion.model_dump(exclude_none=True),
    }
