"""Random PCEP messages of every kind, and ways to damage and split their bytes."""

from dataclasses import replace
from ipaddress import IPv4Address, IPv6Address
from itertools import pairwise

from lbag.pcep import codec as c

KINDS = c.Open, c.Keepalive, c.PCReq, c.PCRep, c.PCNtf, c.PCErr, c.Close, c.PCRpt, c.StartTls


class RandomMessages:
    def __init__(self, rng):
        self.rng = rng

    def bits(self, count):
        return self.rng.choice([0, 1, (1 << count) - 1, self.rng.getrandbits(count)])

    def flags(self, count):
        return [self.flag() for _ in range(count)]

    def flag(self):
        return self.rng.random() < 0.5

    def address(self):
        return IPv4Address(self.bits(32))

    def float32(self):
        return self.bits(24) * 2.0 ** self.rng.randint(-20, 40)

    def blob(self, most):
        return self.rng.randbytes(self.rng.randint(0, most))

    def words(self):
        return self.rng.randbytes(4 * self.rng.randint(0, 3))

    def some(self, make):
        return tuple(make() for _ in range(self.rng.randint(0, 3)))

    def one_of(self, *makers):
        return self.rng.choice(makers)()

    def label(self):
        bits, n = self.bits, self.bits(16) - 0x8000
        return self.one_of(
            lambda: c.FixedGridLabel(self.rng.choice([100, 50, 25, 12.5]), n, bits(9)),
            lambda: c.FlexGridLabel(n, bits(16), bits(9)),
            lambda: c.UnknownLabel(b"\x42\0\0\1" + self.words()),
            lambda: c.UnknownLabel(self.words(), c_type=1),
        )

    def subobject(self, *, recorded=False, excluded=False):
        bits, loose = self.bits, self.flag() and not recorded
        return self.one_of(
            lambda: c.Ipv4Prefix(self.address(), self.rng.randint(0, 32), loose, bits(8)),
            lambda: c.UnnumberedInterface(self.address(), bits(32), loose, bits(8), bits(8)),
            lambda: c.LabelSubobject(self.label(), self.flag(), loose, bits(7)),
            lambda: c.UnknownSubobject(self.rng.randint(35, 127), b"ab" + self.words(), loose),
            *[lambda: c.Srlg(bits(32), loose)] * excluded,
        )

    def tlv(self):
        bits, ids = self.bits, (self.bits(16), self.bits(16))
        return self.one_of(
            lambda: c.NoPathVector(*self.flags(3), bits(29) << 3),
            lambda: c.OverloadDuration(bits(32)),
            lambda: c.RequestMissing(bits(32)),
            lambda: c.StatefulCapability(self.flag(), bits(31) << 1),
            lambda: c.SymbolicName(self.blob(9)),
            lambda: c.Ipv4LspIdentifiers(self.address(), *ids, bits(32), self.address()),
            lambda: c.Ipv6LspIdentifiers(
                IPv6Address(bits(128)), *ids, bits(128), IPv6Address(bits(128))
            ),
            lambda: c.LspErrorCode(bits(32)),
            lambda: c.PathSetupType(bits(8)),
            lambda: c.PathSetupTypeCapability((bits(8), *self.blob(5)), self.blob(9)),
            lambda: c.UnknownTlv(self.rng.randint(35, 0xFFFF), self.blob(9)),
        )

    def object(self):
        bits, flags, some, tlvs = self.bits, self.flags, self.some, self.some(self.tlv)
        made = self.one_of(
            lambda: c.OpenObject(bits(8), bits(8), bits(8), tlvs, bits(3)),
            lambda: c.RequestParameters(bits(32), *flags(3), bits(3), bits(26) << 6, tlvs),
            lambda: c.NoPath(bits(8), self.flag(), tlvs),
            lambda: c.EndPoints(self.address(), self.address()),
            lambda: c.Bandwidth(self.float32()),
            lambda: c.ExistingBandwidth(self.float32()),
            lambda: c.Metric(bits(8), self.float32(), *flags(2)),
            lambda: c.ExplicitRoute(some(self.subobject)),
            lambda: c.ReportedRoute(some(lambda: self.subobject(recorded=True))),
            lambda: c.IncludeRoute(some(self.subobject)),
            lambda: c.ExcludeRoute(some(lambda: self.subobject(excluded=True)), self.flag()),
            lambda: c.LspAttributes(*map(bits, (32, 32, 32, 8, 8)), self.flag(), tlvs),
            lambda: c.Svec(some(lambda: bits(32)), *flags(3), bits(21) << 3),
            lambda: c.Notification(bits(8), bits(8), tlvs),
            lambda: c.ErrorObject(bits(8), bits(8), tlvs),
            lambda: c.CloseObject(bits(8), tlvs),
            lambda: c.Lsp(bits(20), *flags(4), bits(3), bits(5) << 7, tlvs),
            lambda: c.Srp(bits(32), bits(32), tlvs),
            lambda: c.InterLayer(*flags(3)),
            lambda: c.UnknownObject(self.rng.randint(37, 255), bits(4), self.words()),
            lambda: c.UnknownObject(bits(8), self.rng.randint(3, 15), self.words()),
        )
        return replace(made, must_process=self.flag(), ignored=self.flag())

    def message(self, kinds=KINDS):
        if self.rng.random() < 0.05:
            return c.UnknownMessage(type=self.rng.randint(14, 255), body=self.words())
        return self.rng.choice(kinds)(self.some(self.object) + self.some(self.object))

    def damaged(self, data):
        data = bytearray(data)
        for _ in range(self.rng.randint(1, 3)):
            at = self.rng.randrange(len(data) + 1)
            length, replacement = self.rng.choice(
                [(1, self.rng.randbytes(1)), (1, bytes([self.bits(4) * 4])), (4, self.words())] * 3
                + [(1, b""), (0, self.blob(3)), (len(data), b"")]
            )
            data[at : at + length] = replacement
        return bytes(data)

    def split(self, data):
        count = self.rng.choice([1, 3, len(data)])
        cuts = {0, len(data), *(self.rng.randint(0, len(data)) for _ in range(count))}
        return [data[start:end] for start, end in pairwise(sorted(cuts))]
