"""One peer's connection, from its first byte to the last of its reports."""

import asyncio
import ssl
import time
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime
from logging import ERROR, INFO, WARNING
from typing import Protocol

from lbag.pcep import codec
from lbag.pcep.peer_log import log_about
from lbag.pcep.responder import Responder
from lbag.pcep.server.limits import Limits
from lbag.pcep.server.line import Line
from lbag.pcep.server.pending import Pending, Waiting
from lbag.pcep.session import Closed, Event, Opened, Role, Session, StartHandshake, State
from lbag.runtime.sequencer import NotActive, actor
from lbag.runtime.service import Service
from lbag.store.errors import StoreError
from lbag_client.wire.pcep import PcepSession


class Host(Protocol):
    """What a conversation needs of the server."""

    service: Service
    limits: Limits
    tls: ssl.SSLContext | None
    is_stopping: bool

    async def wait_for_room(self, conversation: "Conversation") -> None:
        """Closes it if it can have no session."""

    def admit(self, conversation: "Conversation") -> bool:
        """Its session is up. Closes it if another has taken the room meanwhile."""


class Conversation:
    """Input is read in callbacks, a piece at a turn of the loop, and `run` answers it in order.

    So keepalives and cancellations get through while an answer waits for the writer.
    """

    def __init__(self, host: Host, line: Line, peer: str, port: int, number: int) -> None:
        self.line, self.peer, self._port, self._host = line, peer, port, host
        self._connected_at = datetime.fromtimestamp(host.service.clock(), UTC)
        settings = replace(host.limits.session, tls=host.tls is not None)
        self._session = Session(Role.PCE, time.monotonic(), settings, number)
        self._pending = Pending(host.limits)
        self._responder: Responder | None = None
        self._certificate_subject: str | None = None
        self._listening = host.tls is not None  # For its StartTLS. Its Open has to wait for room.
        self._needs_input = True
        self._bytes_read = 0  # Since the last message that became pending.
        self._next_turn: asyncio.Handle | None = None
        self._abandoned = False
        self._news = asyncio.Event()
        self.finished = asyncio.Event()
        """It will ask nothing more of the writer."""
        line.on_input = self._keep_reading

    @property
    def is_closed(self) -> bool:
        return self._session.state is State.CLOSED

    async def run(self) -> None:
        actor.set(f"pcep:{self.peer}")
        try:
            if self._host.tls:
                await self._start_tls(self._host.tls)
            self._flush()
            await self._host.wait_for_room(self)
            self._listening = True
            self._read()
            await self._answer_all()
        except (NotActive, StoreError) as error:
            self.close(str(error))
        except Exception as error:
            self._fail(error)
        finally:
            self._flush()
            self.finished.set()

    def close(self, reason: str, error: codec.ErrorCode | None = None) -> None:
        """End the session, and leave undone whatever is pending."""
        self._abandoned = True
        self._session.close(reason, error)
        self._flush()
        self._take_last_events()

    def _fail(self, bug: Exception) -> None:
        log_about(self.peer, ERROR, "the service has a bug", bug)
        self.close("the service failed")

    def probe(self) -> None:
        """A host that has restarted answers this with a reset, which ends the session."""
        if self.line.blocked_since is None:
            self._session.send(codec.Keepalive(), time.monotonic())
            self._flush()

    def keep_time(self) -> None:
        now, since = time.monotonic(), self.line.blocked_since
        if since is not None and (self.is_closed or now - since > self._host.limits.unread_seconds):
            self._session.close("the peer does not read what it is sent")
            self.line.abort()
            self._take_last_events()
        self._keep_reading()
        self._session.keep_alive(now)
        self._flush()

    # Reading

    def _keep_reading(self) -> None:
        if self._next_turn is None:
            self._read()

    def _read(self) -> None:
        self._next_turn = None
        if self._listening and not self.is_closed:
            try:
                self._read_a_piece()
            except Exception as error:  # The caller may be the timer that all sessions share.
                self._fail(error)

    def _read_a_piece(self) -> None:
        """It pauses only after a message, since the session then stops the peer's dead timer."""
        if self._needs_input and self.line.has_input:
            piece = self.line.read()
            self._bytes_read += len(piece)
            self._session.receive_data(piece)
        now = time.monotonic()
        while self._listening and not self._pending.is_full:
            event = self._session.next_event(now)
            self._needs_input = event is None
            if event is None:
                if self.line.has_input and not self.is_closed:
                    self._next_turn = asyncio.get_running_loop().call_soon(self._read)
                break
            self._take(event)
        self._flush()
        self._take_last_events()

    def _take_last_events(self) -> None:
        while self.is_closed and (event := self._session.next_event(time.monotonic())):
            self._take(event)

    def _take(self, event: Event) -> None:
        match event:
            case codec.PCReq() | codec.PCRpt():
                self._pending.add(event, self._bytes_read)
                self._bytes_read = 0
            case codec.PCNtf():
                self._pending.heed(event)
            case codec.PCErr():
                log_about(
                    self.peer, WARNING, f"it sent {event.first(codec.ErrorObject) or 'PCErr'}"
                )
            case StartHandshake():
                self._listening = False
                self.line.stop_reading()
            case Opened(stateful=stateful) if self._host.admit(self):
                self._responder = Responder(self._host.service, self.peer, stateful)
                log_about(
                    self.peer, INFO, f"a {'stateful' if stateful else 'stateless'} session is up"
                )
            case Closed():
                is_routine = (event.by_peer and not event.error) or self._host.is_stopping
                log_about(self.peer, INFO if is_routine else WARNING, f"closed: {event.reason}")
        self._news.set()

    async def _wait_for_news(self) -> None:
        self._news.clear()
        await self._news.wait()

    async def _start_tls(self, context: ssl.SSLContext) -> None:
        while self._session.state is State.START_TLS_WAIT:
            await self._wait_for_news()
        if self.is_closed:
            return
        try:
            seconds = self._session.settings.opening_wait
            self._certificate_subject = await self.line.start_tls(context, seconds)
        except OSError as error:
            self.close(f"the TLS handshake failed: {str(error) or 'the connection was closed'}")
        else:
            self._session.tls_established(time.monotonic())
            self._needs_input = True

    # Answering

    async def _answer_all(self) -> None:
        while not self._abandoned and (self._pending or not self.is_closed):
            if not self._pending:
                await self._wait_for_news()
                continue
            waiting = self._pending.take()
            await self._answer(waiting)
            was_full = self._pending.is_full
            self._pending.done(waiting)
            if was_full:
                self._keep_reading()
            if self._pending:
                await asyncio.sleep(0)  # An answer need not have waited for anything.

    async def _answer(self, waiting: Waiting) -> None:
        if self.line.blocked_since is not None and not self.is_closed:
            await self.line.until_writable()
        message = waiting.still_asked()
        # A report says what is lit, so it counts even when nobody is left to hear the answer.
        if isinstance(message, codec.PCReq) and (self.is_closed or self.line.is_lost):
            return
        if message is None or self._responder is None or self._abandoned:
            return
        replies = await self._responder.answer(message)
        now = time.monotonic()
        for reply in filter(waiting.still_wants, replies):
            self._session.send(reply, now)
            self._abandoned |= isinstance(reply, codec.Close)
        # A write wakes the peer, and it is quicker to finish this turn's other answers first.
        asyncio.get_running_loop().call_soon(self._flush)
        self._take_last_events()

    def _flush(self) -> None:
        self.line.write(self._session.data_to_send())

    # What REST and the metrics show

    def describe(self) -> PcepSession:
        session, responder, counts = self._session, self._responder, self.counts()
        return PcepSession(
            peer=self.peer,
            port=self._port,
            state=self.state,
            connected_at=self._connected_at,
            stateful=session.stateful,
            synchronized=bool(responder and session.stateful and responder.synchronized),
            tls=self._certificate_subject is not None,
            certificate_subject=self._certificate_subject,
            requests=counts["requests"],
            no_paths=counts["no_paths"],
            reports=counts["reports"],
            pending=self._pending.count,
            errors_sent=counts["errors_sent"],
            errors_received=counts["errors_received"],
        )

    @property
    def state(self) -> str:
        return "closing" if self.is_closed else "up" if self._responder else "opening"

    def counts(self) -> Counter[str]:
        session, responder = self._session, self._responder
        counts = Counter(
            errors_sent=session.sent["PCErr"], errors_received=session.received["PCErr"]
        )
        if responder:
            counts.update(
                sessions_opened=1,
                requests=responder.requests,
                no_paths=responder.no_paths,
                reports=responder.reports,
            )
        return counts
