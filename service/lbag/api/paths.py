"""`/v1/paths`"""

import time

from fastapi import Request, Response

from lbag.api.bodies import BODY_ERRORS
from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.api.routing import new_router
from lbag.api.service import Service, service_of
from lbag.engine.journaled import JournaledEngine
from lbag.engine.views import View, describe_path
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


def computed(service: Service, engine: JournaledEngine, asked: PathRequest) -> View:
    resolved = service.defaults.resolve(asked, engine.state.network.document)
    started = time.perf_counter()
    try:
        plan = engine.plan(resolved, alternatives=asked.alternatives)
    finally:
        service.metrics.compute_seconds.observe(time.perf_counter() - started)
    reply: View = {"revision": engine.revision, "path": describe_path(plan.path)}
    if plan.backup:
        reply["backup"] = describe_path(plan.backup)
    if asked.alternatives:
        reply["alternatives"] = list(map(describe_path, plan.alternatives))
        reply["gave_up"] = plan.gave_up
    return reply
