"""`/v1/nodes`"""

from functools import partial
from typing import Annotated

from fastapi import Query, Request, Response

from lbag.api.dispatch import ItemId, new_router, service_of
from lbag.api.paging import PageQuery, page_reply
from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import describe_node
from lbag.errors import NotFound
from lbag_client.models import Node, Status
from lbag_client.wire.network import ConversionKind
from lbag_client.wire.replies import NodePage

router = new_router("link state")


class NodeQuery(PageQuery):
    conversion: ConversionKind | None = None
    """Only those with this kind of wavelength conversion."""
    status: Status | None = None


@router.get("/nodes", response_model=NodePage)
async def list_nodes(request: Request, query: Annotated[NodeQuery, Query()]) -> Response:
    """List nodes, with their free transmitters and receivers."""
    sequencer = service_of(request).sequencer

    def read(engine: JournaledEngine) -> Response:
        state = engine.state
        return page_reply(
            state,
            query,
            sequencer.catalog.nodes,
            partial(describe_node, state.network),
            conversion=query.conversion,
            status=query.status,
        )

    return await sequencer.read(read, slow=True)


@router.get("/nodes/{id:id}", response_model=Node, responses=documented("not_found"))
async def get_node(request: Request, id: ItemId) -> Response:
    """Read a node, with its free transmitters and receivers."""

    def read(engine: JournaledEngine) -> Response:
        if id not in engine.nodes:
            raise NotFound("node", id)
        return json_reply(describe_node(engine.state.network, engine.nodes[id]))

    return await service_of(request).sequencer.read(read)
