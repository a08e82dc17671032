"""One call and its retries, with no I/O: the part that the sync and async clients share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from random import uniform
from typing import Any, Generic, TypeVar, cast

import httpx
from pydantic import BaseModel, ValidationError
from pydantic_core import PydanticSerializationError, to_json

from lbag_client._errors import (
    ClientError,
    ServiceError,
    Timeout,
    UnexpectedReply,
    Unreachable,
    error_for,
    unsendable,
)
from lbag_client.defaults import DEFAULT_URL
from lbag_client.models import Problem
from lbag_client.wire.base import as_received

_FIRST_PAUSE_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 1.0
_RETRIES = 4
_RETRIES_FOR_A_TAKEOVER = 20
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
    retried: bool = True
    read_seconds: float | None = None
    """For a stream, in place of the client's timeout."""


def _base_url(url: str) -> httpx.URL:
    try:
        parsed = httpx.URL(url)
    except httpx.InvalidURL as error:
        raise unsendable(f"url: {url!r} is not a URL ({error})") from None
    if parsed.scheme not in ("http", "https") or not parsed.host or (parsed.port or 0) > 65535:
        raise unsendable(f"url: {url!r} is not an address like {DEFAULT_URL}")
    return parsed


class Servers:
    """The instances of one service, and the one that answered last."""

    def __init__(self, urls: str | Sequence[str], retries: int | None) -> None:
        self.urls = [_base_url(url) for url in ([urls] if isinstance(urls, str) else urls)]
        if not self.urls:
            raise unsendable("url: give at least one")
        usual = _RETRIES if len(self.urls) == 1 else _RETRIES_FOR_A_TAKEOVER
        self.retries = usual if retries is None else retries
        self.current = 0


def token_header(token: str | None) -> dict[str, str]:
    if token is None:
        return {}
    if not re.fullmatch(r"[!-~]+", token):
        raise unsendable("token: must be ASCII, not empty, and have no spaces")
    return {"Authorization": f"Bearer {token}"}


class Exchange(Generic[T]):
    """Send `request`; while `pause_after` gives a time, wait that long and send `request` again."""

    def __init__(
        self, http: httpx.Client | httpx.AsyncClient, servers: Servers, call: Call[T]
    ) -> None:
        self._http, self._servers, self._call = http, servers, call
        self._tries = 0
        self._maybe_done = False
        try:
            self._content = None if call.body is None else to_json(as_received(call.body))
            self._aim_at(servers.current)
        except (
            PydanticSerializationError,
            RecursionError,
            UnicodeError,
            httpx.InvalidURL,
        ) as error:
            raise unsendable(f"the request cannot be encoded: {error}") from None

    def _aim_at(self, server: int) -> None:
        self._server, call = server, self._call
        self.request = self._http.build_request(
            call.method,
            str(self._servers.urls[server]).rstrip("/") + call.path,
            params=call.query or None,
            content=self._content,
            headers=None if self._content is None else {"Content-Type": "application/json"},
        )
        if call.read_seconds:
            self.request.extensions["timeout"]["read"] = call.read_seconds

    def pause_after(self, outcome: httpx.Response | httpx.RequestError) -> float | None:
        """How long to wait before the next try, or None if this outcome is final."""
        servers = self._servers
        if isinstance(outcome, httpx.Response) and outcome.status_code not in _TRY_AGAIN:
            servers.current = self._server
            return None
        servers.current = (self._server + 1) % len(servers.urls)
        self._maybe_done |= not self._surely_not_done(outcome)
        self._tries += 1
        rounds, within_round = divmod(self._tries, len(servers.urls))
        if rounds > (servers.retries if self._call.retried else 0):
            return None
        if self._maybe_done and not self._call.repeatable:
            return None
        self._aim_at(servers.current)
        if within_round:
            return 0
        pause = min(_FIRST_PAUSE_SECONDS * (1 << min(rounds - 1, 10)), _LONGEST_PAUSE_SECONDS)
        return uniform(pause / 2, pause)

    def _surely_not_done(self, outcome: httpx.Response | httpx.RequestError) -> bool:
        if isinstance(outcome, httpx.RequestError):
            return isinstance(outcome, _NEVER_SENT)
        refusal = self._refusal(outcome)
        return isinstance(refusal, ServiceError) and refusal.code == "standby"

    def result(self, outcome: httpx.Response | httpx.RequestError) -> tuple[T, httpx.Response]:
        if isinstance(outcome, httpx.RequestError):
            kind = Timeout if isinstance(outcome, httpx.TimeoutException) else Unreachable
            cause = str(outcome) or type(outcome).__name__
            raise kind(f"no answer from {self._address}: {cause}") from outcome
        # If an earlier try got through, the connection is gone because we released it.
        released = self._call.method == "DELETE" and outcome.status_code == 404 and self._maybe_done
        if not (outcome.is_success or released):
            raise self._refusal(outcome)
        if not issubclass(self._call.reply, BaseModel):
            return cast("T", None), outcome
        try:
            # Unknown fields are kept, so that a document can be read, edited and sent back whole.
            return cast(
                "T", self._call.reply.model_validate_json(outcome.content, extra="allow")
            ), outcome
        except ValidationError as error:
            raise self._unexpected(outcome) from error

    @property
    def _address(self) -> str:
        return f"{self.request.url.scheme}://{self.request.url.netloc.decode()}"

    def _refusal(self, response: httpx.Response) -> ClientError:
        try:
            return error_for(Problem.model_validate_json(response.content))
        except ValidationError:
            return self._unexpected(response)

    def _unexpected(self, response: httpx.Response) -> UnexpectedReply:
        return UnexpectedReply(
            f"{self._address} answered {self._call.method} {self._call.path} with status "
            f"{response.status_code}, but not as lbag-pce does"
        )
