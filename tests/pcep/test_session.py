import random
from collections import Counter
from ipaddress import IPv4Address

import pytest

from lbag.pcep import codec as c
from lbag.pcep.session import Closed, Opened, Role, Session, Settings, StartHandshake, State
from tests.support.pcep_messages import RandomMessages

ENDS = c.EndPoints(IPv4Address("10.0.0.1"), IPv4Address("10.0.0.2"))
REQUEST = c.PCReq((c.RequestParameters(1), ENDS))
REPORT = c.PCRpt((c.Lsp(0), c.ExplicitRoute()))
KEEPALIVE, START_TLS, UNKNOWN = c.Keepalive(), c.StartTls(), c.UnknownMessage(type=99)
SEGMENT_ROUTING = (c.PathSetupType(1),)


def open_message(keepalive=30, dead_timer=120, tlvs=None):
    tlvs = (c.StatefulCapability(),) if tlvs is None else tlvs
    return c.Open((c.OpenObject(keepalive, dead_timer, 0, tlvs),))


def error(kind, value, *after):
    return c.PCErr((c.ErrorObject(kind, value), *after))


def messages_in(data):
    messages = []
    while data:
        length = int.from_bytes(data[2:4])
        messages.append(c.decode(data[:length]))
        data = data[length:]
    return messages


class Driver:
    """Plays the peer and the clock. Each step returns what the session sent during it."""

    def __init__(self, role=Role.PCE, **settings):
        self.now, self.events = 0, []
        self.session = Session(role, self.now, Settings(**settings))
        self.greeting = self.give()

    def give(self, *items):
        for item in items:
            self.session.receive_data(item if isinstance(item, bytes) else c.encode(item))
        while event := self.session.next_event(self.now):
            self.events.append(event)
        deadline = self.session.deadline
        assert deadline is None or deadline > self.now, "a caller would spin"
        assert self.session.wants_data
        return messages_in(self.session.data_to_send())

    def at(self, now, *items):
        self.now = now
        return self.give(*items)

    @property
    def closed(self):
        return self.session.state is State.CLOSED and isinstance(self.events[-1], Closed)


def opened(role=Role.PCE, peer=None, **settings):
    driver = Driver(role, **settings)
    assert driver.give(peer or open_message(), KEEPALIVE) == [KEEPALIVE]
    assert isinstance(driver.events.pop(), Opened)
    return driver


def converse(pce_settings, pcc_settings):
    """Two sessions talk until they have no more to say. Returns them, and each one's events."""
    sessions = Session(Role.PCE, 0, pce_settings), Session(Role.PCC, 0, pcc_settings)
    events = [], []
    for _ in range(8):
        for session, other, taken in zip(sessions, sessions[::-1], events, strict=True):
            if session.state is other.state is State.TLS_HANDSHAKE:
                session.tls_established(0)
                other.tls_established(0)
            if data := other.data_to_send():
                session.receive_data(data)
            taken.extend(iter(lambda session=session: session.next_event(0), None))
    return sessions, events


# Opening


def test_we_advertise_a_passive_stateful_rsvp_te_speaker():
    capabilities = c.StatefulCapability(update=False), c.PathSetupTypeCapability((0,))

    assert Driver().greeting == [open_message(30, 120, capabilities)]


@pytest.mark.parametrize("tls", [False, True])
@pytest.mark.parametrize("pce_stateful", [False, True])
@pytest.mark.parametrize("pcc_stateful", [False, True])
def test_two_sessions_open_and_are_stateful_if_both_are(tls, pce_stateful, pcc_stateful):
    (pce, pcc), events = converse(
        Settings(stateful=pce_stateful, tls=tls), Settings(stateful=pcc_stateful, tls=tls)
    )

    handshake, stateful = [StartHandshake()] * tls, pce_stateful and pcc_stateful
    assert events[0] == [*handshake, Opened(pcc.local, stateful)]
    assert events[1] == [*handshake, Opened(pce.local, stateful)]
    assert pce.sent == pcc.received == Counter(Open=1, Keepalive=1, StartTls=tls)


@pytest.mark.parametrize("dead_timers", [(5, 120), (120, 5), (5, 5)])
def test_a_dead_timer_shorter_than_its_keepalive_is_negotiated_up(dead_timers):
    sessions, _ = converse(*(Settings(dead_timer=seconds) for seconds in dead_timers))

    for session in sessions:
        assert session.state is State.UP
        assert session.local.dead_timer == session.peer.dead_timer == 120


