"""`/v1/events`"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import Header, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import Field

from lbag.api.dispatch import new_router, service_of
from lbag.runtime.recent_events import RecentEvents
from lbag_client.models import Event
from lbag_client.wire.base import Strict

_QUIET_SECONDS = 5  # A comment this often shows both ends that the other is still there.
_FRAME = b"id: %d\nevent: %b\ndata: %b\n\n"
_RESYNC = b'resync {"type":"resync","revision":%d}'

router = new_router("network")


class _EventStream(StreamingResponse):
    media_type = "text/event-stream"


class EventQuery(Strict):
    after: int | None = Field(default=None, ge=0, lt=10**18)
    """Start after this revision, such as a snapshot's. By default, start from now."""


@router.get(
    "/events",
    response_class=_EventStream,
    response_description="Server-sent events, each with its revision as id and an `Event` as data.",
    responses={200: {"model": Event}},
)
async def follow_events(
    request: Request,
    query: Annotated[EventQuery, Query()],
    last_event_id: Annotated[
        str, Header(description="Wins over `after`.", pattern="^[0-9]{0,18}$")
    ] = "",
) -> Response:
    """Follow every change, in revision order.

    A reader that has missed events which are no longer kept gets `resync`. It should then take
    `/v1/state`, and skip the events up to that snapshot's revision.
    """
    recent = service_of(request).sequencer.recent
    after = int(last_event_id) if last_event_id else query.after
    after = recent.newest if after is None else after
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no", "Lbag-After": str(after)}
    return _EventStream(_frames(recent, after), headers=headers)


async def _frames(recent: RecentEvents, revision: int) -> AsyncIterator[bytes]:
    # With no data this is no event, but a browser notes the id and gives it when it reconnects.
    yield b"id: %d\n\n" % revision
    while not recent.closed:
        lines = recent.after(revision)
        if lines is None:
            revision, lines = recent.newest - 1, [_RESYNC % recent.newest]
        numbered = enumerate(lines, revision + 1)
        yield b"".join(_FRAME % (id, *line.split(b" ", 1)) for id, line in numbered) or b":\n\n"
        revision += len(lines)
        await asyncio.sleep(0)  # A reader that is catching up must let the others in.
        with suppress(TimeoutError):
            async with asyncio.timeout(_QUIET_SECONDS):
                await recent.wait_beyond(revision)
