"""The PCEP state machine (RFC 5440, appendix A), for either role, with no I/O and no clock.

Make a `Session` when the TCP connection is up, and then, until the event is `Closed`:

    event = session.next_event(now)
    write(session.data_to_send())
    if event is None:
        session.receive_data(read(until=session.deadline))  # or nothing, if the deadline came first

Nothing happens between calls, so a caller that takes no events has stopped reading. If it is busy
with one message for long, it calls `keep_alive` at `keepalive_due`, and the peer is not blamed
for that time. Times are seconds on any clock that does not go back.
"""

from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from lbag.pcep import codec
from lbag.pcep.codec import (
    Close,
    CloseObject,
    CloseReason,
    ErrorCode,
    ErrorObject,
    Keepalive,
    MalformedMessage,
    Message,
    NotificationType,
    Object,
    Open,
    OpenObject,
    PathSetupType,
    PathSetupTypeCapability,
    PCErr,
    PCNtf,
    PCRep,
    PCReq,
    PCRpt,
    RequestParameters,
    SetupType,
    Srp,
    StartTls,
    StatefulCapability,
    Svec,
)

_MINUTE = 60.0
_LONGEST_TIMER = 255
_CANCELING = NotificationType.REQUEST_CANCELED, NotificationType.OVERLOAD


class Role(Enum):
    PCE = "pce"
    PCC = "pcc"


class State(Enum):
    START_TLS_WAIT = "start_tls_wait"
    TLS_HANDSHAKE = "tls_handshake"
    OPEN_WAIT = "open_wait"
    KEEP_WAIT = "keep_wait"
    UP = "up"
    CLOSED = "closed"


@dataclass(frozen=True, slots=True)
class Settings:
    """The defaults are those of RFC 5440. A `keepalive` or `dead_timer` of 0 turns it off."""

    keepalive: int = 30
    dead_timer: int = 120
    stateful: bool = True
    tls: bool = False  # if set, a peer without TLS is refused
    opening_wait: float = 60  # StartTLSWait, the TLS handshake, OpenWait and KeepWait, each
    message_wait: float = 60  # for the rest of a message that has begun; not in the RFC
    max_message_length: int = codec.MAX_LENGTH
    max_unknown_messages: int = 5  # this many in a minute end the session
    max_unknown_requests: int = 5


@dataclass(frozen=True, slots=True)
class StartHandshake:
    """Write what there is to send, read no more, do the TLS handshake, call `tls_established`."""


@dataclass(frozen=True, slots=True)
class Opened:
    """The session is up. It is `stateful` if both sides said that they are."""

    peer: OpenObject
    stateful: bool


@dataclass(frozen=True, slots=True)
class Closed:
    """The last event. Write what there is to send, and close the connection.

    `error` and `close_reason` are those of the PCErr and the Close that ended the session, from
    whichever side. `reason` is for people, and has none of the peer's text in it.
    """

    reason: str
    by_peer: bool = False
    error: ErrorObject | None = None
    close_reason: int | None = None


# A message is a PCReq or a PCRpt for a PCE, a PCRep for a PCC, or a PCErr or a PCNtf for either.
Event = StartHandshake | Opened | Message | Closed


class _RateLimit:
    def __init__(self, per_minute: int) -> None:
        self._times: deque[float] = deque(maxlen=max(per_minute, 1))

    def is_reached_by_one_at(self, now: float) -> bool:
        self._times.append(now)
        return len(self._times) == self._times.maxlen and now - self._times[0] < _MINUTE


