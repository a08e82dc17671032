"""`/v1/lightpaths`"""

from typing import Annotated, Literal

from fastapi import Query, Request, Response
from pydantic import Field

from lbag.api import replays
from lbag.api.dispatch import ItemId, new_router, service_of
from lbag.api.paging import PageQuery, link_filter, node_filter, page_reply
from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.api.retries import done_once
from lbag.api.routes.paths import SEARCH_ERRORS
from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import describe_lightpath
from lbag.errors import NotFound
from lbag.runtime import lightpaths
from lbag.runtime.listing import AtLeast
from lbag_client.item_paths import item_path
from lbag_client.models import Lightpath
from lbag_client.wire.changes import LightpathRequest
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
    permanent: bool | None = None
    state: Literal["up", "pending", "down"] | None = None


@router.post(
    "/lightpaths",
    status_code=201,
    response_model=Lightpath,
    response_description="The lightpath, which is on disk.",
    responses=documented(*SEARCH_ERRORS, "stale_path"),
)
@done_once(replays.lit)
async def light_lightpath(request: Request, body: LightpathRequest) -> Response:
    """Light a permanent lightpath, which stays when it is empty and is `down` under a cut."""
    lightpath = await lightpaths.light(service_of(request), body)
    return json_reply(lightpath, 201, {"Location": item_path("lightpaths", lightpath["id"])})


@router.delete(
    "/lightpaths/{id:id}", status_code=204, responses=documented("not_found", "lightpath_in_use")
)
@done_once(replays.put_out)
async def put_out_lightpath(request: Request, id: ItemId) -> Response:
    """Tear down a permanent lightpath that no connection rides."""
    await lightpaths.put_out(service_of(request), id)
    return Response(status_code=204)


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
            permanent=query.permanent,
            state=query.state,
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