def test_a_peer_gets_one_more_try_at_its_open():
    pce = Driver()

    assert pce.give(open_message(100, 5)) == [error(1, 4, c.OpenObject(100, 255))]
    assert pce.give(KEEPALIVE, open_message(100, 6)) == [error(1, 5)]
    assert pce.closed


def test_we_take_one_workable_proposal():
    once, never = Driver(), Driver()
    once.give(open_message())
    never.give(open_message())

    [again] = once.give(error(1, 4, c.OpenObject(5, 20)))
    assert again == open_message(5, 20, once.greeting[0].objects[0].tlvs)
    assert once.give(error(1, 4, c.OpenObject(6, 24))) == [error(1, 6)]
    assert never.give(error(1, 4, c.OpenObject(20, 5))) == [error(1, 6)]
    assert once.closed
    assert never.closed


@pytest.mark.parametrize(
    ("given", "answer"),
    [
        ([KEEPALIVE], (1, 1)),
        ([REQUEST], (1, 1)),
        ([UNKNOWN], (1, 1)),
        ([c.Open()], (1, 1)),
        ([c.Open((c.OpenObject(), c.OpenObject()))], (1, 1)),
        ([b"GET / HTTP/1.1\r\n"], (1, 1)),
        ([b"\x20\x01\0\x0c\1", b""], (1, 1)),
        ([open_message(), REQUEST], (1, 1)),
        ([c.Open((c.OpenObject(version=2),))], (1, 8)),
        ([open_message(tlvs=(c.PathSetupTypeCapability(()),))], (10, 11)),
        ([open_message(tlvs=(c.UnknownTlv(34, b"\0\0\0\2\0"),))], (10, 11)),
        ([open_message(tlvs=(c.PathSetupTypeCapability((1,)),))], (21, 2)),
        ([START_TLS], (25, 4)),
        ([open_message(), START_TLS], (25, 1)),
    ],
)
def test_a_bad_opening_gets_its_error_and_no_close_message(given, answer):
    pce = Driver()

    assert [sent for sent in pce.give(*given) if sent != KEEPALIVE] == [error(*answer)]
    assert [event.error for event in pce.events] == [c.ErrorObject(*answer)]


@pytest.mark.parametrize("before", [[], [open_message()]])
def test_a_refusal_by_the_peer_is_passed_on_and_not_answered(before):
    pcc = Driver(Role.PCC)
    pcc.give(*before)

    assert pcc.give(error(9, 1)) == []
    reason = "the peer refused the session with PCErr 9, value 1 (SECOND_SESSION)"
    assert pcc.events == [Closed(reason, by_peer=True, error=c.ErrorObject(9, 1))]


def test_nothing_can_be_sent_before_the_session_is_up():
    with pytest.raises(RuntimeError, match="before the session is up"):
        Driver(Role.PCC).session.send(REQUEST, 0)


# TLS


@pytest.mark.parametrize(
    ("given", "answer"),
    [
        ([open_message()], (1, 1)),
        ([KEEPALIVE], (25, 2)),
        ([START_TLS, open_message(), KEEPALIVE, REQUEST], (25, 2)),
    ],
)
def test_a_pce_with_tls_takes_nothing_in_the_clear(given, answer):
    pce = Driver(tls=True)

    assert pce.greeting + pce.give(*given) == [error(*answer)]
    assert [type(event) for event in pce.events] == [Closed]


def test_nothing_is_read_or_sent_during_the_handshake():
    pce = Driver(tls=True)
    assert pce.give(START_TLS) == [START_TLS]

    assert pce.give(open_message()) == []
    pce.session.tls_established(0)
    assert [type(message) for message in pce.give()] == [c.Open, c.Keepalive]


# Timers


@pytest.mark.parametrize(
    ("tls", "given", "deadline", "answer"),
    [
        (False, [], 60, [error(1, 2)]),
        (False, [open_message()], 70, [error(1, 7)]),
        (False, [open_message(30, 5), KEEPALIVE], 70, [error(1, 2)]),
        (False, [b"\x20"], 60, [error(1, 2)]),
        (True, [], 60, [error(25, 5)]),
        (True, [START_TLS], 70, []),
    ],
)
def test_each_step_of_opening_has_a_minute(tls, given, deadline, answer):
    pce = Driver(tls=tls)
    pce.at(10, *given)

    assert pce.session.deadline == deadline
    assert pce.at(deadline - 0.01) == []
    assert not pce.closed
    assert pce.at(deadline) == answer
    assert pce.closed


