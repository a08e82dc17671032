"""`/v1/paths`"""

from fastapi import Request, Response

from lbag.api.bodies import BODY_ERRORS
from lbag.api.dispatch import new_router, service_of
from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.runtime.provisioning import computed
from lbag_client.models import ComputedPath, PathRequest

SEARCH_ERRORS = (*BODY_ERRORS, "unknown_node", "missing_length", "blocked")

router = new_router("paths")


@router.post("/paths", response_model=ComputedPath, responses=documented(*SEARCH_ERRORS))
async def compute_path(request: Request, body: PathRequest) -> Response:
    """Find the path that a connection would get, and change nothing."""
    service = service_of(request)
    sequencer = service.sequencer
    return await sequencer.read(
        lambda engine: json_reply(computed(service, engine, body)),
        slow=bool(body.alternatives) or service.may_take_long(body, sequencer),
    )
