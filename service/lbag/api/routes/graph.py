"""`/v1/graph`"""

from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import Field

from lbag.api.dispatch import new_router, service_of
from lbag.api.problems import documented
from lbag.api.replies import encoded_reply
from lbag.runtime import exports
from lbag_client.models import Graph, PolicyName
from lbag_client.wire.base import Strict
from lbag_client.wire.network import MAX_COUNT
from lbag_client.wire.requests import MAX_ALPHA

router = new_router("paths")


class GraphQuery(Strict):
    policy: PolicyName | None = None
    alpha: float | None = Field(default=None, ge=0, le=MAX_ALPHA)
    bandwidth: int = Field(default=1, ge=1, le=MAX_COUNT)
    """Lightpaths with less than this free are left out."""


@router.get(
    "/graph", response_model=Graph, responses=documented("invalid_request", "missing_length")
)
async def get_graph(request: Request, query: Annotated[GraphQuery, Query()]) -> Response:
    """Read the live auxiliary graph with a policy's weights, as networkx node-link JSON."""
    service = service_of(request)
    policy = service.defaults.policy_for(query.policy, query.alpha)
    return encoded_reply(await exports.graph(service.sequencer, policy, query.bandwidth))
