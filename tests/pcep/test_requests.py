"""What a PCReq asks for, and what is refused or ignored."""

from dataclasses import replace
from ipaddress import IPv4Address
from math import inf, nan

import pytest

from lbag.pcep import codec
from lbag.pcep.codec import ExclusionAttribute, Ipv4Prefix, Metric, MetricType
from lbag.pcep.paths.bandwidth import units_of
from tests.support.responder import GROOMED, address, errors, gbps, lsp, network, request, running
from tests.support.servers import new_state

WAYS = [
    ("AB", {"length_km": 900, "srlgs": ["7"]}),
    ("AC", {"srlgs": ["7"], "length_km": 100.1}),
    "CB",
    *("AD", "DE", "EB"),
]
ELSEWHERE = IPv4Address("203.0.113.9")


@pytest.fixture
def pce(db, clock):
    with running(db, clock, network(WAYS)) as pce:
        yield pce


@pytest.fixture
def peer(pce):
    return pce.peer(stateful=False)


def xro(*subobjects):
    return codec.ExcludeRoute(subobjects, must_process=True)


def node(name, **options):
    return Ipv4Prefix(address(name), attribute=ExclusionAttribute.NODE, **options)


def bound(kind, value):
    return Metric(kind, value, bound=True, must_process=True)


SHORTEST = Metric(MetricType.TE)


@pytest.mark.parametrize(
    ("objects", "nodes"),
    [
        ([], "AB"),
        ([request("AC")[1]], "AB"),
        ([SHORTEST], "ACB"),
        ([bound(MetricType.TE, 200.1)], "ACB"),  # As a 32-bit float it is a little less.
        ([bound(MetricType.TE, 200)], None),
        ([bound(MetricType.TE, inf)], "AB"),
        ([bound(MetricType.TE, 3e38), bound(MetricType.PATH_DELAY, 3e38)], "AB"),
        ([bound(MetricType.TE, -1)], None),
        ([bound(MetricType.PATH_DELAY, 991)], "ACB"),  # 4.9 µs a km, and 10 for the lightpath.
        ([bound(MetricType.PATH_DELAY, 990)], None),
        ([SHORTEST, bound(MetricType.HOP_COUNT, 1)], "AB"),
        ([bound(MetricType.IGP, 2), xro(codec.Srlg(7))], None),
        ([bound(MetricType.TE, 500), bound(MetricType.TE, 1)], "ACB"),
        ([xro(codec.Srlg(7))], "ADEB"),
        ([xro(codec.Srlg(8), Ipv4Prefix(ELSEWHERE))], "AB"),
        ([SHORTEST, xro(node("C"))], "ADEB"),
        ([SHORTEST, xro(Ipv4Prefix(address("C")))], "ADEB"),
        ([xro(Ipv4Prefix(address("C"), attribute=ExclusionAttribute.SRLG))], "ADEB"),
        ([xro(codec.Srlg(7), node("D", prefix_length=30))], None),
        ([xro(codec.Srlg(7, loose=True), node("A", loose=True))], "ADEB"),
        ([xro(codec.Srlg(7, loose=True), node("D"))], "AB"),
        ([xro(node("B"))], None),
        ([codec.IncludeRoute((Ipv4Prefix(address("E")),))], "ADEB"),
        ([codec.IncludeRoute(tuple(Ipv4Prefix(address(n)) for n in "AEEB"))], "ADEB"),
        ([codec.IncludeRoute((Ipv4Prefix(ELSEWHERE),))], None),
        ([gbps(10)], "AB"),
        ([gbps(10.01)], None),
        ([codec.LspAttributes(setup_priority=7, must_process=True)], "AB"),
    ],
)
def test_it_is_honored(pce, peer, objects, nodes):
    assert peer.route("AB", *objects) == (nodes and pce.ero((nodes, 0)))
    assert pce.engine.revision == 0


def test_an_interface_at_either_end_excludes_its_link(pce, peer):
    for ends in ("AB", "BA"):
        [interface, *_] = pce.ero((ends, 0)).subobjects
        assert peer.route("AB", xro(interface)) == pce.ero(("ACB", 0))


def test_the_paths_own_metrics_are_told_if_asked(peer):
    asked = replace(SHORTEST, computed=True), replace(bound(MetricType.HOP_COUNT, 9), computed=True)

    [reply] = peer.ask(*request("AB", *asked, id=77))

    assert reply.first(codec.RequestParameters) == codec.RequestParameters(77)
    assert reply.all(Metric) == [Metric(2, pytest.approx(200.1)), Metric(3, 2)]


def test_only_a_request_across_layers_is_groomed(pce, peer):
    pce.rest("POST", "/connections", source="A", destination="B", bandwidth=1)

    assert peer.route("AB", gbps(2.5)) != pce.ero(("AB", 0))
    [reply] = peer.ask(*request("AB", gbps(2.5), GROOMED))
    assert reply.objects[1:] == (pce.ero(("AB", 0)), codec.InterLayer(True, True, triggered=False))


