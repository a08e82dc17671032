"""Peers that flood, stall or stay silent, and a writer that is busy."""

import asyncio
import logging
import socket
import threading
from contextlib import ExitStack, contextmanager, suppress

import pytest

from lbag.pcep import codec
from lbag.pcep.peer_log import Rationing, log, log_about
from lbag.pcep.responder import Responder
from lbag.pcep.server import Limits
from lbag.pcep.session import Settings
from lbag_client import Client
from tests.support.pcep import END_OF_SYNC, Peer, gist, path_request, report, serving_pcep
from tests.support.servers import wait_until


@pytest.fixture
def busy_writer(monkeypatch):
    """Within its block, every answer waits, as it does behind a long operation."""
    free, answer = threading.Event(), Responder.answer
    free.set()

    async def once_free(responder, message):
        while not free.is_set():
            await asyncio.sleep(0.005)
        return await answer(responder, message)

    @contextmanager
    def busy():
        free.clear()
        try:
            yield
        finally:
            free.set()

    monkeypatch.setattr(Responder, "answer", once_free)
    return busy


def cancel(*request_ids):
    rps = (codec.RequestParameters(id, must_process=False) for id in request_ids)
    return codec.PCNtf((*rps, codec.Notification(1, 1)))


def until_read(peer):
    """An unknown message is refused without waiting for the answers before it."""
    assert gist([peer.ask(codec.UnknownMessage(type=99))]) == [(2, 0)]


def sent_until_refused(peer, message, most=64 << 20):
    """How many bytes the server and the kernel take before they take no more."""
    data, sent = codec.encode(message) * 100, 0
    peer.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 16_384)
    peer.socket.settimeout(0.3)
    with suppress(TimeoutError):
        while sent < most:
            sent += peer.socket.send(data[sent % len(data) :])
    peer.socket.settimeout(30)
    return sent


def test_canceled_requests_get_no_answer(pce, busy_writer):
    pair = codec.PCReq((codec.Svec((6, 7), link_diverse=True), *path_request(6, 7).objects))
    with Peer(pce.port) as peer:
        with busy_writer():
            peer.open().send(path_request(1))
            until_read(peer)
            peer.send(path_request(2), path_request(3, 4, 5), pair, cancel(1, 2, 4, 7, 8))
            peer.send(path_request(8))
            until_read(peer)

        assert gist(peer.receive() for _ in range(4)) == [3, 5, 6, 8]
        assert pce.sessions()[0].requests == 5  # The first was under way, and the rest were spared.


def test_reports_count_even_if_their_peer_has_left(pce, busy_writer):
    with Peer(pce.port) as peer:
        peer.open(stateful=True).send(END_OF_SYNC)
        route = peer.ask(path_request(1)).first(codec.ExplicitRoute)
        with busy_writer():
            peer.send(path_request(2), path_request(3), report("last", route), codec.Close.of(1))
            wait_until(lambda: pce.sessions()[0].state == "closing")
            successor = Peer(pce.port)

    with successor, Client(pce.url) as client:
        successor.open()
        assert [connection.id for connection in client.connections()] == ["last@127.0.0.1"]


def test_keepalives_go_on_and_a_peer_that_is_not_read_is_not_dead(db, busy_writer):
    limits = Limits(pending=10, session=Settings(keepalive=1))
    with serving_pcep(db, limits=limits) as pce, Peer(pce.port) as peer:
        with busy_writer():
            peer.open(keepalive=1, dead_timer=1).send(*map(path_request, range(1, 201)))
            assert [peer.receive(keepalives=True) for _ in range(2)] == [codec.Keepalive()] * 2
            assert pce.sessions()[0].pending == 10

        assert gist(peer.rest()) == [*range(1, 201), "Close 2"]  # Only now is its silence its own.


def test_long_messages_fill_the_queue_by_their_bytes(pce, busy_writer):
    svec = codec.Svec(tuple(range(1, 10_001)))
    with Peer(pce.port) as peer, busy_writer():
        assert sent_until_refused(peer.open(), codec.PCReq((svec,))) < 32 << 20
        assert wait_until(lambda: (n := pce.sessions()[0].pending) > 1 and n) == 2


def test_a_peer_that_stops_reading_is_left_waiting_and_then_dropped(db, monkeypatch, caplog):
    answered = []

    async def at_length(*_):
        answered.append(None)
        return [codec.PCRep((codec.Svec(tuple(range(1_000))),))]

    with serving_pcep(db, limits=Limits(unread_seconds=1)) as pce, Peer(pce.port) as good:
        monkeypatch.setattr(Responder, "answer", at_length)
        with Peer(pce.port, "127.0.0.2", receive_buffer=4096) as deaf:
            deaf.open().send(codec.encode(path_request(1)) * 6_000)  # That asks for 24 MB.
            assert isinstance(good.open().ask(path_request(1)), codec.PCRep)
            wait_until(lambda: [session.peer for session in pce.sessions()] == ["127.0.0.1"])

    assert len(answered) < 6_000
    assert "127.0.0.2: closed: the peer does not read" in caplog.text


