"""`/v1/state` and `/v1/stats`"""

from fastapi import Request, Response

from lbag.api.replies import json_reply
from lbag.api.routing import new_router
from lbag.api.service import service_of
from lbag.engine.journaled import JournaledEngine
from lbag.engine.snapshots import describe_state
from lbag.engine.views import View
from lbag_client.models import Snapshot, Stats

router = new_router("network")


@router.get("/state", response_model=Snapshot)
async def get_state(request: Request) -> Response:
    """Take one consistent snapshot, which `lbag state restore` can load into an empty database."""
    return await service_of(request).sequencer.read(
        lambda engine: json_reply(describe_state(engine.state)), slow=True
    )


@router.get("/stats", response_model=Stats)
async def get_stats(request: Request) -> Response:
    """Read what is in use, and what has been offered and blocked since the start."""
    service = service_of(request)
    in_use, tally = await service.sequencer.read(_in_use), service.tally
    return json_reply(
        in_use
        | {
            "offered_requests": tally.offered.total(),
            "blocked_requests": tally.blocked.total(),
            "offered_bandwidth": tally.offered_bandwidth,
            "blocked_bandwidth": tally.blocked_bandwidth,
            "tbp": tally.tbp,
            "blocked_by_reason": dict(tally.reasons),
        }
    )


def _in_use(engine: JournaledEngine) -> View:
    network = engine.state.network
    lightpaths = len(network.lightpaths)
    return {
        "revision": engine.revision,
        "connections": len(engine.connections),
        "lightpaths": lightpaths,
        "wavelengths": _usage(network.lit_channels, sum(b.channels for b in network.bundles)),
        "transmitters": _usage(lightpaths, sum(node.transmitters for node in network.nodes)),
        "receivers": _usage(lightpaths, sum(node.receivers for node in network.nodes)),
    }


def _usage(used: int, total: int) -> View:
    return {"used": used, "total": total, "utilization": used / total if total else 0.0}
