"""`lbag serve --pcep-port` as a user runs it: its options, PCEPS, and failover."""

import signal
import ssl
from types import SimpleNamespace

import pytest
import trustme

from lbag.pcep import codec
from lbag_client import Client
from lbag_client.models import Grid
from tests.support.pcep import END_OF_SYNC, Peer, gist, path_request, pcep_port, report
from tests.support.servers import is_ready, server_process, serving, wait_until
from tests.support.stores import fill

OPEN = codec.Open((codec.OpenObject(),))


@pytest.fixture
def refusal(lbag, tmp_path, monkeypatch):
    """What `lbag serve` says as it declines to start."""

    def serve(*options):
        monkeypatch.chdir(tmp_path)
        status, _, said = lbag("serve", "--port", 0, "--db", "new.db", *options)
        assert status != 0
        assert not (tmp_path / "new.db").exists()
        return said

    return serve


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--pcep-port 0", "the network 'nsf' has none; add --grid"),
        ("--pcep-peer 127.0.0.1", "--pcep-peer: it needs --pcep-port"),
        ("--pcep-ca ca.pem", "--pcep-ca: it needs --pcep-port"),
        ("--pcep-port 0 --pcep-peer 127.0.0.1/8", "'127.0.0.1/8' is not an address"),
        ("--pcep-port 0 --pcep-ca ca.pem", "--pcep-ca: it needs --tls-cert"),
        ("--pcep-port 0 --pcep-ca ca.pem --tls-cert tls.pem", "--pcep-ca: No such file"),
        ("--pcep-port 0 --pcep-ca /dev/null --tls-cert tls.pem", "--pcep-ca: not a PEM"),
        ("--pcep-port 0 --host 0.0.0.0 --token secret", "--pcep-peer: PCEP has no tokens"),
    ],
)
def test_options_that_cannot_work(refusal, tmp_path, options, said):
    chain = trustme.CA().issue_cert("127.0.0.1").private_key_and_cert_chain_pem
    chain.write_to_path(tmp_path / "tls.pem")

    assert said in refusal(*options.split())


def test_a_stored_network_without_a_grid_is_refused(refusal, tmp_path):
    with serving(tmp_path / "old.db"):
        pass

    said = refusal("--pcep-port", 0, "--db", "old.db")
    assert "the stored network 'nsf' has none" in said


def test_with_a_grid_given_its_circuits_are_served_and_peers_wait_for_the_grid(db):
    with (
        server_process("--db", fill(db), "--grid", "100ghz", "--pcep-port", 0) as process,
        Client(process.url) as client,
    ):
        assert "PCEP peers are turned away" in process.greeting
        client.replace_network(network := client.network())
        client.replace_network(network.model_copy(update={"grid": Grid()}))

        with Peer(pcep_port(process)) as peer:
            peer.open()
            assert peer.ask(path_request(1)).first(codec.ExplicitRoute)
        assert client.stats().connections == 100


def test_the_same_on_postgres(refusal, postgres):
    db = postgres.new_database()

    assert "add --grid" in refusal("--pcep-port", 0, "--db", db)
    assert "the stored network" in refusal("--pcep-port", 0, "--db", fill(db))


