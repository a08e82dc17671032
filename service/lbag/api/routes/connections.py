"""`/v1/connections`"""

from typing import Annotated, Literal

from fastapi import Query, Request, Response
from pydantic import Field

from lbag.api import replays
from lbag.api.bodies import BODY_ERRORS
from lbag.api.dispatch import ItemId, new_router, service_of
from lbag.api.paging import PageQuery, link_filter, node_filter, page_reply
from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.api.retries import done_once
from lbag.api.routes.paths import SEARCH_ERRORS
from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import describe_connection
from lbag.errors import InvalidInput, NotFound
from lbag.runtime import provisioning
from lbag.runtime.listing import AllOf
from lbag_client import models
from lbag_client.item_paths import item_path
from lbag_client.wire.changes import ConnectionChange
from lbag_client.wire.labels import MAX_LABELS, split_label
from lbag_client.wire.replies import ConnectionPage

CONNECT_ERRORS = (*SEARCH_ERRORS, "stale_path", "id_conflict", "id_ended")

router = new_router("connections")


class ConnectionQuery(PageQuery):
    source: str | None = None
    destination: str | None = None
    link: str | None = None
    """Only those that cross this link."""
    lightpath: str | None = None
    """Only those that ride this lightpath."""
    state: Literal["reserved", "active", "down"] | None = None
    label: list[str] = Field(default_factory=list, max_length=MAX_LABELS)
    """Only those with this label, as `KEY=VALUE`. If it is repeated, those with all of them."""
    pinned: bool | None = None


@router.post(
    "/connections",
    status_code=201,
    response_model=models.Connection,
    response_description="The connection, which is on disk.",
    responses={
        200: {"model": models.Connection, "description": "A retry: it was connected before."},
        **documented(*CONNECT_ERRORS),
    },
)
@done_once(replays.connected)
async def create_connection(request: Request, body: models.ConnectionRequest) -> Response:
    """Compute a path and commit it, in one step."""
    is_new, id, connection = await provisioning.connect(service_of(request), body)
    location = item_path("connections", id)
    return json_reply(connection, 201 if is_new else 200, {"Location": location})


@router.post(
    "/connections/{id:id}/confirm",
    response_model=models.Connection,
    responses=documented("not_found", "stale_path"),
)
@done_once(replays.confirmed)
async def confirm_connection(request: Request, id: ItemId) -> Response:
    """Complete a reservation or a held move. Doing so again changes nothing.

    A reservation whose hold has ended is 404. A move whose hold has ended has been undone.
    It is `stale_path` if a lightpath that it waits for has meanwhile fallen below its margin.
    """
    connection = await provisioning.confirm(service_of(request), id)
    return json_reply(describe_connection(connection))


@router.patch(
    "/connections/{id:id}",
    response_model=models.Connection,
    responses=documented(*BODY_ERRORS, "not_found", "cannot_pin"),
)
@done_once(replays.updated)
async def update_connection(request: Request, id: ItemId, body: ConnectionChange) -> Response:
    """Change a connection's labels, or pin or unpin it.

    One that is unpinned under a cut gives up the paths that are cut, and is restored if it can be.
    """
    connection = await provisioning.update(service_of(request), id, body)
    return json_reply(describe_connection(connection))


@router.delete("/connections/{id:id}", status_code=204, responses=documented("not_found"))
@done_once(replays.released)
async def release_connection(request: Request, id: ItemId) -> Response:
    """Tear a connection down, with every lightpath that this leaves empty and is not permanent."""
    await provisioning.release(service_of(request), id)
    return Response(status_code=204)


@router.get(
    "/connections/{id:id}", response_model=models.Connection, responses=documented("not_found")
)
async def get_connection(request: Request, id: ItemId) -> Response:
    """Read a live connection."""

    def read(engine: JournaledEngine) -> Response:
        if id not in engine.connections:
            raise NotFound("connection", id)
        return json_reply(describe_connection(engine.connections[id]))

    return await service_of(request).sequencer.read(read)


@router.get(
    "/connections",
    response_model=ConnectionPage,
    responses=documented("invalid_request", "unknown_node"),
)
async def list_connections(
    request: Request, query: Annotated[ConnectionQuery, Query()]
) -> Response:
    """List live connections, oldest first."""
    sequencer = service_of(request).sequencer
    try:
        labels = AllOf(map(split_label, query.label))
    except ValueError as error:
        raise InvalidInput("label", str(error)) from None

    def read(engine: JournaledEngine) -> Response:
        state = engine.state
        return page_reply(
            state,
            query,
            sequencer.catalog.connections,
            describe_connection,
            source=node_filter(state, query.source, "source"),
            destination=node_filter(state, query.destination, "destination"),
            link=link_filter(state, query.link),
            lightpath=query.lightpath,
            state=query.state,
            label=labels,
            pinned=query.pinned,
        )

    return await sequencer.read(read, slow=True)
