"""One call and its retries, with no I/O: the part that the sync and async clients share."""

from dataclasses import dataclass, field
from random import uniform
from secrets import token_hex
from typing import Any, Generic, TypeVar, cast

import httpx
from pydantic import BaseModel, ValidationError
from pydantic_core import PydanticSerializationError, to_json

from lbag_client._errors import (
    Blocked,
    ClientError,
    NotFound,
    ServiceError,
    StalePath,
    Timeout,
    UnexpectedReply,
    Unreachable,
    error_for,
    in_doubt,
    unsendable,
)
from lbag_client._servers import Servers
from lbag_client.models import Problem, Reaction
from lbag_client.wire.base import as_received

_FIRST_PAUSE_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 1.0
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout, httpx.ProxyError)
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
    changes: str | None = None
    """What it changes, if anything, in words that can follow "check"."""
    repeatable: bool = True
    """Whether it is safe to send again when an earlier try may have been carried out."""
    retried: bool = True
    endless: bool = False
    """Whether it is retried without end, if the service has ever answered."""
    read_seconds: float | None = None
    """For a stream, in place of the client's timeout."""


class Exchange(Generic[T]):
    """Send `request`; while `pause_after` gives a time, wait that long and send `request` again."""

    def __init__(
        self, http: httpx.Client | httpx.AsyncClient, servers: Servers, call: Call[T]
    ) -> None:
        self._http, self._servers, self._call = http, servers, call
        self._tries = 0
        self._maybe_done = False
        # By this name the service finds what an earlier try did, which came after this revision.
        self._name = token_hex(8) if call.changes and call.repeatable else None
        self._after = servers.revision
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
        headers = {} if self._content is None else {"Content-Type": "application/json"}
        if name := self._name:
            headers["Lbag-Call"] = f"{name}; after={self._after}" if self._maybe_done else name
        self.request = self._http.build_request(
            call.method,
            str(self._servers.urls[server]).rstrip("/") + call.path,
            params=call.query or None,
            content=self._content,
            headers=headers,
        )
        if call.read_seconds:
            self.request.extensions["timeout"]["read"] = call.read_seconds

    def pause_after(self, outcome: httpx.Response | httpx.RequestError) -> float | None:
        """How long to wait before the next try, or None if this outcome is final."""
        servers, call = self._servers, self._call
        if isinstance(outcome, httpx.Response) and outcome.status_code not in _TRY_AGAIN:
            servers.current = self._server
            return None
        servers.current = (self._server + 1) % len(servers.urls)
        refusal = self._refusal(outcome) if isinstance(outcome, httpx.Response) else None
        code = refusal.code if isinstance(refusal, ServiceError) else None
        servers.have_answered |= code is not None
        if call.changes and not (code == "standby" or isinstance(outcome, _NEVER_SENT)):
            self._maybe_done = True
        self._tries += 1
        rounds, within_round = divmod(self._tries, len(servers.urls))
        is_endless = call.endless and servers.have_answered
        if rounds > (servers.retries if call.retried else 0) and not is_endless:
            return None
        if self._maybe_done and not call.repeatable:
            return None
        self._aim_at(servers.current)
        if within_round:
            return 0
        pause = min(_FIRST_PAUSE_SECONDS * (1 << min(rounds - 1, 10)), _LONGEST_PAUSE_SECONDS)
        return uniform(pause / 2, pause)

    def result(self, outcome: httpx.Response | httpx.RequestError) -> tuple[T, httpx.Response]:
        if isinstance(outcome, httpx.RequestError):
            kind = Timeout if isinstance(outcome, httpx.TimeoutException) else Unreachable
            cause = str(outcome) or type(outcome).__name__
            raise self._told(kind(f"no answer from {self._address}: {cause}")) from outcome
        if "Lbag-Certain" in outcome.headers:  # The answer accounts for the earlier tries too.
            self._maybe_done = False
        if outcome.is_success:
            return self._reply(outcome), outcome
        refusal = self._refusal(outcome)
        if self._maybe_done and self._call.method == "DELETE" and isinstance(refusal, NotFound):
            return cast("T", None), outcome  # It is gone, which is what was asked for.
        if isinstance(refusal, Blocked | StalePath):  # The service looks for the id first.
            raise refusal
        if outcome.status_code in _TRY_AGAIN:
            if not self._call.retried and isinstance(refusal, UnexpectedReply):
                raise Unreachable(str(refusal))  # A proxy speaks for a service that is away.
        elif outcome.is_server_error:
            self._maybe_done = True
        raise self._told(refusal)

    def _reply(self, response: httpx.Response) -> T:
        servers, model = self._servers, self._call.reply
        try:
            # Unknown fields are kept, so that a document can be read, edited and sent back whole.
            reply = (
                model.model_validate_json(response.content, extra="allow")
                if issubclass(model, BaseModel)
                else None
            )
        except ValidationError as error:
            self._maybe_done = True
            raise self._told(self._unexpected(response)) from error
        if self._maybe_done and self._is_empty_reaction(reply):
            raise self._told(Unreachable(f"a reply from {self._address} was lost"))
        servers.have_answered = True
        if reply is not None:
            servers.revision = max(servers.revision, vars(reply).get("revision", 0))
        return cast("T", reply)

    def _is_empty_reaction(self, reply: object) -> bool:
        """That is what a change of status gets if an earlier try has made it."""
        return isinstance(reply, Reaction) and "status" in self._call.body and not reply.connections

    def _told(self, error: ClientError) -> ClientError:
        """With any doubt about what was done."""
        changes = self._call.changes
        return in_doubt(error, changes) if changes and self._maybe_done else error

    @property
    def _address(self) -> str:
        return self._servers.describe(self._server)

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