class Session:
    """One end of one connection. `sent` and `received` count messages by their class's name."""

    def __init__(
        self, role: Role, now: float, settings: Settings | None = None, session_id: int = 0
    ) -> None:
        self.role = role
        self.settings = settings = settings or Settings()
        self.local = OpenObject(
            settings.keepalive,
            settings.dead_timer if settings.keepalive else 0,
            session_id % 256,
            (StatefulCapability(),) * settings.stateful + (PathSetupTypeCapability(),),
        )
        self.peer: OpenObject | None = None  # the RFC's RemoteOK, once it is set
        self.stateful = False
        self.sent: Counter[str] = Counter()
        self.received: Counter[str] = Counter()

        self._now = self._sent_at = self._heard_at = now
        self._waiting = True  # False while the caller is busy with a message
        self._incomplete_since: float | None = None
        self._incoming = bytearray()
        self._outgoing: list[bytes] = []
        self._at_end = False
        self._events: deque[Event] = deque()
        self._acknowledged = False  # LocalOK
        self._proposed = self._took_proposal = False  # OpenRetry, each way
        self._pending_requests: set[int] = set()
        self._unknown_messages = _RateLimit(settings.max_unknown_messages)
        self._unknown_requests = _RateLimit(settings.max_unknown_requests)

        if settings.tls:
            self._enter(State.START_TLS_WAIT)
            # A PCE answers later, so that no handshake bytes can come in one read with a StartTLS.
            if role is Role.PCC:
                self._send(StartTls())
        else:
            self._send_open()

    @property
    def wants_data(self) -> bool:
        """False while enough for the longest message is unread. It is True after a None event."""
        return len(self._incoming) < codec.MAX_LENGTH

    def receive_data(self, data: bytes) -> None:
        """Takes what was read. Empty `data` means that the peer has closed the connection."""
        if not data:
            self._at_end = True
        elif not self.wants_data:
            raise BufferError("take the session's events before giving it more data")
        elif self.state is not State.CLOSED:
            self._incoming += data

    def next_event(self, now: float) -> Event | None:
        """The next event, or None until there is more data or the `deadline` has come."""
        self._now = now
        while not self._events and self.state is not State.CLOSED:
            if not self._waiting:
                self._waiting, self._heard_at = True, now
            if self.state is State.TLS_HANDSHAKE or not self._read_message():
                self._wait()
                break
        self.keep_alive(now)
        return self._events.popleft() if self._events else None

    def send(self, message: Message, now: float) -> None:
        """Queues a message. A Close ends the session, and whatever comes after it is dropped."""
        self._now = now
        if isinstance(message, Close):
            self.close(close_reason=(message.first(CloseObject) or CloseObject()).reason)
        elif self.state is State.UP:
            self._send(message)
            if isinstance(message, PCReq):
                self._pending_requests.update(message.request_ids)
        elif self.state is not State.CLOSED:
            raise RuntimeError(f"cannot send {type(message).__name__} before the session is up")

    def data_to_send(self) -> bytes:
        data = b"".join(self._outgoing)
        self._outgoing.clear()
        return data

    def tls_established(self, now: float) -> None:
        self._now = now
        if self.state is State.TLS_HANDSHAKE:
            self._send_open()

    def close(
        self,
        reason: str = "closed by this side",
        error: ErrorCode | None = None,
        close_reason: int = CloseReason.NO_EXPLANATION,
    ) -> None:
        """Sends the error, and a Close if the session is up (RFC 5440, section 4.2.7)."""
        if self.state is State.CLOSED:
            return
        sent_error = None
        if error and self.state is not State.TLS_HANDSHAKE:
            sent_error = ErrorObject.of(error)
            self._send(PCErr.of(sent_error))
        if is_up := self.state is State.UP:
            self._send(Close.of(close_reason))
        self._end(Closed(reason, False, sent_error, close_reason if is_up else None))

    @property
    def deadline(self) -> float | None:
        """When to call `next_event` again if no data comes."""
        times = self.keepalive_due, self._expires_at, self._truncated_at
        return min((time for time in times if time is not None), default=None)

    @property
    def keepalive_due(self) -> float | None:
        if self.state is State.UP and self.local.keepalive:
            return self._sent_at + self.local.keepalive
        return None

    def keep_alive(self, now: float) -> None:
        """Queues a Keepalive if one is due. `next_event` does this too."""
        self._now = now
        if _has_come(self.keepalive_due, now):
            self._send(Keepalive())

    # Reading and waiting

    def _read_message(self) -> bool:
        try:
            length = codec.message_length(self._incoming)
            if length and length > self.settings.max_message_length:
                most = self.settings.max_message_length
                raise MalformedMessage(f"it has {length:,} bytes, and the limit is {most:,}")
            if length is None or length > len(self._incoming):
                return False
            message = codec.decode(bytes(self._incoming[:length]))
        except MalformedMessage as error:
            self._malformed(str(error), error.code)
            return False
        del self._incoming[:length]
        self._waiting, self._heard_at, self._incomplete_since = False, self._now, None
        self.received[type(message).__name__] += 1
        row = _TRANSITIONS[self.state]
        row.get(type(message), row[Message])(self, message)
        return True

    def _wait(self) -> None:
        if self.state is State.CLOSED:
            return
        incomplete = bool(self._incoming) and self.state is not State.TLS_HANDSHAKE
        if incomplete and self._incomplete_since is None:
            self._incomplete_since = self._now
        if incomplete and (self._at_end or _has_come(self._truncated_at, self._now)):
            self._malformed(f"it stops after {len(self._incoming):,} bytes")
        elif self._at_end:
            self._end(Closed("the peer closed the connection", by_peer=True))
        elif _has_come(self._expires_at, self._now):
            self.close(*_TIMEOUTS[self.state], CloseReason.DEAD_TIMER_EXPIRED)

    @property
    def _expires_at(self) -> float | None:
        if self.state is State.CLOSED:
            return None
        if self.state is not State.UP:
            return self._entered_at + self.settings.opening_wait
        if self.peer and self.peer.keepalive and self.peer.dead_timer:
            return self._heard_at + self.peer.dead_timer
        return None

    @property
    def _truncated_at(self) -> float | None:
        since = self._incomplete_since
        return None if since is None else since + self.settings.message_wait

    def _malformed(self, why: str, code: ErrorCode = ErrorCode.INVALID_OPEN) -> None:
        error = None if self.state is State.UP else code
        self.close(f"malformed message: {why}", error, CloseReason.MALFORMED_MESSAGE)

    def _send(self, message: Message) -> None:
        self._outgoing.append(codec.encode(message))
        self._sent_at = self._now
        self.sent[type(message).__name__] += 1

    def _enter(self, state: State) -> None:
        self.state: State = state
        self._entered_at = self._now

    def _end(self, event: Closed) -> None:
        self._enter(State.CLOSED)
        self._incoming.clear()
        self._incomplete_since = None
        self._events.append(event)

    # Starting TLS (RFC 8253, section 3.2)

    def _start_tls(self, message: StartTls) -> None:
        if message.objects or self._incoming:
            # What came in the clear must never pass for something that came over TLS.
            self.close("the peer sent more than StartTLS", ErrorCode.START_TLS_EXPECTED)
            return
        if self.role is Role.PCE:
            self._send(StartTls())
        self._enter(State.TLS_HANDSHAKE)
        self._events.append(StartHandshake())

    def _refuse_open_without_tls(self, _: Open) -> None:
        self.close("the peer does not use TLS", ErrorCode.INVALID_OPEN)

    def _refuse_before_tls(self, message: Message) -> None:
        self.close(f"{type(message).__name__} came before StartTLS", ErrorCode.START_TLS_EXPECTED)

    def _refuse_start_tls(self, _: StartTls) -> None:
        if self.received.total() == 1:
            self.close("the peer wants TLS, which is off here", ErrorCode.TLS_UNAVAILABLE)
        else:
            self.close("StartTLS came after other messages", ErrorCode.LATE_START_TLS)

    # Opening

    def _send_open(self) -> None:
        self._send(Open((self.local,)))
        self._enter(State.KEEP_WAIT if self.peer else State.OPEN_WAIT)

    def _consider_open(self, message: Open) -> None:
        offers = message.all(OpenObject)
        if len(offers) != 1:
            self._malformed(f"an Open has {len(offers)} OPEN objects")
            return
        offer = offers[0]
        capability = offer.tlv(PathSetupTypeCapability) or PathSetupTypeCapability()
        if offer.version != codec.VERSION:
            self.close(f"the peer speaks version {offer.version}", ErrorCode.VERSION_NOT_SUPPORTED)
        elif SetupType.RSVP_TE not in capability.setup_types:
            self.close("the peer does not offer RSVP-TE", ErrorCode.MISMATCHED_PATH_SETUP_TYPE)
        elif _has_workable_timers(offer):
            self.peer = offer
            self._send(Keepalive())
            self._advance()
        elif self._proposed:
            reason = "the peer's dead timer is shorter than its keepalive"
            self.close(reason, ErrorCode.SECOND_OPEN_UNACCEPTABLE)
        else:
            self._proposed = True
            dead_timer = min(4 * offer.keepalive, _LONGEST_TIMER)
            proposal = OpenObject(offer.keepalive, dead_timer, offer.session_id)
            self._send(PCErr.of(ErrorCode.NEGOTIABLE_OPEN, proposal))
            self._advance()

    def _consider_proposal(self, message: PCErr) -> None:
        proposal = message.first(OpenObject)
        codes = [error.code for error in message.all(ErrorObject)]
        if proposal is None or ErrorCode.NEGOTIABLE_OPEN not in codes:
            self._refused_by_peer(message)
        elif self._took_proposal or not _has_workable_timers(proposal):
            self.close("no timers suit both sides", ErrorCode.UNACCEPTABLE_PROPOSAL)
        else:
            self._took_proposal = True
            self.local = replace(
                self.local, keepalive=proposal.keepalive, dead_timer=proposal.dead_timer
            )
            self._send_open()

    def _acknowledge(self, _: Keepalive) -> None:
        self._acknowledged = True
        self._advance()

    def _advance(self) -> None:
        if not self._acknowledged:
            self._enter(State.KEEP_WAIT)
        elif self.peer is None:
            self._enter(State.OPEN_WAIT)
        else:
            self._enter(State.UP)
            self.stateful = self.settings.stateful and bool(self.peer.tlv(StatefulCapability))
            self._events.append(Opened(self.peer, self.stateful))

    def _refuse_before_up(self, message: Message) -> None:
        reason = f"{type(message).__name__} came out of turn while the session was opening"
        self.close(reason, ErrorCode.INVALID_OPEN)

    def _refused_by_peer(self, message: PCErr) -> None:
        error = message.first(ErrorObject)
        self._end(Closed(f"the peer refused the session with {error or 'a PCErr'}", True, error))

    # Up

    def _closed_by_peer(self, message: Close) -> None:
        close = message.first(CloseObject) or CloseObject()
        self._end(Closed(f"the peer sent {close}", True, close_reason=close.reason))

    def _stay_up(self, _: Keepalive) -> None:
        pass

    def _pass_request(self, message: PCReq) -> None:
        if self.role is not Role.PCE:
            self._refuse_unknown(message)
        elif self._check_setup_types(message, ErrorCode.UNSUPPORTED_PATH_SETUP_TYPE):
            self._pass_known_requests(message, lambda request_id: request_id != 0)

    def _pass_reply(self, message: PCRep) -> None:
        if self.role is not Role.PCC:
            self._refuse_unknown(message)
        elif self._check_setup_types(message, ErrorCode.MISMATCHED_PATH_SETUP_TYPE):
            self._pass_known_requests(message, self._pending_requests.__contains__)
            self._pending_requests.difference_update(message.request_ids)

    def _pass_report(self, message: PCRpt) -> None:
        if self.role is not Role.PCE:
            self._refuse_unknown(message)
        elif not self.stateful:  # RFC 8231, section 5.4
            self.close("a PCRpt came on a stateless session", ErrorCode.REPORT_WITHOUT_CAPABILITY)
        elif self._check_setup_types(message, ErrorCode.UNSUPPORTED_PATH_SETUP_TYPE):
            self._events.append(message)

    def _pass_error(self, message: PCErr) -> None:
        self._pending_requests.difference_update(message.request_ids)
        self._events.append(message)

    def _pass_notification(self, message: PCNtf) -> None:
        if any(notice.type in _CANCELING for notice in message.all(codec.Notification)):
            self._pending_requests.difference_update(message.request_ids)
        self._events.append(message)

    def _check_setup_types(self, message: Message, error: ErrorCode) -> bool:
        """RFC 8408, section 5."""
        for item in message.objects:
            if isinstance(item, (RequestParameters, Srp)) and item.tlvs:
                tlv = item.tlv(PathSetupType)
                if tlv and tlv.setup_type != SetupType.RSVP_TE:
                    self.close(f"path setup type {tlv.setup_type} is not RSVP-TE", error)
                    return False
        return True

    def _pass_known_requests(self, message: PCReq | PCRep, is_known: Callable[[int], bool]) -> None:
        """Refuses each unknown request, and passes on the rest (RFC 5440, section 7.4.2)."""
        if all(map(is_known, message.request_ids)):
            self._events.append(message)
            return
        kept: list[Object] = []
        keeping = True
        for item in message.objects:
            if isinstance(item, RequestParameters) and not is_known(item.request_id):
                keeping = False
                self._send(PCErr.of(ErrorCode.UNKNOWN_REQUEST, RequestParameters(item.request_id)))
                if self._unknown_requests.is_reached_by_one_at(self._now):
                    reason = CloseReason.TOO_MANY_UNKNOWN_REQUESTS
                    self.close("too many unknown requests", close_reason=reason)
                    return
            elif keeping := keeping or isinstance(item, RequestParameters | Svec):
                kept.append(item)
        if kept:
            self._events.append(type(message)(tuple(kept)))

    def _refuse_unknown(self, _: Message) -> None:
        """RFC 5440, section 6.9. A message that is not for this role counts as unknown."""
        self._send(PCErr.of(ErrorCode.CAPABILITY_NOT_SUPPORTED))
        if self._unknown_messages.is_reached_by_one_at(self._now):
            reason = CloseReason.TOO_MANY_UNKNOWN_MESSAGES
            self.close("too many unknown messages", close_reason=reason)


