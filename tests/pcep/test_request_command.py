"""`lbag pcep request`, against the service and against PCEs that answer in other ways."""

import json
import socket
import ssl
import sys
import threading
from contextlib import contextmanager, suppress
from ipaddress import IPv4Address

import pytest
import trustme

from lbag import load_network
from lbag.cli import main
from lbag.pcep import codec
from lbag.pcep.codec import ErrorCode, PCErr, PCRep, RequestParameters
from lbag_client import Client
from tests.support.pcep import Peer, serving_pcep, with_grid

RP = RequestParameters(1)


@pytest.fixture
def ask(monkeypatch, capsys):
    """From Seattle to Princeton, unless the line starts with other ends."""
    monkeypatch.delenv("LBAG_URL", raising=False)

    def run(port, line=""):
        ends = ["10.0.0.1", "10.0.0.13"] if line[:1] in "-" else []
        arguments = ["lbag", "pcep", "request", f"127.0.0.1:{port}", *ends, *line.split()]
        monkeypatch.setattr(sys, "argv", arguments)
        with pytest.raises(SystemExit) as exit:
            main()
        return exit.value.code, *capsys.readouterr()

    return run


@pytest.fixture(scope="module")
def pce(tmp_path_factory):
    network = with_grid()
    network.links[2].srlgs = ["17"]
    with serving_pcep(tmp_path_factory.mktemp("pce") / "db", network) as pce:
        with Client(pce.url) as client:
            client.connect("Seattle", "Princeton", 4, policy="sp")
        yield pce


@contextmanager
def answering(*answers):
    """A PCE that opens, takes one request, says this and hangs up. Yields its port and request."""
    heard = []

    def serve():
        peer = Peer.__new__(Peer)
        peer.socket, _ = listener.accept()
        with peer, suppress(OSError):
            heard.append(peer.open().receive())
            peer.send(*answers)
            peer.receive()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        yield listener.getsockname()[1], heard
        thread.join()


@pytest.mark.parametrize(
    ("line", "over_rest"),
    [
        ("", {}),
        ("--groomed -b 12", {"grooming": True, "bandwidth": 12}),
        ("--groomed --rate 2.5G", {"grooming": True}),
        ("--minimize te --bidirectional", {"policy": "sp", "bidirectional": True}),
        ("--exclude-node 10.0.0.8", {"constraints": {"exclude_nodes": ["Champaign"]}}),
        ("--exclude-link 10.0.0.8:6", {"constraints": {"exclude_links": ["seattle_champaign"]}}),
        ("--exclude-link seattle_champaign", {"constraints": {"exclude_srlgs": ["17"]}}),
        ("--exclude-srlg 17", {"constraints": {"exclude_srlgs": ["17"]}}),
        ("--include-node Houston", {"constraints": {"include_nodes": ["Houston"]}}),
        ("--diversity node", {"protection": "dedicated", "diversity": "node"}),
    ],
)
def test_it_shows_the_path_that_rest_gives(ask, pce, line, over_rest):
    status, output, errors = ask(pce.port, f"--json --url {pce.url} {line}")

    with Client(pce.url) as client:
        asked = {"bandwidth": 16, "grooming": False} | over_rest
        computed = client.compute("Seattle", "Princeton", **asked)
    expected = [
        [(hop.source, hop.link, hop.label) for segment in path.segments for hop in segment.hops]
        for path in filter(None, (computed.path, computed.backup))
    ]
    routes = [[h for h in path["hops"] if "label" in h] for path in json.loads(output)["paths"]]
    assert (status, errors) == (0, "")
    assert [
        [(h["node"], h["link"], int(h["label"]["hex"], 16)) for h in r] for r in routes
    ] == expected
    assert ("upstream_label" in routes[0][0]) == ("bidirectional" in over_rest)


def test_a_table_for_people_needs_no_rest(ask, pce):
    status, output, _ = ask(pce.port, "10.0.0.2 10.0.0.1 --max-length-km 2000")

    title, _, _, _, *rows = (" ".join(line.split()) for line in output.splitlines())
    assert (status, title) == (0, "10.0.0.2 to 10.0.0.1, TE metric 1100")
    assert rows == ["10.0.0.2 2 192.1 THz (C21, n=-10)", "10.0.0.1 the lightpath ends"]