def test_an_unknown_end_is_no_path_with_its_bit(peer):
    for ends, vector in (("ZB", (False, True)), ("AZ", (True, False)), ("YZ", (True, True))):
        [reply] = peer.ask(*request(ends))
        assert reply.first(codec.NoPath).tlvs == (codec.NoPathVector(False, *vector),)
    assert peer.ask(*request("AA"))[0].first(codec.NoPath) == codec.NoPath()
    assert (peer.responder.requests, peer.responder.no_paths) == (4, 4)


@pytest.mark.parametrize(
    ("item", "error"),
    [
        (codec.UnknownObject(200, 1, b"1234"), (3, 1)),
        (codec.UnknownObject(14, 1, bytes(8)), (4, 1)),  # LOAD-BALANCING
        (lsp("from a stateless peer"), (4, 1)),
        (Metric(99), (4, 4)),
        (Metric(MetricType.PATH_DELAY), (4, 5)),
        (bound(MetricType.TE, nan), (4, 4)),
        (codec.LspAttributes(exclude_any=1), (4, 4)),
        (codec.InterLayer(True, True, False), (4, 4)),
        (codec.IncludeRoute((codec.UnnumberedInterface(address("C"), 1),)), (4, 4)),
        (codec.ExcludeRoute((codec.Srlg(7), codec.UnknownSubobject(32, b"12"))), (4, 4)),
        (codec.Bandwidth(-1), (10, 11)),
    ],
)
def test_what_cannot_be_honored_is_refused_or_returned_as_ignored(pce, peer, item, error):
    optional, mandatory = (replace(item, must_process=flag) for flag in (False, True))

    refusal, reply = peer.ask(*request("AB", mandatory, id=1), *request("AB", optional, id=2))

    assert (errors([refusal]), refusal.objects[0].request_id) == ([error], 1)
    assert reply.objects[1] == pce.ero(("AB", 0))
    assert (type(reply.objects[2]), reply.objects[2].ignored) == (type(item), True)


def test_an_ignored_object_that_fills_the_request_is_not_returned(pce, peer):
    [reply] = peer.ask(*request("AB", codec.UnknownObject(200, 1, bytes(65_500))))

    assert reply.objects[1:] == (pce.ero(("AB", 0)),)


RP, ENDS = request("AB")


@pytest.mark.parametrize(
    ("objects", "error"),
    [
        ([], (6, 1)),
        ([ENDS], (6, 1)),
        ([RP], (6, 3)),
        ([replace(RP, must_process=False), ENDS], (10, 1)),
        ([RP, replace(ENDS, must_process=False)], (10, 1)),
        ([RP, codec.UnknownObject(4, 2, bytes(32), must_process=True)], (4, 2)),  # IPv6
        ([replace(RP, reoptimization=True), ENDS, gbps(1)], (6, 2)),
    ],
)
def test_a_faulty_request_gets_the_rfcs_error(peer, objects, error):
    assert errors(peer.ask(*objects))[:1] == [error]


@pytest.mark.parametrize(("flag", "second"), [("link_diverse", "ACB"), ("srlg_diverse", "ADEB")])
def test_a_diverse_pair(pce, peer, flag, second):
    svec = codec.Svec((5, 6), **{flag: True})

    replies = peer.ask(svec, *request("AB", id=6), *request("AB", id=5))

    assert {r.objects[0].request_id: r.objects[1] for r in replies} == {
        5: pce.ero(("AB", 0)),
        6: pce.ero((second, 0)),
    }


def test_an_svec_that_is_no_such_pair_is_refused_or_ignored(peer):
    svec, others = codec.Svec((1, 2), link_diverse=True), request("AC", id=2)

    [refusal] = peer.ask(replace(svec, must_process=True), *request("AB"), *others)
    assert (errors([refusal]), len(refusal.all(codec.RequestParameters))) == ([(4, 4)], 2)
    first, second = peer.ask(svec, *request("AB"), *others)
    assert first.objects[-1] == replace(svec, ignored=True)
    assert second.first(codec.ExplicitRoute)
    [missing] = peer.ask(svec, *request("AB"))
    assert missing.first(codec.ErrorObject) == codec.ErrorObject(7, 0, (codec.RequestMissing(2),))


@pytest.mark.parametrize(
    ("as_sent", "units"),
    [
        # RFC 3471, section 3.1.2, in units of OC-3.
        (0x4B9450C0, 1),
        (0x4C9450C0, 4),
        (0x4D9450C0, 16),
        (0x4D9450C1, 16),
        (0x4D9450C8, 17),
        (0x4CEE6B28, 7),  # Gigabit Ethernet
        (0, None),
    ],
)
def test_bandwidth_is_rounded_up_but_for_the_floats_own_error(as_sent, units):
    bandwidth = codec.Bandwidth.unpack(as_sent.to_bytes(4), must_process=False, ignored=False)

    assert units_of(bandwidth.bytes_per_second, new_state().network) == units
