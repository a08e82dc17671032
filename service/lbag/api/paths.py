"""`/v1/paths`"""

from fastapi import Request, Response

from lbag.api.bodies import BODY_ERRORS
from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.api.routing import new_router
from lbag.api.service import service_of
from lbag.engine.journaled import JournaledEngine
from lbag.engine.views import describe_path
from lbag_client.models import ComputedPath, PathRequest

SEARCH_ERRORS = (*BODY_ERRORS, "unknown_node", "missing_length", "blocked")

router = new_router("paths")


@router.post("/paths", response_model=ComputedPath, responses=documented(*SEARCH_ERRORS))
async def compute_path(request: Request, body: PathRequest) -> Response:
    """Find the path that a connection would get, and change nothing."""
    service = service_of(request)

    def compute(engine: JournaledEngine) -> Response:
        resolved = service.defaults.resolve(body, engine.state.network.document)
        with service.metrics.compute_seconds.time():
            plan = engine.plan(resolved, alternatives=body.alternatives)
        reply = {"revision": engine.revision, "path": describe_path(plan.path)}
        if plan.backup:
            reply["backup"] = describe_path(plan.backup)
        if body.alternatives:
            reply["alternatives"] = list(map(describe_path, plan.alternatives))
            reply["gave_up"] = plan.gave_up
        return json_reply(reply)

    slow = bool(body.alternatives) or service.may_take_long(body)
    return await service.sequencer.read(compute, slow=slow)