def test_a_flex_grid_label_has_its_width(ask, db):
    with serving_pcep(db, load_network("europe22-flex")) as pce, Client(pce.url) as client:
        output = ask(pce.port, "10.0.0.1 10.0.0.2 --rate 100G")[1]
        ends = (node.id for node in client.network().nodes[:2])
        hop = client.compute(*ends, rate="100G", grooming=False).path.segments[0].hops[0]

    assert f"{hop.frequency_thz} THz, {12.5 * hop.m:g} GHz wide (n={hop.n}, m={hop.m})" in output


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("10.9.9.9 10.0.0.1", "no path: the PCE does not know the source\n"),
        ("--max-length-km 3999", "no path: no route that meets"),
        ("--max-hops 2", "no path: no route that meets"),
        ("--max-latency-ms 19", "no path: no route that meets"),
        ("Seattle Ithaca", "source: 'Seattle' is not a router id like 10.0.0.1; a name needs"),
        ("Seatle Ithaca --url URL", "did you mean 'Seattle'?"),
        ("--exclude-link 10.0.0.1", "'10.0.0.1' is not like 10.0.0.1:3"),
        ("-b 4", "say what a unit is"),
        ("-b 4 --rate 1G", "and not both"),
        ("--rate fast", "'fast' is not a rate"),
        ("--max-length-km nan", "must be above 0"),
        ("--source-address here", "'here' is not an IP address"),
        ("--tls-ca /dev/null", "has no PEM certificate"),
        ("--tls-cert /dev/null", "is not a PEM certificate"),
    ],
)
def test_what_gets_no_path_is_explained(ask, pce, line, said):
    status, output, errors = ask(pce.port, line.replace("URL", pce.url))

    assert (status, output) == (1, "")
    assert said in errors


def test_a_source_address_makes_it_another_peer(ask, pce):
    with Peer(pce.port, "127.0.0.7") as first:
        first.open().ask(codec.PCReq((RP,)))

        assert (
            "has a session with the PCE already" in ask(pce.port, "--source-address 127.0.0.7")[2]
        )
        assert ask(pce.port, "--source-address 127.0.0.8")[0] == 0


@pytest.mark.parametrize(
    ("answers", "result", "said"),
    [
        ([PCErr.of(ErrorCode.UNSUPPORTED_PARAMETER, RP)], "refused", "PCErr 4, value 4"),
        ([PCErr.of(codec.ErrorObject(200, 7))], "refused", "that this client does not know"),
        ([codec.PCNtf((RP, codec.Notification(2, 1)))], "refused", "the PCE is overloaded"),
        ([PCRep((RP,))], "no_path", "the reply has no route"),
        (
            [PCRep((RP, codec.NoPath(lists_constraints=True), codec.Bandwidth(1)))],
            "no_path",
            "the PCE cannot meet the bandwidth",
        ),
        ([codec.Close.of(1)], None, "ended: the peer sent Close"),
        ([b"HTTP/1.1 400"], None, "ended: malformed message"),
        ([], None, "ended: no answer came in 1 s"),
    ],
)
def test_another_pces_refusal_is_explained(ask, answers, result, said):
    with answering(*answers) as (port, _):
        status, output, errors = ask(port, "--json" + " --timeout 1" * (not answers))

    assert (status, json.loads(output or "{}").get("result")) == (1, result)
    assert said in errors


def test_another_pces_route_is_shown_whatever_is_in_it(ask):
    route = (
        codec.Ipv4Prefix(IPv4Address("192.0.2.0"), 24, loose=True),
        codec.LabelSubobject(codec.UnknownLabel(b"\0\0\0\x10")),
        codec.UnknownSubobject(32, b"\xfd\xe8"),
    )
    with answering(PCRep((RP, codec.ExplicitRoute(route)))) as (port, heard):
        output = ask(port, "--rate 100G")[1]

    rows = [" ".join(line.split()) for line in output.splitlines()[4:]]
    assert rows == ["192.0.2.0/24 label 0x00000010 loose", "subobject 32: fde8"]
    assert heard[0].first(codec.Bandwidth).bytes_per_second == pytest.approx(12.5e9)


def test_a_port_where_nothing_listens_is_named(ask):
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        port = bound.getsockname()[1]

        assert (
            ask(port)[2] == f"error: cannot reach a PCE at 127.0.0.1:{port}: connection refused\n"
        )


def test_pceps(ask, db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.configure_trust(tls)
    tls.verify_mode = ssl.CERT_REQUIRED
    authority.cert_pem.write_to_path("ca.pem")
    trustme.CA().cert_pem.write_to_path("other.pem")
    authority.issue_cert("pcc.example").private_key_and_cert_chain_pem.write_to_path("pcc.pem")

    with serving_pcep(db, tls=tls) as pce:
        good, distrusted, anonymous, plain = (
            ask(pce.port, f"--source-address 127.0.0.{number} {line}")
            for number, line in enumerate(
                ("--tls-ca ca.pem --tls-cert pcc.pem", "--tls-ca other.pem", "--tls-ca ca.pem", ""),
                2,
            )
        )

    assert (good[0], good[2]) == (0, "")
    assert "certificate is not trusted" in distrusted[2]
    assert "It may want a client certificate" in anonymous[2]
    assert "It may require TLS" in plain[2]
