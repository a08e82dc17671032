"""One call and its retries, with no I/O: the part that the sync and async clients share."""

from dataclasses import dataclass, field
from random import uniform
from typing import Any, Generic, TypeVar, cast

import httpx
from pydantic import BaseModel, ValidationError
from pydantic_core import PydanticSerializationError, to_json

from lbag_client._errors import (
    ClientError,
    Timeout,
    UnexpectedReply,
    Unreachable,
    error_for,
    unsendable,
)
from lbag_client.models import Problem

DEFAULT_URL = "http://127.0.0.1:8000"
DEFAULT_TIMEOUT = 30.0
DEFAULT_RETRIES = 4

_FIRST_PAUSE_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 2.0
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout)
_TRY_AGAIN = (502, 503, 504)

T = TypeVar("T", bound=BaseModel | None)


@dataclass(frozen=True)
class Call(Generic[T]):
    """A request, and the model of its reply."""

    method: str
    path: str
    reply: type[T]
    body: Any = None
    query: dict[str, Any] = field(default_factory=dict)
    repeatable: bool = True
    """Whether it is safe to send again when an earlier try may have been carried out."""


def base_url(url: str) -> httpx.URL:
    try:
        parsed = httpx.URL(url)
    except httpx.InvalidURL as error:
        raise unsendable(f"url: {url!r} is not a URL ({error})") from None
    if parsed.scheme not in ("http", "https") or not parsed.host or (parsed.port or 0) > 65535:
        raise unsendable(f"url: {url!r} is not an address like {DEFAULT_URL}")
    return parsed


class Exchange(Generic[T]):
    """Send `request`; while `pause_after` gives a time, wait that long and send it again."""

    def __init__(self, http: httpx.Client | httpx.AsyncClient, call: Call[T], retries: int) -> None:
        self._call = call
        self._retries = retries
        self._tries = 0
        self._maybe_done = False
        try:
            content = None if call.body is None else to_json(call.body, exclude_none=True)
            headers = {} if content is None else {"Content-Type": "application/json"}
            self.request = http.build_request(
                call.method, call.path, params=call.query or None, content=content, headers=headers
            )
        except (PydanticSerializationError, UnicodeError, httpx.InvalidURL) as error:
            raise unsendable(f"the request cannot be encoded: {error}") from None

    def pause_after(self, outcome: httpx.Response | httpx.RequestError) -> float | None:
        """How long to wait before the next try, or None if this outcome is final."""
        if isinstance(outcome, httpx.Response) and outcome.status_code not in _TRY_AGAIN:
            return None
        self._maybe_done |= not isinstance(outcome, _NEVER_SENT)
        self._tries += 1
        if self._tries > self._retries or (self._maybe_done and not self._call.repeatable):
            return None
        pause = min(_FIRST_PAUSE_SECONDS * (1 << self._tries - 1), _LONGEST_PAUSE_SECONDS)
        return uniform(pause / 2, pause)

    def result(self, outcome: httpx.Response | httpx.RequestError) -> T:
        if isinstance(outcome, httpx.RequestError):
            kind = Timeout if isinstance(outcome, httpx.TimeoutException) else Unreachable
            cause = str(outcome) or type(outcome).__name__
            raise kind(f"no answer from {self._address}: {cause}") from outcome
        # If an earlier try got through, the connection is gone because we released it.
        released = self._call.method == "DELETE" and outcome.status_code == 404 and self._maybe_done
        if not (outcome.is_success or released):
            raise self._refusal(outcome)
        if not issubclass(self._call.reply, BaseModel):
            return cast("T", None)
        try:
            # Unknown fields are kept, so that a document can be read, edited and sent back whole.
            return cast("T", self._call.reply.model_validate_json(outcome.content, extra="allow"))
        except ValidationError as error:
            raise self._unexpected(outcome) from error

    @property
    def _address(self) -> str:
        return f"{self.request.url.scheme}://{self.request.url.netloc.decode()}"

    def _refusal(self, response: httpx.Response) -> ClientError:
        try:
            return error_for(Problem.model_validate_json(response.content, extra="allow"))
        except ValidationError:
            return self._unexpected(response)

    def _unexpected(self, response: httpx.Response) -> UnexpectedReply:
        return UnexpectedReply(
            f"{self._address} answered {self._call.method} {self._call.path} with status "
            f"{response.status_code}, but not as lbag-pce does"
        )
