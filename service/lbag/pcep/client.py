"""The client's end of a session (the PCC), on asyncio. It can ask any PCE."""

import asyncio
import os
import ssl
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from itertools import count
from secrets import randbits
from time import monotonic
from typing import Self
from urllib.parse import urlsplit

from lbag.errors import LbagError
from lbag.pcep import codec
from lbag.pcep.codec import Message, NotificationType, PCErr, RequestParameters, Response
from lbag.pcep.session import Closed, Event, Opened, Role, Session, Settings, StartHandshake

STANDARD_PORT = 4189  # RFC 5440, section 5
_SECONDS_TO_PART = 2


class SessionLost(LbagError):
    """The session never came up, or has ended."""


class RequestRefused(LbagError):
    """The PCE answered a request with a PCErr, or canceled it with a PCNtf."""

    def __init__(self, answer: Message) -> None:
        self.errors = answer.all(codec.ErrorObject)
        words = "; ".join(f"{error}: {meaning_of(error)}" for error in self.errors)
        notices = [notice.type for notice in answer.all(codec.Notification)]
        overloaded = NotificationType.OVERLOAD in notices
        super().__init__(words or f"the PCE {'is overloaded' if overloaded else 'canceled it'}")


# By Error-Type: RFC 5440, section 9.12, and the RFCs that `ErrorCode` names.
_MEANINGS = {
    1: "the session could not be established",
    2: "the PCE lacks a capability that was needed",
    3: "the PCE does not know an object of the request",
    4: "the PCE cannot honor a part of the request",
    5: "the PCE's policy forbids the request",
    6: "a mandatory object is missing",
    7: "one request of a pair is missing",
    8: "the PCE does not know that request",
    9: "this address has a session with the PCE already",
    10: "an object of the request is invalid",
    19: "the operation is not allowed on this session",
    20: "the PCE could not take an LSP's report",
    21: "the PCE does not set up paths by RSVP-TE",
    25: "only one side uses TLS",
}


def meaning_of(error: codec.ErrorObject) -> str:
    return _MEANINGS.get(error.type, "an error of a type that this client does not know")


@dataclass(frozen=True)
class Pce:
    """Where a PCE is, and how to reach it."""

    host: str
    port: int = STANDARD_PORT
    tls: ssl.SSLContext | None = None
    source_address: str | None = None

    @classmethod
    def at(
        cls, text: str, tls: ssl.SSLContext | None = None, source_address: str | None = None
    ) -> Self:
        """From HOST or HOST:PORT, with brackets around an IPv6 address. Raises `ValueError`."""
        with suppress(ValueError):
            parts = urlsplit(f"//{text}")
            if parts.hostname and parts.netloc == text and "@" not in text and parts.port != 0:
                parts.hostname.encode("idna")
                return cls(parts.hostname, parts.port or STANDARD_PORT, tls, source_address)
        raise ValueError(f"{text!r} is not HOST:PORT, like 192.0.2.1:4189 or [::1]:4189")

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


@asynccontextmanager
async def session_with(
    pce: Pce,
    *,
    timeout: float,
    stateful: bool = False,
    on_report_refused: Callable[[codec.Lsp], None] = lambda _: None,
) -> AsyncIterator["Pcc"]:
    """A session that is up. It is lost if it takes `timeout` seconds to open, or to answer."""
    source = (pce.source_address, 0) if pce.source_address else None
    try:
        async with asyncio.timeout(timeout):
            reader, writer = await asyncio.open_connection(pce.host, pce.port, local_addr=source)
    except OSError as error:
        from_where = f" from {pce.source_address}" if source else ""
        raise SessionLost(f"cannot reach a PCE at {pce}{from_where}: {_cause(error)}") from None
    settings = Settings(stateful=stateful, tls=bool(pce.tls), opening_wait=timeout)
    pcc = Pcc(pce, settings, reader, writer, on_report_refused)
    try:
        await pcc.open()
        yield pcc
    finally:
        await pcc.close()


