"""`/v1/lightpaths`"""

from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import Field

from lbag.api.dispatch import ItemId, new_router, service_of
from lbag.api.paging import PageQuery, link_filter, node_filter, page_reply
from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import describe_lightpath
from lbag.errors import NotFound
from lbag.runtime.listing import AtLeast
from lbag_client.models import Lightpath
from lbag_client.wire.replies import LightpathPage

router = new_router("link state")


class LightpathQuery(PageQuery):
    source: str | None = None
    destination: str | None = None
    link: str | None = None
    """Only those that cross this link."""
    min_free: int = Field(default=0, ge=0)
    """Only those with at least this many units free."""
    below_margin: bool | None = None
    """Only those for which the network's figures have become too poor, or only the others."""


@router.get(
    "/lightpaths",
    response_model=LightpathPage,
    responses=documented("invalid_request", "unknown_node"),
)
async def list_lightpaths(request: Request, query: Annotated[LightpathQuery, Query()]) -> Response:
    """List the virtual topology, oldest lightpath first."""
    sequencer = service_of(request).sequencer

    def read(engine: JournaledEngine) -> Response:
        state = engine.state
        return page_reply(
            state,
            query,
            sequencer.catalog.lightpaths,
            describe_lightpath,
            source=node_filter(state, query.source, "source"),
            destination=node_filter(state, query.destination, "destination"),
            link=link_filter(state, query.link),
            free=AtLeast(query.min_free) if query.min_free else None,
            below_margin=query.below_margin,
        )

    return await sequencer.read(read, slow=True)


@router.get("/lightpaths/{id:id}", response_model=Lightpath, responses=documented("not_found"))
async def get_lightpath(request: Request, id: ItemId) -> Response:
    """Read a lightpath, with the connections that ride it."""

    def read(engine: JournaledEngine) -> Response:
        if lightpath := engine.state.network.lightpath(id):
            return json_reply(describe_lightpath(lightpath))
        raise NotFound("lightpath", id)

    return await service_of(request).sequencer.read(read)
