import random
from collections import Counter
from dataclasses import fields, is_dataclass
from ipaddress import IPv4Address, IPv6Address

import pytest

from lbag.pcep import codec as c
from tests.support.pcep_messages import RandomMessages

A, B = IPv4Address("10.0.0.1"), IPv4Address("10.0.0.2")
RP1, RP2, ENDS = c.RequestParameters(1), c.RequestParameters(2), c.EndPoints(A, B)
RATE, ERO = c.Bandwidth(1e9), c.ExplicitRoute()


def kinds_in(value):
    if is_dataclass(value):
        return {type(value)}.union(*(kinds_in(getattr(value, f.name)) for f in fields(value)))
    return set().union(*map(kinds_in, value)) if isinstance(value, tuple) else set()


def request_of(objects):
    body = bytes.fromhex(objects)
    return b"\x20\x03" + (4 + len(body)).to_bytes(2) + body


def test_every_kind_of_value_round_trips():
    make, seen = RandomMessages(random.Random(1)), set()
    for _ in range(2000):
        message = make.message()
        assert c.decode(c.encode(message)) == message
        seen |= kinds_in(message)

    abstract = {c.Message, c.Object, c.Request, c.RequestSet, c.Response, c.Report}
    assert seen == {kind for kind in vars(c).values() if is_dataclass(kind)} - abstract


def test_any_bytes_are_refused_or_read_as_something_that_can_be_sent_back():
    make, outcomes = RandomMessages(random.Random(2)), Counter()
    for turn in range(8000):
        data = make.damaged(c.encode(make.message())) if turn % 8 else make.blob(40)
        if turn % 2:  # a good header lets the damage reach the objects
            data = request_of(data[4 : len(data) // 4 * 4].hex())
        try:
            message = c.decode(data)
        except c.MalformedMessage:
            outcomes["refused"] += 1
        else:
            outcomes["read"] += 1
            again = c.encode(message)
            assert len(again) == len(data)
            assert repr(c.decode(again)) == repr(message)  # a NaN is not equal to itself

    assert min(outcomes["read"], outcomes["refused"]) > 1000


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (b"", "not one whole message"),
        (b"GET / HTTP/1.1\r\n", "version is 2"),
        (b"\x20\x02\0\0", "cannot be 0 bytes"),
        (b"\x20\x02\0\5\0", "cannot be 5 bytes"),
        (b"\x20\x02\0\4" * 2, "not one whole message"),
        (request_of("0210 0000"), "object 2 cannot be 0 bytes"),
        (request_of("0210 000c 00000000"), "object 2 cannot be 12 bytes"),
        (request_of("0210 0008 00000000"), "RP, or a part of it, has the wrong length"),
        (request_of("0310 000c 00000000 0001 0004"), "TLV 1 runs past"),
        (request_of("0310 000c 00000000 0001 0000"), "NO_PATH, or a part of it"),
        (request_of("0710 0008 0100 0000"), "subobject cannot be 0 bytes"),
        (request_of("0710 0008 0108 0000"), "subobject cannot be 8 bytes"),
        (request_of("0710 000c 0108 0a000001 2100"), "33 bits"),
    ],
)
def test_malformed_bytes_are_refused_with_the_cause(data, why):
    with pytest.raises(c.MalformedMessage, match=why):
        c.decode(data)


def test_the_longest_message_round_trips_and_one_word_more_is_refused():
    longest = c.PCRep((c.UnknownObject(200, 1, bytes(65_524)),))

    assert c.decode(c.encode(longest)) == longest
    with pytest.raises(c.UnencodableMessage, match=r"PCRep.* 65,536 bytes.* allows 65,535"):
        c.encode(c.PCRep((*longest.objects, ERO)))


@pytest.mark.parametrize(
    ("item", "why"),
    [
        (c.ExplicitRoute((c.Ipv4Prefix(A),) * 9000), "an object would take 72,004 bytes"),
        (c.Lsp(1, tlvs=(c.SymbolicName(bytes(70_000)),)), "a TLV would take 70,000 bytes"),
        (c.Lsp(1 << 20), "PLSP-ID must be from 0 to 1048575"),
        (c.Lsp(-1), "PLSP-ID must be from 0"),
        (c.RequestParameters(1, priority=8), "priority must be from 0 to 7"),
        (c.RequestParameters(1 << 32), "4294967295"),
        (c.Bandwidth(1e39), "too large"),
        (c.UnknownObject(200, 1, b"abc"), "not a multiple of 4"),
        (c.ExplicitRoute((c.LabelSubobject(c.FixedGridLabel(75, 0)),)), "spacing of 75 GHz"),
    ],
)
def test_a_value_that_does_not_fit_is_refused(item, why):
    with pytest.raises(c.UnencodableMessage, match=why):
        c.encode(c.PCReq((item,)))


