"""Sessions over real sockets: who gets one, what shows of it, and how it ends."""

import asyncio
import json
import socket
import struct
from ipaddress import ip_network

import pytest

from lbag import load_network
from lbag.pcep import codec
from lbag.pcep.responder import Responder
from lbag.pcep.server import Limits
from lbag.store.errors import StoreError
from lbag_client import AsyncClient, Client, InvalidRequest
from tests.support import frr
from tests.support.pcep import (
    END_OF_SYNC,
    Peer,
    gist,
    path_request,
    report,
    serving_pcep,
    with_grid,
)
from tests.support.servers import wait_until

OPEN = codec.Open((codec.OpenObject(),))


def test_a_session_shows_in_rest_the_command_and_the_metrics(pce, lbag):
    async def sessions():
        async with AsyncClient(pce.url) as client:
            return await client.pcep_sessions()

    with Peer(pce.port, "127.0.0.2") as peer, Peer(pce.port, "127.0.0.3") as silent:
        peer.open(stateful=True).send(END_OF_SYNC)
        route = peer.ask(path_request(1)).first(codec.ExplicitRoute)
        peer.send(report("first", route), codec.PCErr.of(codec.ErrorCode.UNKNOWN_REQUEST))
        assert peer.ask(path_request(2, destination="192.0.2.1")).first(codec.NoPath)
        assert gist([peer.ask(codec.UnknownMessage(type=99)), silent.receive()]) == [(2, 0), "Open"]

        up, opening = asyncio.run(sessions())
        assert up.model_dump(exclude={"connected_at"}) == {
            "peer": "127.0.0.2",
            "port": peer.socket.getsockname()[1],
            "state": "up",
            "stateful": True,
            "synchronized": True,
            "tls": False,
            "certificate_subject": None,
            "requests": 2,
            "no_paths": 1,
            "reports": 2,
            "pending": 0,
            "errors_sent": 1,
            "errors_received": 1,
        }
        assert (opening.peer, opening.state) == ("127.0.0.3", "opening")
        assert [pce.metric("sessions", state=state) for state in ("up", "opening")] == [1, 1]
        assert pce.metric("requests_total") == 2
        rows = lbag("pcep", "sessions", "--url", pce.url)[1].splitlines()
        assert rows[2].split()[:3] == ["127.0.0.2", "up", "stateful"]
        assert rows[2].split()[-5:] == ["2", "1", "2", "0", "2"]

    wait_until(lambda: not pce.sessions())
    names = "sessions_opened", "requests", "no_paths", "reports", "errors_sent", "errors_received"
    assert [pce.metric(f"{name}_total") for name in names] == [1, 2, 1, 2, 1, 1]
    with Client(pce.url) as client:
        assert [event.actor for event in client.history()] == ["pcep:127.0.0.2"]


def test_with_pcep_off_there_are_no_sessions(lbag, http):
    assert http.get("/v1/pcep/sessions").json() == {"items": []}
    assert json.loads(lbag("pcep", "sessions", "--json")[1]) == []
    assert "No PCEP peer" in lbag("pcep", "sessions")[1]


def test_only_listed_peers_are_heard(db):
    with serving_pcep(db, peers=[ip_network("::1"), ip_network("127.0.1.0/24")]) as pce:
        with Peer(pce.port, "127.0.1.7") as listed, Peer(pce.port, "127.0.2.7") as other:
            assert gist([listed.open().ask(path_request(1))]) == [1]
            assert other.rest() == []
        assert pce.metric("refused_connections_total", reason="not_a_peer") == 1


def test_the_grid_cannot_be_dropped(pce):
    with Client(pce.url) as client:
        with pytest.raises(InvalidRequest, match="grid: PCEP is on"):
            client.replace_network(load_network("nsf"))
        assert client.replace_network(with_grid(grid="50ghz")).grid.spacing_ghz == 50


def test_a_second_session_is_refused_and_the_first_goes_on(db):
    with serving_pcep(db, limits=Limits(probe_seconds=0.05)) as pce, Peer(pce.port) as first:
        first.open().ask(path_request(1))
        with Peer(pce.port) as second:
            second.send(OPEN, codec.Keepalive(), path_request(1))
            assert gist(second.rest()) == ["Open", (9, 1)]
        assert gist([first.ask(path_request(2))]) == [2]


def test_of_two_that_open_at_once_the_later_is_refused(pce):
    with Peer(pce.port) as slow, Peer(pce.port) as quick:
        quick.open().ask(path_request(1))
        slow.open().send(path_request(1))
        assert gist(slow.rest()) == [(9, 1), "Close 1"]
        assert gist([quick.ask(path_request(2))]) == [2]