def test_keepalives_go_by_our_timer_and_the_session_dies_by_the_peers():
    pce, timeline = opened(peer=open_message(20, 80), keepalive=25), []
    pce.at(10, KEEPALIVE)

    while deadline := pce.session.deadline:
        timeline.append((deadline, *pce.at(deadline)))

    assert timeline == [(25, KEEPALIVE), (50, KEEPALIVE), (75, KEEPALIVE), (90, c.Close.of(2))]


def test_any_message_serves_as_a_keepalive():
    pce = opened()
    pce.session.send(c.PCRep(), 20)

    assert pce.session.deadline == 50


@pytest.mark.parametrize("timers", [(0, 0), (0, 40), (30, 0)])
def test_timers_of_zero_never_run(timers):
    pce = opened(peer=open_message(*timers), keepalive=0)

    assert pce.greeting[0].objects[0].dead_timer == 0
    assert pce.session.deadline is None
    assert pce.at(1e9) == pce.events == []


def test_the_time_that_the_caller_is_busy_is_not_held_against_the_peer():
    pce = opened()
    pce.session.receive_data(c.encode(REQUEST) + b"\x20")
    assert pce.session.next_event(0) == REQUEST

    for _ in range(10):
        pce.session.keep_alive(pce.session.keepalive_due)

    assert pce.at(300) == [KEEPALIVE] * 10
    assert not pce.closed


def test_a_message_that_trickles_in_has_a_minute_even_with_no_dead_timer():
    pce = opened(peer=open_message(0, 0), keepalive=0)

    assert pce.at(100, b"\x20\x03\xff\xfc") == pce.at(159, b"\0") == []
    assert pce.session.deadline == 160
    assert pce.at(160) == [c.Close.of(3)]


# Up


@pytest.mark.parametrize(
    ("given", "why"),
    [
        ([b"\x20\x03\0\x08\x02\x10\0\0"], "object 2 cannot be 0 bytes long"),
        ([b"\x20\x03\0\0"], "a message cannot be 0 bytes long"),
        ([c.encode(REQUEST)[:-1], b""], "it stops after 27 bytes"),
        ([b"\x20\x03\x04\x04"], "it has 1,028 bytes, and the limit is 1,024"),
    ],
)
def test_a_malformed_truncated_or_oversized_message_closes_the_session(given, why):
    pce = opened(max_message_length=1024)

    assert pce.give(REQUEST, *given) == [c.Close.of(3)]
    assert pce.events == [REQUEST, Closed(f"malformed message: {why}", close_reason=3)]


@pytest.mark.parametrize("end", [b"", c.Close.of(2)])
def test_what_came_before_the_peer_left_is_delivered(end):
    pce = opened()

    assert pce.give(REQUEST, REPORT, end) == []
    assert pce.events[:-1] == [REQUEST, REPORT]
    assert pce.events[-1].by_peer


def test_nothing_follows_our_close():
    pce = opened()
    pce.session.send(c.Close.of(1), 0)
    pce.session.send(c.PCRep(), 0)
    pce.session.close()

    assert pce.at(1000, REQUEST, UNKNOWN) == [c.Close.of(1)]
    assert pce.events == [Closed("closed by this side", close_reason=1)]


@pytest.mark.parametrize(
    ("role", "message", "answer", "reason"),
    [
        (Role.PCE, UNKNOWN, (2, 0), 5),
        (Role.PCE, c.PCRep(), (2, 0), 5),
        (Role.PCC, REQUEST, (2, 0), 5),
        (Role.PCC, REPORT, (2, 0), 5),
        (Role.PCE, c.PCReq((c.RequestParameters(0), ENDS)), (8, 0), 4),
        (Role.PCC, c.PCRep((c.RequestParameters(7), c.NoPath())), (8, 0), 4),
    ],
)
def test_five_unknowns_in_a_minute_close_the_session(role, message, answer, reason):
    driver = opened(role)
    for now in range(0, 300, 15):
        [sent] = driver.at(now, message)
        assert sent.first(c.ErrorObject) == c.ErrorObject(*answer)
    assert driver.events == []

    assert driver.give(message) == [sent, c.Close.of(reason)]
    assert driver.closed


def test_the_requests_beside_an_unknown_one_are_passed_on():
    pce = opened()

    [sent] = pce.give(c.PCReq((c.RequestParameters(0), ENDS, *REQUEST.objects)))

    assert sent.objects == (c.RequestParameters(0, must_process=False), c.ErrorObject(8, 0))
    assert pce.events == [REQUEST]


