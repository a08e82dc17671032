"""`/v1/state` and `/v1/stats`"""

from fastapi import Request, Response

from lbag.api.dispatch import new_router, service_of
from lbag.api.replies import encoded_reply, json_reply
from lbag.engine.records.usage import describe_usage
from lbag.runtime import exports
from lbag_client.models import Snapshot, Stats

router = new_router("network")


@router.get("/state", response_model=Snapshot)
async def get_state(request: Request) -> Response:
    """Take one consistent snapshot, which `lbag state restore` can load into an empty database."""
    return encoded_reply(await exports.snapshot(service_of(request).sequencer))


@router.get("/stats", response_model=Stats)
async def get_stats(request: Request) -> Response:
    """Read what is in use, and what has been offered and blocked since the start."""
    service = service_of(request)
    in_use = await service.sequencer.read(lambda engine: describe_usage(engine.state))
    tally = service.metrics.tally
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