def test_a_peer_that_restarted_need_not_wait_for_its_dead_timer(db):
    with serving_pcep(db, limits=Limits(probe_seconds=30)) as pce, Peer(pce.port) as before:
        before.open().ask(path_request(1))
        with Peer(pce.port) as after:
            # What the kernel of a restarted host does with a segment of a forgotten connection.
            before.socket.settimeout(10)
            assert before.receive(keepalives=True) == codec.Keepalive()
            before.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            before.socket.close()
            assert gist([after.open().ask(path_request(1))]) == [1]


def test_one_session_may_follow_another_at_once(pce):
    for number in range(1, 41):
        with Peer(pce.port) as peer:
            assert gist([peer.open().ask(path_request(number))]) == [number]
            if number % 2:
                peer.send(codec.Close.of(1))


@pytest.mark.parametrize(
    ("sent", "answer"),
    [
        (b"GET / HTTP/1.1\r\n\r\n", ["Close 3"]),
        (codec.encode(path_request(1))[:-3], ["Close 3"]),
        (codec.encode(codec.UnknownMessage(type=99)) * 10_000, [(2, 0)] * 5 + ["Close 5"]),
        (codec.encode(path_request(0)) * 9, [(8, 0)] * 5 + ["Close 4"]),
        (codec.encode(codec.StartTls()), [(25, 1), "Close 1"]),
    ],
    ids=["malformed", "truncated", "unknown messages", "unknown requests", "late StartTLS"],
)
def test_bad_input_costs_only_its_session(pce, sent, answer):
    with Peer(pce.port, "127.0.0.2") as good, Peer(pce.port) as bad:
        good.open()
        bad.open().send(sent)
        bad.socket.shutdown(socket.SHUT_WR)
        assert gist(bad.rest()) == answer
        assert gist([good.ask(path_request(1))]) == [1]


@pytest.mark.parametrize("error", [StoreError("the disk is full"), KeyError("a bug")])
def test_a_failure_to_answer_ends_the_session(pce, monkeypatch, caplog, error):
    async def fail(*_):
        raise error

    monkeypatch.setattr(Responder, "answer", fail)
    with Peer(pce.port) as peer:
        peer.open().send(path_request(1))
        assert gist(peer.rest()) == ["Close 1"]
    assert error.args[0] in caplog.text


def test_a_failure_to_decode_ends_only_that_session(pce, monkeypatch, caplog):
    decode = codec.decode
    monkeypatch.setattr(codec, "decode", lambda data: {}["bug"] if data[1] == 99 else decode(data))
    with Peer(pce.port) as unlucky, Peer(pce.port, "127.0.0.2") as silent:
        unlucky.open().send(codec.UnknownMessage(type=99))
        assert gist(unlucky.rest()) == ["Close 1"]
        assert gist(silent.open(keepalive=1, dead_timer=1).rest()) == ["Close 2"]  # Timers go on.
    assert caplog.text.count("KeyError: 'bug'") == 1


def test_only_the_active_instance_has_sessions(pce, monkeypatch):
    with Peer(pce.port) as before, monkeypatch.context() as standby:
        before.open().ask(path_request(1))
        standby.setattr(pce.service, "active", None)
        assert gist(before.rest()) == ["Close 1"]
        with Peer(pce.port) as during:
            assert during.rest() == []
        assert pce.metric("refused_connections_total", reason="standby") == 1
    with Peer(pce.port) as after:
        assert gist([after.open().ask(path_request(1))]) == [1]


def test_a_network_that_another_instance_left_without_a_grid_has_no_sessions(pce, monkeypatch):
    with Client(pce.url) as client, monkeypatch.context() as without_pcep:
        without_pcep.setattr(pce.service, "pcep", None)
        client.replace_network(load_network("nsf"))
    with Peer(pce.port) as peer:
        assert peer.rest() == []
    assert pce.metric("refused_connections_total", reason="no_grid") == 1


def test_a_service_that_stops_closes_its_sessions(db):
    with serving_pcep(db) as pce:
        peer = Peer(pce.port).open()
        peer.ask(path_request(1))
    with peer:
        assert gist(peer.rest()) == ["Close 1"]


def test_frr_is_told_that_segment_routing_is_not_spoken(pce, caplog):
    with frr.pathd(pce.port) as log:
        wait_until(log.exists)
        wait_until(lambda: "connection closed" in log.read_text().partition("Mismatched")[2])
        wait_until(lambda: not pce.sessions())
        said = log.read_text()

    # These are FRR's own words for Error-Type 21 and Error-value 2.
    assert "[Invalid traffic engineering path setup type, Mismatched path setup type]" in said
    assert "Remote shutdown" in said  # And not a reset.
    assert f"{frr.ADDRESS}: closed: the peer does not offer RSVP-TE" in caplog.text
    assert pce.metric("sessions_opened_total") == 0