@pytest.mark.parametrize(
    "answer",
    [
        c.PCRep((c.RequestParameters(1), c.NoPath())),
        c.PCErr.of(c.ErrorCode.END_POINTS_MISSING, c.RequestParameters(1)),
        c.PCNtf((c.RequestParameters(1, must_process=False), c.Notification(1, 2))),
    ],
)
def test_a_request_is_answered_once(answer):
    pcc = opened(Role.PCC)
    pcc.session.send(REQUEST, 0)

    assert pcc.give(answer) == [REQUEST]
    [refusal] = pcc.give(c.PCRep((c.RequestParameters(1), c.NoPath())))

    assert refusal.first(c.ErrorObject).code is c.ErrorCode.UNKNOWN_REQUEST
    assert pcc.events == [answer]


@pytest.mark.parametrize(
    ("setup", "message", "answer"),
    [
        ({"stateful": False}, REPORT, (19, 5)),
        ({"peer": open_message(tlvs=())}, REPORT, (19, 5)),
        ({}, c.PCReq((c.RequestParameters(1, tlvs=SEGMENT_ROUTING), ENDS)), (21, 1)),
        ({}, c.PCRpt((c.Srp(tlvs=SEGMENT_ROUTING), c.Lsp(1))), (21, 1)),
        ({"role": Role.PCC}, c.PCRep((c.RequestParameters(1, tlvs=SEGMENT_ROUTING),)), (21, 2)),
        ({}, START_TLS, (25, 1)),
    ],
)
def test_using_what_was_not_agreed_closes_the_session(setup, message, answer):
    driver = opened(**setup)

    assert driver.give(message) == [error(*answer), c.Close.of(1)]
    assert [type(event) for event in driver.events] == [Closed]


def test_events_are_read_one_at_a_time_and_the_backlog_is_bounded():
    session = opened().session
    session.receive_data(c.encode(REQUEST) * 3000)

    assert session.next_event(0) == REQUEST
    assert session.received["PCReq"] == 1
    assert not session.wants_data
    with pytest.raises(BufferError):
        session.receive_data(b"\x20")
    assert len(list(iter(lambda: session.next_event(0), None))) == 2999
    assert session.wants_data


# Any bytes


def random_stream(make):
    opening = [open_message(), KEEPALIVE][: make.rng.choice([0, 1, 2, 2, 2, 2])]
    kinds = c.Keepalive, c.PCReq, c.PCRep, c.PCNtf, c.PCErr, c.PCRpt
    rest = [make.message(kinds) for _ in range(make.rng.randint(0, 8))] + [make.message()]
    parts = list(map(c.encode, opening + [UNKNOWN] * make.rng.choice([0, 0, 4]) + rest))
    at = make.rng.randrange(len(parts))
    parts[at] = make.rng.choice([parts[at], make.damaged(parts[at]), make.blob(30)])
    return b"".join(parts)


def outcome(role, reads):
    driver = Driver(role)
    sent = [message for read in reads for message in driver.give(read)]
    assert driver.closed
    assert sum(isinstance(event, Closed) for event in driver.events) == 1
    return driver.events, sent


@pytest.mark.parametrize("role", Role)
def test_any_bytes_give_the_same_events_however_they_are_split(role):
    make, endings, delivered = RandomMessages(random.Random(3)), set(), 0
    for _ in range(500):
        data = random_stream(make)
        events, sent = outcome(role, [data, b""])

        assert repr(outcome(role, [*make.split(data), b""])) == repr((events, sent))
        endings.add(events[-1].close_reason)
        delivered += sum(isinstance(event, c.Message) for event in events)

    assert endings >= {None, 1, 3, 5}
    assert delivered > 200


@pytest.mark.parametrize("tls", [False, True])
def test_a_peer_that_falls_silent_after_any_bytes_is_dropped_by_a_timer(tls):
    make = RandomMessages(random.Random(4))
    for _ in range(300):
        pce = Driver(tls=tls)
        if tls and make.flag():
            pce.give(START_TLS)
            pce.session.tls_established(0)
        for read in make.split(random_stream(make))[:50]:
            pce.at(pce.now + make.rng.choice([0, 0, 0, 0.5, 20]), read)

        silent_since = pce.now
        while not pce.closed and pce.now < silent_since + 255:
            pce.at(pce.session.deadline)
        peer = pce.session.peer
        assert pce.closed or 0 in (peer.keepalive, peer.dead_timer)
