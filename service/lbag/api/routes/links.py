"""`/v1/links`"""

from functools import partial
from typing import Annotated

from fastapi import Query, Request, Response

from lbag.api.dispatch import ItemId, new_router, service_of
from lbag.api.paging import PageQuery, node_filter, page_reply
from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import describe_link
from lbag.errors import NotFound
from lbag_client.models import Link, Status
from lbag_client.wire.replies import LinkPage

router = new_router("link state")


class LinkQuery(PageQuery):
    node: str | None = None
    """Only those with an end at this node."""
    srlg: str | None = None
    """Only those in this shared risk link group."""
    status: Status | None = None
    maintenance: bool | None = None


@router.get(
    "/links", response_model=LinkPage, responses=documented("invalid_request", "unknown_node")
)
async def list_links(request: Request, query: Annotated[LinkQuery, Query()]) -> Response:
    """List links, with the free wavelengths in each direction."""
    sequencer = service_of(request).sequencer

    def read(engine: JournaledEngine) -> Response:
        state = engine.state
        return page_reply(
            state,
            query,
            sequencer.catalog.links,
            partial(describe_link, state.network),
            node=node_filter(state, query.node, "node"),
            srlg=query.srlg,
            status=query.status,
            maintenance=query.maintenance,
        )

    return await sequencer.read(read, slow=True)


@router.get("/links/{id:id}", response_model=Link, responses=documented("not_found"))
async def get_link(request: Request, id: ItemId) -> Response:
    """Read a link, with the free wavelengths in each direction."""

    def read(engine: JournaledEngine) -> Response:
        if id not in engine.links:
            raise NotFound("link", id)
        return json_reply(describe_link(engine.state.network, engine.links[id]))

    return await service_of(request).sequencer.read(read)
