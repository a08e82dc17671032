"""`/v1/history`"""

import re
from typing import Annotated, Literal

import orjson
from fastapi import Query, Request, Response
from pydantic import AwareDatetime, BeforeValidator

from lbag.api.dispatch import new_router, service_of
from lbag.api.paging import PageQuery
from lbag.api.replies import json_reply
from lbag.runtime import history
from lbag_client.wire.base import Id
from lbag_client.wire.replies import EventPage

_RFC_3339 = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)", re.I)

router = new_router("network")


def _check_time(text: str) -> str:
    """Pydantic alone would take `2030` for seconds after 1970."""
    if not _RFC_3339.fullmatch(text):
        raise ValueError("must be a time like 2030-01-31T12:00:00Z; in a URL, + is written %2B")
    return text


_Time = Annotated[AwareDatetime, BeforeValidator(_check_time)]


class HistoryQuery(PageQuery):
    since: _Time | None = None
    """Only those at this time or later."""
    until: _Time | None = None
    """Only those before this time."""
    connection: Id | None = None
    """Only those about the connection with this id, which may have been released."""
    link: Id | None = None
    """Only those that name this link, or change what crosses it."""
    actor: Id | None = None
    """Only those of this actor."""
    order: Literal["oldest", "newest"] = "oldest"
    """Which come first."""


@router.get("/history", response_model=EventPage)
async def list_history(request: Request, query: Annotated[HistoryQuery, Query()]) -> Response:
    """List past events, with when each happened and who made it happen."""
    sequencer = service_of(request).sequencer
    page = await history.page(
        sequencer,
        history.Filters(query.since, query.until, query.connection, query.link, query.actor),
        query.limit,
        after=None if query.cursor is None else int(query.cursor),
        newest_first=query.order == "newest",
    )
    return json_reply(
        {
            "items": list(map(orjson.Fragment, page.events)),
            "next_cursor": page.continues_after and str(page.continues_after),
            "revision": sequencer.recent.newest,
        }
    )
