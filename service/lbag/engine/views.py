"""The engine's objects in the shape of the wire models.

These are plain dicts because building the models would cost more than the search does. The tests
hold every one to its model.
"""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, TypeAlias

from lbag.engine.connection import Connection
from lbag.engine.options import describe_request
from lbag.grooming.path import Path
from lbag.network.equipment import Link, Node
from lbag.network.lightpath import Hop, Lightpath
from lbag.network.network import Network
from lbag.network.wavelengths import members

View: TypeAlias = dict[str, Any]


def describe_time(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def describe_document(network: Network) -> View:
    return network.document.model_dump(exclude_none=True)


def describe_hops(hops: Sequence[Hop]) -> list[View]:
    return [
        {
            "link": hop.bundle.link.id,
            "source": hop.bundle.source.id,
            "target": hop.bundle.target.id,
            "fiber": hop.fiber,
            "wavelength": hop.wavelength,
        }
        for hop in hops
    ]


def describe_path(path: Path) -> View:
    segments = []
    for segment in path.segments:
        hops = describe_hops(segment.hops)
        segments.append(
            {
                "lightpath": segment.lightpath and segment.lightpath.id,
                "new": segment.new,
                "source": hops[0]["source"],
                "destination": hops[-1]["target"],
                "hops": hops,
            }
        )
    return {
        "cost": path.cost,
        "length_km": path.length_km,
        "optimal": path.optimal,
        "segments": segments,
    }


def describe_connection(connection: Connection) -> View:
    request, expires_at = connection.request, connection.expires_at
    return {
        "id": connection.id,
        "source": request.source,
        "destination": request.destination,
        "bandwidth": request.bandwidth,
        "state": "active",
        "path": describe_path(connection.path),
        "request": describe_request(request),
        "revision": connection.revision,
        "expires_at": None if expires_at is None else describe_time(expires_at),
    }


def describe_lightpath(lightpath: Lightpath) -> View:
    return {
        "id": lightpath.id,
        "source": lightpath.source,
        "destination": lightpath.destination,
        "hops": describe_hops(lightpath.hops),
        "capacity": lightpath.capacity,
        "free": lightpath.free,
        "state": "up",
        "connections": sorted(lightpath.connections),
    }


def describe_link(network: Network, link: Link) -> View:
    return network.document.links[link.index].model_dump() | {
        "status": "up",
        "length_km": link.length_km,
        "directions": [
            {
                "source": bundle.source.id,
                "target": bundle.target.id,
                "free_wavelengths": members(bundle.free),
                "channels": bundle.channels,
                "free_channels": bundle.free_channels,
            }
            for bundle in link.bundles
        ],
    }


def describe_node(network: Network, node: Node) -> View:
    spec = network.document.nodes[node.index]
    return spec.model_dump(exclude={"conversion"}) | {
        "status": "up",
        "free_transmitters": node.free_transmitters,
        "free_receivers": node.free_receivers,
        "conversion": spec.conversion.model_dump(exclude_none=True),
    }
