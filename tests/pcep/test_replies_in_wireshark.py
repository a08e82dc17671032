"""Wireshark reads the very bytes that the service answers with."""

from ipaddress import IPv4Address

import pytest

from lbag.pcep import codec
from lbag.pcep.session import Role, Session
from tests.support.responder import FIXED, GROOMED, gbps, lsp, network, request, running
from tests.support.tshark import dissect, dissect_labels

A, B, C = "10.0.0.1", "10.0.0.2", "10.0.0.3"
TRIANGLE = [
    ("AB", {"length_km": 900, "source_interface_id": 12, "target_interface_id": 21}),
    ("AC", {"length_km": 100, "source_interface_id": 13, "target_interface_id": 31}),
    ("BC", {"length_km": 150, "source_interface_id": 23, "target_interface_id": 32}),
]
GRIDS = {
    "fixed": FIXED | {"grid": {"spacing_ghz": 50, "first_frequency_thz": 191.3}},
    "flex": {
        "unit_gbps": 2.5,
        "grid": {"kind": "flex", "first_frequency_thz": 193.2},
        "modes": [{"id": "100G", "gbps": 100, "width": 3}],
    },
}
SHORTEST = codec.Metric(codec.MetricType.TE, computed=True)
AFFINITY = codec.LspAttributes(exclude_any=6)
RP, ENDS = request("AB", id=7)
PAIR = codec.Svec((1, 2), node_diverse=True, must_process=True)
# Wireshark 4.0 does not know that object.
NO_INTER_LAYER = {"Unknown object (36)", "PCEP Object BODY non defined (1)"}


def ask(*objects):
    return codec.PCReq(objects)


def error(kind, value, request_ids=(7,), **more):
    expected = {"msg": [6], "error.type": [kind], "error.value": [value]}
    return expected | {"obj.rp.requested_id_number": list(request_ids)} | more


THROUGH_C = {
    "msg": [4],
    "object": [2, 7, 6],
    "obj.hdr.flags.p": [1, 0, 0],
    "obj.rp.requested_id_number": [7],
    "subobj.unnumb_interfaceID.router_id": [A, C],
    "subobj.unnumb_interfaceID.interface_id": [13, 32],
    "subobj.unnumb_interfaceID.l": [0, 0],
    "subobj.ipv4.ipv4": [B],
    "subobj.ipv4.prefix_length": [32],
    "obj.metric.metric_value": [250],
}
CASES = {
    "one-way": (
        ask(RP, ENDS, SHORTEST),
        THROUGH_C | {"rp.flags.b": [0], "subobj.label_control.u": [0, 0]},
    ),
    "two-way": (
        ask(*request("AB", SHORTEST, id=7, two_way=True)),
        THROUGH_C | {"rp.flags.b": [1], "subobj.label_control.u": [0, 1, 0, 1]},
    ),
    "groomed": (ask(RP, ENDS, gbps(2.5), GROOMED), {"object": [2, 7, 36]}),
    "diverse pair": (
        ask(PAIR, *request("AB", id=1), *request("AB", id=2)),
        {
            "obj.rp.requested_id_number": [1, 2],
            "subobj.unnumb_interfaceID.interface_id": [12, 13, 32],
            "subobj.ipv4.ipv4": [B, B],
        },
    ),
    "blocked": (
        ask(RP, ENDS, codec.Metric(codec.MetricType.TE, 249, bound=True)),
        {"msg": [4], "object": [2, 3], "obj.no_path.nature_of_issue": [0], "tlv.type": []},
    ),
    "unknown destination": (
        ask(RP, codec.EndPoints(ENDS.source, IPv4Address("192.0.2.9"))),
        {"object": [2, 3], "no_path_tlvs.unk_dest": [1], "no_path_tlvs.unk_src": [0]},
    ),
    "ignored objects": (
        ask(RP, ENDS, AFFINITY, codec.UnknownObject(21, 1, b"\0\2\0\0")),
        {
            "object": [2, 7, 9, 21],
            "obj.hdr.flags.i": [0, 0, 1, 1],
            "obj.lspa.exclude_any": [6],
            "obj.of.code": [2],
        },
    ),
    "unrecognized object": (
        ask(RP, ENDS, codec.UnknownObject(200, 1, must_process=True)),
        error(3, 1) | {"obj.hdr.flags.p": [0, 0]},
    ),
    "IPv6 ends": (ask(RP, codec.UnknownObject(4, 2, bytes(32), must_process=True)), error(4, 2)),
    "no RP": (ask(ENDS), error(6, 1, [])),
    "no ends": (ask(RP), error(6, 3)),
    "half a pair": (ask(PAIR, *request("AB", id=1)), error(7, 0, [1], request_id=[2])),
    "unknown request": (ask(*request("AB", id=0)), error(8, 0, [0])),
    "unknown message": (codec.UnknownMessage(type=99), error(2, 0, [])),
    "reservation": (
        ask(RP, ENDS, lsp("x", plsp_id=5)),
        {"object": [2, 32, 7], "obj.lsp.plsp-id": [5]},
    ),
    "impossible report": (
        codec.PCRpt((codec.Srp(4), lsp("y", plsp_id=6), codec.ExplicitRoute())),
        error(20, 1, [])
        | {"object": [33, 13, 32], "obj.srp.id-number": [4], "obj.lsp.plsp-id": [6]},
    ),
    "report without identifiers": (
        codec.PCRpt((codec.Lsp(6), codec.ExplicitRoute())),
        error(6, 11, []) | {"msg": [6, 7], "obj.close.reason": [1]},
    ),
}


def bytes_in_answer(pce, messages):
    """What a session with the responder behind it sends for each message, in turn."""
    responder, session = pce.peer().responder, Session(Role.PCE, 0)
    session.receive_data(session.data_to_send() + codec.encode(codec.Keepalive()))
    assert session.next_event(0).stateful
    session.data_to_send()
    for message in messages:
        session.receive_data(codec.encode(message))
        if event := session.next_event(0):
            for answer in pce.run(responder.answer(event)):
                session.send(answer, 0)
        yield session.data_to_send()


@pytest.mark.parametrize("grid", GRIDS)
def test_wireshark_reads_each_answer_as_it_was_meant(db, clock, grid):
    with running(db, clock, network(TRIANGLE, GRIDS[grid], wavelengths=12)) as pce:
        answers = list(bytes_in_answer(pce, [message for message, _ in CASES.values()]))
    packets = dict(zip(CASES, dissect(answers), strict=True))

    for name, (_, expected) in CASES.items():
        packet = packets[name]
        assert set(packet.complaints) <= (NO_INTER_LAYER if name == "groomed" else set()), name
        assert packet.read_as(expected) == expected, name

    [label] = set(packets["two-way"]["subobj.label_control.label"])
    [first_channel] = dissect_labels([bytes.fromhex(label.replace(":", ""))])
    expected = {
        "fixed": {"wavelength.grid": [1], "wavelength.cs1": [2], "wavelength.freq": [191.3]},
        # Three slots from 193.2 THz are 37.5 GHz wide, around 193.1 THz + 19 * 6.25 GHz.
        "flex": {"wavelength.grid": [3], "wavelength.n": [19], "wavelength.m": [37.5]},
    }[grid]
    assert first_channel.read_as(expected) == expected