@pytest.fixture(scope="module")
def pceps(tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("pceps"), trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    own = authority.issue_cert("127.0.0.1")
    own.private_key_and_cert_chain_pem.write_to_path(folder / "tls.pem")

    def context(signer=authority):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        authority.configure_trust(context)
        if signer:
            signer.issue_cert("pcc.example", common_name="router 7").configure_cert(context)
        return context

    env = {"LBAG_PCEP_PORT": "0", "LBAG_PCEP_CA": "ca.pem", "LBAG_PCEP_PEER": "::1 127.0.0.0/24"}
    with (
        server_process("--grid", "100ghz", "--tls-cert", "tls.pem", env=env, cwd=folder) as server,
        Client(server.url, verify=context(None)) as client,
    ):
        yield SimpleNamespace(port=pcep_port(server), context=context, client=client)


def test_a_session_over_tls(pceps):
    with Peer(pceps.port, "127.0.0.2") as peer:
        peer.start_tls(pceps.context()).open().send(*map(path_request, range(1, 201)))
        assert gist(peer.receive() for _ in range(200)) == list(range(1, 201))
        [session] = (s for s in pceps.client.pcep_sessions() if s.peer == "127.0.0.2")
        assert session.tls
        assert "commonName=router 7" in session.certificate_subject

        peer.send(b"\xff" * 4)
        assert gist(peer.rest()) == ["Close 3"]


def test_reports_just_before_the_end_of_a_tls_connection_count(pceps):
    with Peer(pceps.port, "127.0.0.4") as peer:
        peer.start_tls(pceps.context()).open(stateful=True).send(END_OF_SYNC)
        route = peer.ask(path_request(1)).first(codec.ExplicitRoute)
        peer.send(*[codec.Keepalive()] * 20_000, report("last", route))

    wait_until(lambda: all(s.peer != "127.0.0.4" for s in pceps.client.pcep_sessions()))
    assert [connection.id for connection in pceps.client.connections()] == ["last@127.0.0.4"]


@pytest.mark.parametrize("signer", [None, trustme.CA()], ids=["none", "of another CA"])
def test_a_peer_needs_a_good_certificate(pceps, signer):
    with Peer(pceps.port) as peer:
        try:  # With TLS 1.3 the client learns of it only when it reads.
            heard = peer.start_tls(pceps.context(signer)).rest()
        except (ssl.SSLError, ConnectionResetError):
            heard = []
    assert heard == []


@pytest.mark.parametrize(
    ("sent", "answer"),
    [([OPEN], (1, 1)), ([path_request(1)], (25, 2)), ([codec.StartTls(), OPEN], (25, 2))],
    ids=["Open", "another message", "an Open behind StartTLS"],
)
def test_plain_pcep_is_refused(pceps, sent, answer):
    with Peer(pceps.port) as peer:
        peer.send(*sent)
        assert gist(peer.rest()) == [answer]


def test_plain_bytes_in_place_of_the_handshake_are_not_heard(pceps):
    with Peer(pceps.port) as peer:
        assert peer.ask(codec.StartTls()) == codec.StartTls()
        peer.send(OPEN, codec.Keepalive(), path_request(1))
        assert peer.socket.recv(100)[:1] in (b"", b"\x15")  # At most, a TLS alert.


def test_stalled_handshakes_are_limited_and_keep_nobody_out(pceps):
    stalled = []
    for _ in range(6):
        stalled.append(Peer(pceps.port, "127.0.0.3"))
        assert stalled[-1].ask(codec.StartTls()) == codec.StartTls()
    with Peer(pceps.port, "127.0.0.3") as peer:
        assert gist([peer.start_tls(pceps.context()).open().ask(path_request(1))]) == [1]
        states = [s.state for s in pceps.client.pcep_sessions() if s.peer == "127.0.0.3"]
    assert states == ["opening"] * 3 + ["up"]
    assert stalled[0].rest() == []
    for peer in stalled:
        peer.socket.close()


def test_the_peers_of_the_environment_are_enforced(pceps):
    with Peer(pceps.port, "127.0.1.1") as stranger:
        assert stranger.rest() == []


@pytest.mark.slow
def test_sessions_follow_the_active_instance(postgres):
    options = "--db", postgres.new_database(), "--grid", "100ghz", "--pcep-port", 0
    with server_process(*options) as first:
        wait_until(lambda: is_ready(first))
        with server_process(*options) as second, Peer(pcep_port(first)) as before:
            assert not is_ready(second)
            with Peer(pcep_port(second)) as early:
                assert early.rest() == []
            before.open(stateful=True).send(END_OF_SYNC)
            route = before.ask(path_request(1)).first(codec.ExplicitRoute)
            before.send(report("kept", route))
            other_route = before.ask(path_request(2)).first(codec.ExplicitRoute)

            first.send_signal(signal.SIGSTOP)
            wait_until(lambda: is_ready(second))
            first.send_signal(signal.SIGCONT)
            assert gist(before.rest()) == ["Close 1"]

            with Peer(pcep_port(second)) as after, Client(second.url) as client:
                reply = after.open(stateful=True).ask(path_request(1))
                assert reply.first(codec.ExplicitRoute) == other_route != route
                assert [connection.id for connection in client.connections()] == ["kept@127.0.0.1"]
                second.terminate()
                assert gist(after.rest()) == ["Close 1"]
            assert second.wait(30) == 0
            assert "Traceback" not in second.stderr.read()