def test_what_wireshark_does_not_know_has_the_bytes_of_its_rfc():
    assert c.encode(c.StartTls()) == bytes([0x20, 13, 0, 4])
    for flag, bit in ("inter_layer", 1), ("multi_layer", 2), ("triggered", 4):
        message = c.PCReq((c.InterLayer(**{flag: True}),))
        assert c.encode(message)[4:] == bytes([36, 0x10, 0, 8, 0, 0, 0, bit])


def test_ipv6_lsp_identifiers_have_the_bytes_of_their_rfc():
    # Wireshark 4.0 fails on any such TLV: it reads the extended tunnel id as a 16-byte integer.
    identifiers = c.Ipv6LspIdentifiers(IPv6Address("::1"), 2, 3, 4, IPv6Address("::5"))

    data = c.encode(c.PCRpt((c.Lsp(1, tlvs=(identifiers,)),)))

    assert data[12:] == bytes.fromhex(f"0013 0034 {1:032x} 0002 0003 {4:032x} {5:032x}")


def test_a_subobject_is_read_by_the_registry_of_its_route():
    srlg = "2208 00000007 0002"
    xro, rro = c.decode(
        request_of(f"1110 0010 00000000 {srlg} 0810 0014 {srlg} 8108 0a0000012000")
    ).objects

    assert xro.subobjects == (c.Srlg(7),)
    assert [type(hop) for hop in rro.subobjects] == [c.UnknownSubobject] * 2


@pytest.mark.parametrize(
    ("item", "error"),
    [
        (c.UnknownObject(200, 1), (3, 1)),
        (c.UnknownObject(4, 9), (3, 2)),
        (c.UnknownObject(14, 1), (4, 1)),
        (c.UnknownObject(4, 2), (4, 2)),
        (c.LspAttributes(), (4, 1)),
    ],
)
def test_an_unrecognized_object_is_told_from_an_unsupported_one(item, error):
    assert c.refusal(item).value == error


def test_an_error_goes_between_the_request_and_the_lsp_that_it_is_about():
    error = c.PCErr.of(c.ErrorCode.REPORT_NOT_PROCESSED, c.Lsp(3), None, RP1)

    rp = c.RequestParameters(1, must_process=False)
    assert error.objects == (rp, c.ErrorObject(20, 1), c.Lsp(3))


@pytest.mark.parametrize("kind", [c.RequestParameters, c.Srp, c.Lsp])
def test_an_error_about_an_object_that_filled_its_message_can_be_sent(kind):
    huge = kind(7, tlvs=(c.SymbolicName(bytes(65_512)),))
    c.encode(c.PCReq((huge,)))

    error = c.decode(c.encode(c.PCErr.of(c.ErrorCode.ERO_MISSING, huge)))

    assert error.first(kind) == kind(7, must_process=False)


def test_an_error_about_many_long_requests_can_be_sent():
    long = c.RequestParameters(1, tlvs=(c.UnknownTlv(99, bytes(4000)),))
    missing = c.ErrorObject(7, 0, (c.RequestMissing(2),) * 200)

    error = c.decode(c.encode(c.PCErr.of(missing, *[long] * 16)))

    assert error.objects == (*[c.RequestParameters(1, must_process=False)] * 16, missing)


def test_requests_are_grouped_with_what_is_missing_left_to_see():
    svec, bound = c.Svec((1, 2)), c.Metric(2, 9, bound=True)

    assert c.group_requests(c.PCReq((svec, bound, RP1, ENDS, RATE, RP2))) == (
        [c.RequestSet(svec, (bound,))],
        [c.Request(RP1, (ENDS, RATE)), c.Request(RP2, ())],
    )
    assert c.group_requests(c.PCReq((svec, ENDS, RP1, ENDS, ENDS, RATE)))[1] == [
        c.Request(None, (ENDS,)),
        c.Request(RP1, (ENDS, ENDS, RATE)),  # RFC 5440, section 7.6: the second is ignored.
    ]
    assert c.group_requests(c.PCReq()) == ([], [c.Request(None, ())])


def test_responses_are_grouped():
    assert c.group_responses(c.PCRep((ERO, RP1, c.NoPath(), RP2, ERO, ERO))) == [
        c.Response(None, (ERO,)),
        c.Response(RP1, (c.NoPath(),)),
        c.Response(RP2, (ERO, ERO)),
    ]
    assert c.group_responses(c.PCRep()) == [c.Response(None, ())]


def test_reports_are_grouped():
    srp, lsp = c.Srp(1), c.Lsp(1)

    assert c.group_reports(c.PCRpt((ERO, srp, lsp, ERO, lsp, srp, ERO, lsp, RATE))) == [
        c.Report(None, None, (ERO,)),
        c.Report(srp, lsp, (ERO,)),
        c.Report(None, lsp, ()),
        c.Report(srp, None, (ERO,)),
        c.Report(None, lsp, (RATE,)),
    ]
    assert c.group_reports(c.PCRpt()) == [c.Report(None, None, ())]