class Pcc:
    """Many tasks can ask at once. `session_with` makes one."""

    def __init__(
        self,
        pce: Pce,
        settings: Settings,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
        on_report_refused: Callable[[codec.Lsp], None],
    ) -> None:
        self._pce, self._reader, self._writer = pce, reader, writer
        self._on_report_refused = on_report_refused
        self._session = Session(Role.PCC, monotonic(), settings, session_id=randbits(8))
        self._request_ids = count(1)
        self._waiting: dict[int, asyncio.Future[Response | LbagError]] = {}
        self._listening: asyncio.Task[None] | None = None
        self._ended = asyncio.Event()
        self.lost: SessionLost | None = None

    @property
    def stateful(self) -> bool:
        return self._session.stateful

    def new_request(self, *, bidirectional: bool = False) -> RequestParameters:
        return RequestParameters(next(self._request_ids), bidirectional)

    def send(self, message: Message) -> None:
        """What is sent on a session that has ended goes nowhere, like what was on its way."""
        self._session.send(message, monotonic())
        self._flush()

    async def ask(self, *objects: codec.Object) -> list[Response]:
        """Sends one PCReq, and gives a response for each RP in it, in their order."""
        ids = [item.request_id for item in objects if isinstance(item, RequestParameters)]
        if self.lost:
            raise self.lost
        self.send(codec.PCReq(objects))
        answers = {id: asyncio.get_running_loop().create_future() for id in ids}
        self._waiting |= answers
        seconds, responses = self._session.settings.opening_wait, []
        try:
            async with asyncio.timeout(seconds):
                for answer in answers.values():
                    if isinstance(response := await answer, LbagError):
                        raise response
                    responses.append(response)
        except TimeoutError:
            raise self._end(f"no answer came in {seconds:g} s") from None
        finally:
            for id in ids:
                self._waiting.pop(id, None)
        return responses

    async def ended(self) -> SessionLost:
        await self._ended.wait()
        assert self.lost
        return self.lost

    async def open(self) -> None:
        while not isinstance(event := await self._next_event(), Opened):
            if isinstance(event, Closed):
                raise self._end(_why(event) + self._hint_about(event))
            if isinstance(event, StartHandshake):
                await self._shake_hands()
        self._listening = asyncio.create_task(self._listen())

    async def close(self) -> None:
        """Waits a moment for the PCE to hang up, so that it will take the next session at once."""
        was_up = self._listening and not self.lost
        self._end("it was closed")
        if self._listening:
            self._listening.cancel()
            await asyncio.wait([self._listening])
        with suppress(OSError):
            try:
                async with asyncio.timeout(_SECONDS_TO_PART):
                    while was_up and await self._reader.read(codec.MAX_LENGTH):
                        pass
            finally:
                self._writer.close()

    def _hint_about(self, closed: Closed) -> str:
        """A PCE that turns a client away does not say why."""
        if closed.error:
            is_invalid = closed.by_peer and closed.error.code is codec.ErrorCode.INVALID_OPEN
            return ". It may require TLS" * (is_invalid and not self._pce.tls)
        if self._pce.tls and self._session.received:  # In TLS 1.3, after the client's handshake.
            return ". It may want a client certificate that it trusts"
        return ". It may not allow this address" * (not self._session.received)

    async def _shake_hands(self) -> None:
        assert self._pce.tls
        try:
            await self._writer.start_tls(
                self._pce.tls,
                server_hostname=self._pce.host,
                ssl_handshake_timeout=self._session.settings.opening_wait,
            )
        except OSError as error:
            raise self._end(f"the TLS handshake failed: {_cause(error)}") from None
        self._session.tls_established(monotonic())

    async def _next_event(self) -> Event:
        session = self._session
        while True:
            event = session.next_event(monotonic())
            self._flush()
            if event is not None:
                return event
            waiting = asyncio.timeout(session.deadline and session.deadline - monotonic())
            try:
                async with waiting:
                    session.receive_data(await self._reader.read(codec.MAX_LENGTH))
            except OSError as error:
                if not waiting.expired():
                    return Closed(_cause(error))

    async def _listen(self) -> None:
        while not isinstance(event := await self._next_event(), Closed):
            match event:
                case codec.PCRep():
                    for response in codec.group_responses(event):
                        self._answer([response.rp.request_id] if response.rp else [], response)
                case PCErr() if lsp := event.first(codec.Lsp):
                    self._answer(_requests_in(event), RequestRefused(event))
                    self._on_report_refused(lsp)
                case PCErr():
                    self._answer(_requests_in(event) or list(self._waiting), RequestRefused(event))
                case codec.PCNtf():
                    self._answer(_requests_in(event), RequestRefused(event))
        self._end(_why(event))

    def _answer(self, request_ids: list[int], answer: Response | LbagError) -> None:
        for id in request_ids:
            if (waiting := self._waiting.pop(id, None)) and not waiting.done():
                waiting.set_result(answer)

    def _end(self, why: str) -> SessionLost:
        if not self.lost:
            verb = "ended" if self._listening else "did not open"
            self.lost = SessionLost(f"the session with {self._pce} {verb}: {why}")
            self._session.close()
            self._flush()
            self._answer(list(self._waiting), self.lost)
            self._ended.set()
        return self.lost

    def _flush(self) -> None:
        if (data := self._session.data_to_send()) and not self._writer.is_closing():
            self._writer.write(data)


def _requests_in(message: Message) -> list[int]:
    return [rp.request_id for rp in message.all(RequestParameters)]


def _why(closed: Closed) -> str:
    if closed.by_peer and closed.error:
        return f"{closed.reason}: {meaning_of(closed.error)}"
    return closed.reason


def _cause(error: OSError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"the PCE's certificate is not trusted ({error.verify_message})"
    if isinstance(error, ssl.SSLError):
        return str(error.reason or error).lower().replace("_", " ")
    if error.errno and error.errno > 0:  # asyncio's own text for it names no cause.
        return os.strerror(error.errno).lower()
    silent = "no answer came in time" if isinstance(error, TimeoutError) else "the peer hung up"
    return error.strerror or str(error) or silent
