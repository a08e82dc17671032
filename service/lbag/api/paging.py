"""Lists, a page at a time."""

from collections.abc import Callable, Hashable
from itertools import islice
from typing import TypeVar

from fastapi import Response
from pydantic import Field

from lbag.api.replies import json_reply
from lbag.engine.records.views import View
from lbag.engine.state import State
from lbag.errors import InvalidInput
from lbag.runtime.listing import Listing
from lbag_client.wire.base import Strict

MAX_LIMIT = 1_000

T = TypeVar("T")


class PageQuery(Strict):
    limit: int = Field(default=100, ge=1, le=MAX_LIMIT)
    cursor: str | None = Field(default=None, pattern=r"^[0-9]{1,18}$")
    """The `next_cursor` of the page before."""


def page_reply(
    state: State,
    query: PageQuery,
    listing: Listing[T],
    describe: Callable[[T], View],
    /,
    **wanted: Hashable,
) -> Response:
    """A cursor is the position of an item, so others may come and go between pages."""
    after = -1 if query.cursor is None else int(query.cursor)
    found = list(islice(listing.after(after, **wanted), query.limit + 1))
    shown = found[: query.limit]
    return json_reply(
        {
            "items": [describe(item) for _, item in shown],
            "next_cursor": str(shown[-1][0]) if len(found) > query.limit else None,
            "revision": state.revision,
        }
    )


def node_filter(state: State, id: str | None, field: str) -> str | None:
    return None if id is None else state.network.node(id, field).id


def link_filter(state: State, id: str | None) -> str | None:
    if id is not None and id not in state.network.links:
        raise InvalidInput("link", f"there is no link {id!r}")
    return id
