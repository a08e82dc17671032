"""Wireshark reads, in what the codec writes, the values that were meant."""

from ipaddress import IPv4Address

import pytest

from lbag.pcep import codec as c
from tests.support.tshark import dissect, dissect_labels

A, B = IPv4Address("10.0.0.1"), IPv4Address("10.0.0.2")
CAPABILITIES = c.StatefulCapability(), c.PathSetupTypeCapability()
FIXED, FLEX = c.FixedGridLabel(50, -3), c.FlexGridLabel(-8, 4)


def each_flag(make, **fields):
    """Objects with one flag set in each, and what Wireshark's field for each flag then reads."""
    objects = tuple(make(**{flag: True}) for flag in fields)
    return objects, {name: [int(flag == f) for f in fields] for flag, name in fields.items()}


def case(kind, *objects, flags=((), {}), expect):
    return kind((*objects, *flags[0])), {**expect, **flags[1]}


CASES = {
    "open": case(
        c.Open,
        c.OpenObject(10, 40, 7, CAPABILITIES),
        expect={
            "msg": [1],
            "obj.open.pcep_version": [1],
            "obj.open.keepalive": [10],
            "obj.open.deadtime": [40],
            "obj.open.sid": [7],
            "stateful-pce-capability.lsp-update": [0],
            "pst_capability.pst": [0],
        },
    ),
    "open of an active segment routing peer": case(
        c.Open,
        c.OpenObject(
            tlvs=(
                c.PathSetupTypeCapability((0, 1), bytes.fromhex("001a 0004 0000 0009")),
                c.StatefulCapability(update=True),
            )
        ),
        expect={
            "pst_capability.pst": [0, 1],
            "sub-tlv.sr-pce-capability.msd": [9],
            "stateful-pce-capability.lsp-update": [1],
        },
    ),
    "keepalive": case(c.Keepalive, expect={"msg": [2], "msg_length": [4]}),
    "request": case(
        c.PCReq,
        c.RequestParameters(9, priority=1, tlvs=(c.PathSetupType(1),)),
        c.EndPoints(A, B),
        c.LspAttributes(1, 2, 4, 5, 6, local_protection=True),
        c.Bandwidth(1024.0, ignored=True),
        c.ExistingBandwidth(512.0),
        expect={
            "msg": [3],
            "object": [2, 4, 9, 5, 5],
            "obj.hdr.flags.p": [1, 1, 0, 0, 0],
            "obj.hdr.flags.i": [0, 0, 0, 1, 0],
            "obj.rp.requested_id_number": [9],
            "rp.flags.pri": [1],
            "pst": [1],
            "obj.end_point.source_ipv4_address": [str(A)],
            "obj.end_point.destination_ipv4_address": [str(B)],
            "obj.lspa.exclude_any": [1],
            "obj.lspa.include_any": [2],
            "obj.lspa.include_all": [4],
            "obj.lspa.setup_priority": [5],
            "obj.lspa.holding_priority": [6],
            "lspa.flags.l": [1],
            "obj.bandwidth.type": [1, 2],
            "bandwidth": [1024, 512],
        },
    ),
    "RP flags": case(
        c.PCReq,
        flags=each_flag(
            lambda **flag: c.RequestParameters(1, **flag),
            bidirectional="rp.flags.b",
            reoptimization="rp.flags.r",
            loose="rp.flags.o",
        ),
        expect={},
    ),
    "metrics": case(
        c.PCReq,
        flags=each_flag(
            lambda **flag: c.Metric(c.MetricType.PATH_DELAY, 2.5, **flag),
            bound="metric.flags.b",
            computed="metric.flags.c",
        ),
        # Wireshark has one name for the object's type and the metric's.
        expect={"obj.metric.type": [1, 12] * 2, "obj.metric.metric_value": [2.5] * 2},
    ),
    "SVEC": case(
        c.PCReq,
        flags=each_flag(
            lambda **flag: c.Svec((4, 5), **flag),
            link_diverse="svec.flags.l",
            node_diverse="svec.flags.n",
            srlg_diverse="svec.flags.s",
        ),
        expect={"obj.svec.request_id_number": [4, 5] * 3},
    ),
    "IRO": case(
        c.PCReq,
        c.IncludeRoute((c.Ipv4Prefix(B),)),
        expect={"object": [10], "subobj.ipv4.ipv4": [str(B)], "subobj.ipv4.prefix_length": [32]},
    ),
    "XRO": case(
        c.PCReq,
        c.ExcludeRoute(
            (
                c.Ipv4Prefix(A, 24, loose=True, attribute=c.ExclusionAttribute.NODE),
                c.UnnumberedInterface(B, 3, attribute=c.ExclusionAttribute.SRLG),
                c.Srlg(77, loose=True),
            ),
            failed=True,
        ),
        expect={
            "xro.flags.f": [1],
            "subobj.ipv4.x": [1],
            "subobj.ipv4.prefix_length": [24],
            "subobj.ipv4.attribute": [1],
            "subobj.unnumb_interfaceID.x": [0],
            "subobj.unnumb_interfaceID.attribute": [2],
            "subobj.srlg.x": [1],
            "subobj.srlg.id": [77],
            "subobj.srlg.attribute": [2],
        },
    ),
    "ERO": case(
        c.PCRep,
        c.ExplicitRoute(
            (
                c.UnnumberedInterface(A, 3),
                c.LabelSubobject(FIXED),
                c.LabelSubobject(FLEX, upstream=True),
                c.Ipv4Prefix(B, loose=True),
            )
        ),
        expect={
            "msg": [4],
            "object": [7],
            "subobj.unnumb_interfaceID.l": [0],
            "subobj.unnumb_interfaceID.router_id": [str(A)],
            "subobj.unnumb_interfaceID.interface_id": [3],
            "subobj.label_control.u": [0, 1],
            "subobj.label_control.c_type": [2, 2],
            "subobj.label_control.label": ["24:00:ff:fd", "6a:00:ff:f8:00:04:00:00"],
            "subobj.ipv4.l": [1],
            "subobj.ipv4.ipv4": [str(B)],
        },
    ),
    "RRO": case(
        c.PCRpt,
        c.ReportedRoute((c.UnnumberedInterface(A, 3, flags=1), c.LabelSubobject(FIXED, True))),
        expect={
            "object": [8],
            "subobj.unnumb_interfaceID.flags": [1],
            "subobj.unnumb_interfaceID.interface_id": [3],
            "subobj.label_control.u": [1],
        },
    ),
    "NO-PATH": case(
        c.PCRep,
        flags=each_flag(
            lambda **flag: c.NoPath(1, True, (c.NoPathVector(**flag),)),
            pce_unavailable="no_path_tlvs.pce",
            unknown_destination="no_path_tlvs.unk_dest",
            unknown_source="no_path_tlvs.unk_src",
        ),
        expect={"obj.no_path.nature_of_issue": [1] * 3, "no.path.flags.c": [1] * 3},
    ),
    "notification": case(
        c.PCNtf,
        c.Notification(c.NotificationType.OVERLOAD, 1, (c.OverloadDuration(258),)),
        expect={
            "msg": [5],
            "notification.value1": [2],
            "obj.notification.value": [1],
            "tlv.type": [2],
            "tlv.data": ["00:00:01:02"],
        },
    ),
    "error": case(
        c.PCErr,
        c.ErrorObject.of(c.ErrorCode.SYNCHRONIZED_REQUEST_MISSING, c.RequestMissing(5)),
        c.ErrorObject.of(c.ErrorCode.MISMATCHED_PATH_SETUP_TYPE),
        expect={"msg": [6], "error.type": [7, 21], "error.value": [0, 2], "request_id": [5]},
    ),
    "close": case(c.Close, c.CloseObject(3), expect={"msg": [7], "obj.close.reason": [3]}),
    "report": case(
        c.PCRpt,
        c.Srp(12),
        c.Lsp(
            0xABCDE,
            operational=c.OperationalState.GOING_UP,
            tlvs=(
                c.SymbolicName(b"east1"),
                c.Ipv4LspIdentifiers(A, 2, 3, 4, B),
                c.LspErrorCode(8),
            ),
        ),
        expect={
            "msg": [10],
            "obj.srp.id-number": [12],
            "obj.lsp.plsp-id": [0xABCDE],
            "obj.lsp.flags.operational": [4],
            "tlv.symbolic-path-name": ["east1"],
            "tlv.ipv4-lsp-id.tunnel-sender-addr": [str(A)],
            "tlv.ipv4-lsp-id.lsp-id": [2],
            "tlv.ipv4-lsp-id.tunnel-id": [3],
            "tlv.ipv4-lsp-id.extended-tunnel-id": [4],
            "tlv.ipv4-lsp-id.tunnel-endpoint-addr": [str(B)],
            "tlv.lsp-error-code": [8],
        },
    ),
    "LSP flags": case(
        c.PCRpt,
        flags=each_flag(
            lambda **flag: c.Lsp(1, **flag),
            delegate="obj.lsp.flags.delegate",
            sync="obj.lsp.flags.sync",
            remove="obj.lsp.flags.remove",
            administrative="obj.lsp.flags.administrative",
        ),
        expect={},
    ),
}


