"""`/v1/connections`"""

from typing import Annotated, Literal

from fastapi import Query, Request, Response

from lbag.api.dispatch import ItemId, new_router, service_of
from lbag.api.paging import PageQuery, link_filter, node_filter, page_reply
from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.api.routes.paths import SEARCH_ERRORS
from lbag.engine.connection import Connection
from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import describe_connection
from lbag.errors import Blocked, NotFound
from lbag.runtime.provisioning import Offers
from lbag_client import models
from lbag_client.item_paths import item_path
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
async def create_connection(request: Request, body: models.ConnectionRequest) -> Response:
    """Compute a path and commit it, in one step."""
    service = service_of(request)
    sequencer, offers = service.sequencer, Offers(service)
    try:
        is_new, id, connection = await sequencer.write(
            lambda engine: offers.connect(engine, body, sequencer.clock()),
            slow=service.may_take_long(body, sequencer),
        )
    except Blocked:
        offers.count()
        raise
    offers.count()
    location = item_path("connections", id)
    return json_reply(connection, 201 if is_new else 200, {"Location": location})


@router.post(
    "/connections/{id:id}/confirm",
    response_model=models.Connection,
    responses=documented("not_found"),
)
async def confirm_connection(request: Request, id: ItemId) -> Response:
    """Complete a reservation or a held move. Doing so again changes nothing.

    A reservation whose hold has ended is 404. A move whose hold has ended has been undone.
    """
    sequencer = service_of(request).sequencer

    def confirm(engine: JournaledEngine) -> Response:
        engine.expire(sequencer.clock())
        return json_reply(describe_connection(engine.confirm(id)))

    return await sequencer.write(confirm, slow=sequencer.may_restore)


@router.delete("/connections/{id:id}", status_code=204, responses=documented("not_found"))
async def release_connection(request: Request, id: ItemId) -> Response:
    """Tear a connection down, with every lightpath that this leaves empty."""
    sequencer = service_of(request).sequencer
    await sequencer.write(
        lambda engine: engine.release(id, now=sequencer.clock()), slow=sequencer.may_restore
    )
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

    def read(engine: JournaledEngine) -> Response:
        state = engine.state
        source = node_filter(state, query.source, "source")
        destination = node_filter(state, query.destination, "destination")
        link = link_filter(state, query.link)

        def matches(connection: Connection) -> bool:
            return (
                query.state in (None, connection.state)
                and (not source or connection.request.source == source.id)
                and (not destination or connection.request.destination == destination.id)
                and (not link or any(lp.crosses(link) for lp in connection.lightpaths))
                and (
                    query.lightpath is None
                    or any(lp.id == query.lightpath for lp in connection.lightpaths)
                )
            )

        found = filter(matches, state.connections.values())
        return page_reply(state, query, found, lambda c: c.revision, describe_connection)

    return await service_of(request).sequencer.read(read, slow=True)