# What each message does in each state. `Message` stands for any other.
_TRANSITIONS: dict[State, dict[type[Message], Callable[[Session, Any], None]]] = {
    State.START_TLS_WAIT: {
        StartTls: Session._start_tls,  # to TLS_HANDSHAKE, and from there to OPEN_WAIT
        Open: Session._refuse_open_without_tls,
        PCErr: Session._refused_by_peer,
        Message: Session._refuse_before_tls,
    },
    State.OPEN_WAIT: {
        Open: Session._consider_open,  # to KEEP_WAIT, or to UP if our own Open is acknowledged
        PCErr: Session._refused_by_peer,
        StartTls: Session._refuse_start_tls,
        Message: Session._refuse_before_up,
    },
    State.KEEP_WAIT: {
        Keepalive: Session._acknowledge,  # to UP, or to OPEN_WAIT if the peer owes a second Open
        PCErr: Session._consider_proposal,
        Close: Session._closed_by_peer,
        StartTls: Session._refuse_start_tls,
        Message: Session._refuse_before_up,
    },
    State.UP: {
        Keepalive: Session._stay_up,
        PCReq: Session._pass_request,
        PCRep: Session._pass_reply,
        PCRpt: Session._pass_report,
        PCErr: Session._pass_error,
        PCNtf: Session._pass_notification,
        Close: Session._closed_by_peer,
        StartTls: Session._refuse_start_tls,
        Message: Session._refuse_unknown,
    },
}

_TIMEOUTS: dict[State, tuple[str, ErrorCode | None]] = {
    State.START_TLS_WAIT: ("no StartTLS came in time", ErrorCode.START_TLS_WAIT_EXPIRED),
    State.TLS_HANDSHAKE: ("the TLS handshake took too long", None),
    State.OPEN_WAIT: ("no Open came in time", ErrorCode.OPEN_WAIT_EXPIRED),
    State.KEEP_WAIT: ("our Open was not acknowledged in time", ErrorCode.KEEP_WAIT_EXPIRED),
    State.UP: ("the peer was silent for its whole dead timer", None),
}


def _has_come(time: float | None, now: float) -> bool:
    return time is not None and time <= now


def _has_workable_timers(offer: OpenObject) -> bool:
    return not 0 < offer.dead_timer < offer.keepalive