@pytest.fixture(scope="module")
def packets():
    return dict(zip(CASES, dissect([c.encode(m) for m, _ in CASES.values()]), strict=True))


@pytest.mark.parametrize("name", CASES)
def test_wireshark_reads_what_was_meant(packets, name):
    packet, expected = packets[name], CASES[name][1]

    assert packet.complaints == []
    assert packet.read_as(expected) == expected


def test_wireshark_complains_of_a_damaged_message():
    whole = c.encode(CASES["ERO"][0])

    good, bad = dissect([whole, whole[:9] + b"\x08" + whole[10:]])

    assert not good.complaints
    assert bad.complaints


def test_wireshark_reads_the_frequency_of_each_label():
    labels = [c.FixedGridLabel(spacing, -8) for spacing in c.FixedGridLabel.SPACINGS_GHZ]

    *fixed, flex = dissect_labels([label.pack() for label in (*labels, FLEX)])

    for packet, label in zip(fixed, labels, strict=True):
        assert float(*packet["wavelength.freq"]) * 1000 == pytest.approx(label.center_ghz)
    assert flex.descriptions("wavelength.grid")[0].endswith("Flexi (3)")
    assert flex.descriptions("wavelength.cs3")[0].endswith("6.25GHz (5)")
    assert flex.numbers("wavelength.n") == [FLEX.n % 0x10000]  # which it shows unsigned
    assert flex.numbers("wavelength.m") == [FLEX.width_ghz]
