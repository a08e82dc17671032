"""Who may connect, and who gets a session."""

import asyncio
import socket
import ssl
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from contextvars import Context
from ipaddress import IPv4Network, IPv6Network, ip_address
from itertools import count
from logging import INFO, WARNING

from lbag.pcep.codec import ErrorCode
from lbag.pcep.peer_log import Rationing, log, log_about
from lbag.pcep.server.conversation import Conversation
from lbag.pcep.server.limits import Limits
from lbag.pcep.server.line import Line
from lbag.pcep.server.metrics import PcepMetrics, Refusal
from lbag.runtime.listening import address_of
from lbag.runtime.sequencer import NotActive, Sequencer
from lbag.runtime.service import Service
from lbag_client.wire.pcep import PcepSession

_TICK_SECONDS = 0.1
_STOP_SECONDS = 2
# FRR discards a PCErr if the connection closes before it has got round to reading it.
_REFUSAL_SECONDS = 0.1


class PcepServer:
    """With no `peers`, anyone who can reach the socket may connect."""

    def __init__(
        self,
        service: Service,
        listener: socket.socket,
        peers: Sequence[IPv4Network | IPv6Network] = (),
        tls: ssl.SSLContext | None = None,
        limits: Limits | None = None,
    ) -> None:
        self.service, self.tls, self.limits = service, tls, limits or Limits()
        self.address = address_of(listener)
        self.is_stopping = False
        self._listener, self._peers = listener, peers
        self._conversations: dict[Conversation, asyncio.Task[None]] = {}  # Oldest first.
        self._sessions: dict[str, Conversation] = {}
        self._sessionless: dict[Conversation, None] = {}  # Oldest first.
        self._sequencer: Sequencer | None = None  # The one that the sessions were opened under.
        self._numbers = count()
        self._log_rationing = Rationing(self.limits.log_lines, self.limits.log_lines_per_peer)
        self._metrics = PcepMetrics(self._conversations)
        service.metrics.add(self._metrics)

    def sessions(self) -> list[PcepSession]:
        return [conversation.describe() for conversation in self._conversations]

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        server = await asyncio.get_running_loop().create_server(
            lambda: Line(self._accept), sock=self._listener, backlog=self.limits.sessionless
        )
        log.addFilter(self._log_rationing)
        timer = asyncio.create_task(self._keep_time())
        try:
            yield
        finally:
            self.is_stopping = True
            server.close()
            timer.cancel()
            self._close_all("the service is stopping")
            if tasks := list(self._conversations.values()):
                _, late = await asyncio.wait(tasks, timeout=_STOP_SECONDS)
                for task in late:
                    task.cancel()
                await asyncio.wait(tasks)
            log.removeFilter(self._log_rationing)
            self._log_rationing.start_again()

    async def _keep_time(self) -> None:
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            self._follow_role()
            self._log_rationing.keep_time()
            for conversation in list(self._conversations):
                conversation.keep_time()

    def _follow_role(self) -> None:
        """It asks, because a hold on the database can run out with nothing to say so."""
        sequencer = None
        with suppress(NotActive):
            sequencer = self.service.sequencer
        if sequencer is not self._sequencer:
            self._close_all("this instance is no longer active")
            self._sequencer = sequencer

    def _close_all(self, reason: str) -> None:
        for conversation in list(self._conversations):
            conversation.close(reason)

    # Connections

    def _accept(self, line: Line) -> None:
        if line.address is None:  # It is gone already.
            line.abort()
            return
        address = ip_address(line.address[0])
        address = getattr(address, "ipv4_mapped", None) or address
        peer = str(address)
        self._follow_role()
        if self._peers and not any(address in network for network in self._peers):
            self._turn_away(line, peer, "not_a_peer", "no --pcep-peer has its address")
        elif self._sequencer is None:
            self._turn_away(line, peer, "standby", "this instance is not active")
        elif self._sequencer.engine.state.network.document.grid is None:
            self._turn_away(line, peer, "no_grid", "the network has no grid")
        else:
            self._displace_oldest(peer)
            conversation = Conversation(self, line, peer, line.address[1], next(self._numbers))
            self._sessionless[conversation] = None
            task = asyncio.create_task(self._converse(conversation), context=Context())
            task.add_done_callback(lambda _: self._forget(conversation))
            self._conversations[conversation] = task

    def _turn_away(self, line: Line, peer: str, refusal: Refusal, why: str) -> None:
        self._metrics.refused[refusal] += 1
        log_about(peer, INFO if refusal == "standby" else WARNING, f"refused: {why}")
        line.abort()

    def _displace_oldest(self, peer: str) -> None:
        """Were the newest refused instead, a few idle connections could keep a peer out."""
        rivals = [other for other in self._sessionless if other.peer == peer]
        if len(rivals) < self.limits.sessionless_per_peer:
            if len(self._sessionless) < self.limits.sessionless:
                return
            rivals = list(self._sessionless)
        oldest = rivals[0]
        self._metrics.refused["limit"] += not oldest.is_closed
        oldest.close("too many connections have no session")
        del self._sessionless[oldest]
        self._conversations[oldest].cancel()

    async def _converse(self, conversation: Conversation) -> None:
        await conversation.run()
        if self._sessions.get(conversation.peer) is conversation:
            del self._sessions[conversation.peer]
            self._displace_oldest(conversation.peer)
            self._sessionless[conversation] = None
        elif conversation.counts()["errors_sent"]:
            await asyncio.sleep(_REFUSAL_SECONDS)
        await conversation.line.hang_up()

    def _forget(self, conversation: Conversation) -> None:
        conversation.line.abort()
        del self._conversations[conversation]
        self._sessionless.pop(conversation, None)
        self._metrics.of_the_ended += conversation.counts()

    # Sessions

    async def wait_for_room(self, conversation: Conversation) -> None:
        """A peer's earlier session is preserved (RFC 5440, section 7.15), unless it proves dead."""
        if not conversation.is_closed and (earlier := self._sessions.get(conversation.peer)):
            earlier.probe()
            with suppress(TimeoutError):
                await asyncio.wait_for(earlier.finished.wait(), self.limits.probe_seconds)
            if earlier.is_closed or earlier.line.is_lost:
                await earlier.finished.wait()  # Its last reports come before the new session's.
        self._close_if_no_room(conversation)

    def admit(self, conversation: Conversation) -> bool:
        self._close_if_no_room(conversation)
        if conversation.is_closed:
            return False
        del self._sessionless[conversation]
        self._sessions[conversation.peer] = conversation
        return True

    def _close_if_no_room(self, conversation: Conversation) -> None:
        if conversation.is_closed:
            return
        if conversation.peer in self._sessions:
            self._metrics.refused["second_session"] += 1
            conversation.close("it has a session already", ErrorCode.SECOND_SESSION)
        elif len(self._sessions) >= self.limits.sessions:
            self._metrics.refused["limit"] += 1
            conversation.close("there are too many sessions", ErrorCode.UNACCEPTABLE_OPEN)
