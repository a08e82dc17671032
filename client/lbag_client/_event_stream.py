"""A reader's place in the event stream, with no I/O."""

from types import NoneType

import httpx
from httpx_sse import EventSource, ServerSentEvent
from pydantic import ValidationError

from lbag_client._errors import UnexpectedReply
from lbag_client._exchange import Call
from lbag_client.models import Event

PAUSE_SECONDS = 0.05
_LONGEST_SILENCE_SECONDS = 12  # The service says something every five.


class EventStream:
    def __init__(self, after: int | None) -> None:
        self._after = after

    def call(self) -> Call[None]:
        query = {} if self._after is None else {"after": self._after}
        return Call(
            "GET",
            "/v1/events",
            NoneType,
            query=query,
            endless=True,
            read_seconds=_LONGEST_SILENCE_SECONDS,
        )

    def opened(self, response: httpx.Response) -> EventSource:
        after = response.headers.get("Lbag-After", "")
        if not after.isdecimal():
            raise UnexpectedReply("/v1/events answered, but not as lbag-pce does")
        self._after = int(after)
        return EventSource(response)

    def received(self, message: ServerSentEvent) -> Event | None:
        if not message.data:
            return None
        try:
            event = Event.model_validate_json(message.data)
        except ValidationError as error:
            raise UnexpectedReply("/v1/events sent something that is not an event") from error
        self._after = event.revision
        return event