@pytest.mark.parametrize(
    "message",
    [codec.Keepalive(), path_request(1), codec.PCErr.of(codec.ErrorCode.UNKNOWN_REQUEST)],
    ids=lambda message: type(message).__name__,
)
def test_a_flood_starves_nobody(pce, caplog, message):
    def flood():
        with suppress(OSError):
            for _ in range(1_000):
                flooder.send(codec.encode(message) * 50_000)

    with Peer(pce.port, "127.0.0.2") as flooder, Peer(pce.port) as good, Client(pce.url) as client:
        flooder.open()
        thread = threading.Thread(target=flood)
        thread.start()
        try:
            good.open()
            for number in range(1, 6):
                assert gist([good.ask(path_request(number))]) == [number]
                assert client.compute("Seattle", "Princeton", 1).path
            flooding, _ = client.pcep_sessions()
        finally:
            flooder.socket.shutdown(socket.SHUT_RDWR)
            thread.join()

    assert flooding.state == "up"
    assert flooding.pending <= Limits().pending
    assert len(caplog.records) <= Limits().log_lines_per_peer + 10


def test_the_limit_on_sessions(db):
    with serving_pcep(db, limits=Limits(sessions=2)) as pce, ExitStack() as stack:
        first, second = (stack.enter_context(Peer(pce.port, f"127.0.0.{n}")) for n in (1, 2))
        for peer in first, second:
            peer.open().ask(path_request(1))
        with Peer(pce.port, "127.0.0.3") as third:
            assert gist(third.rest()) == ["Open", (1, 3)]
        first.send(codec.Close.of(1))
        assert first.rest() == []
        with Peer(pce.port, "127.0.0.3") as third:
            assert gist([third.open().ask(path_request(1))]) == [1]


def test_idle_connections_give_way_to_newer_ones(db):
    limits = Limits(sessionless=5, sessionless_per_peer=2)
    with serving_pcep(db, limits=limits) as pce, ExitStack() as stack:

        def connect(*hosts):
            for host in hosts:
                assert stack.enter_context(Peer(pce.port, f"127.0.0.{host}")).receive()
            return [int(session.peer.rpartition(".")[2]) for session in pce.sessions()]

        stack.enter_context(Peer(pce.port)).open().ask(path_request(1))
        assert connect(2, 3, 3, 3, 3) == [1, 2, 3, 3]
        assert connect(4, 5, 6) == [1, 3, 3, 4, 5, 6]
        assert pce.metric("refused_connections_total", reason="limit") == 3


def test_a_connection_that_never_opens_is_closed(db):
    limits = Limits(session=Settings(opening_wait=0.1))
    with serving_pcep(db, limits=limits) as pce, Peer(pce.port) as peer:
        assert gist(peer.rest()) == ["Open", (1, 2)]


def test_the_log_is_rationed_and_stays_one_line_a_record(caplog, monkeypatch):
    rationing = Rationing(most=5, most_per_peer=2)
    monkeypatch.setattr(log, "filters", [rationing])
    caplog.set_level(logging.INFO, "lbag")

    for _ in range(3):
        log_about("a", logging.INFO, "up")
    log_about("a", logging.WARNING, "x\nerror: %s \x1b[2J\u2028é")
    for peer in "bcd":
        log_about(peer, logging.INFO, "long " * 1_000)
    rationing.start_again()
    log_about("a", logging.INFO, "again")

    assert [len(line) if len(line) > 99 else line for line in caplog.messages] == [
        *["PCEP peer a: up"] * 2,
        r"PCEP peer a: x\nerror: %s \x1b[2J\u2028é",
        *[1_000] * 2,
        "2 more lines about PCEP peers were left out",
        "PCEP peer a: again",
    ]


def test_refused_reports_are_rationed_too_and_their_names_stay_text(pce, caplog):
    with Peer(pce.port) as peer:
        peer.open(stateful=True).send(END_OF_SYNC)
        route = peer.ask(path_request(1)).first(codec.ExplicitRoute)
        peer.send(
            report("first", route), *(report(f"{n}\nerror:", route, n) for n in range(2, 102))
        )
        assert gist(peer.receive() for _ in range(100)) == [(20, 1)] * 100

    warnings = [r.getMessage() for r in caplog.records if r.levelno == logging.WARNING]
    assert len(warnings) == Limits().log_lines_per_peer
    assert all(line.isprintable() for line in warnings)
