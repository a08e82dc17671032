"""The optional type-length-value fields at the end of an object (RFC 5440, section 7.1)."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from ipaddress import IPv4Address, IPv6Address
from struct import Struct
from typing import ClassVar, Self, get_args

from lbag.pcep.codec.errors import ErrorCode, MalformedMessage
from lbag.pcep.codec.fields import checked_length, padded

_HEADER = Struct("!HH")
_WORD = Struct("!I")
_LAST_BYTE = Struct("!3xB")


class SetupType(IntEnum):
    RSVP_TE = 0  # RFC 8408, section 8.2
    SEGMENT_ROUTING = 1  # RFC 8664, section 4.1.1


@dataclass(frozen=True, slots=True)
class NoPathVector:
    """Why there is no path (RFC 5440, section 7.5)."""

    type: ClassVar[int] = 1

    pce_unavailable: bool = False
    unknown_destination: bool = False
    unknown_source: bool = False
    other_flags: int = 0

    def pack(self) -> bytes:
        flags = self.pce_unavailable | self.unknown_destination << 1 | self.unknown_source << 2
        return _WORD.pack(flags | self.other_flags)

    @classmethod
    def unpack(cls, value: bytes) -> Self:
        (flags,) = _WORD.unpack(value)
        return cls(bool(flags & 1), bool(flags & 2), bool(flags & 4), flags & ~7)


@dataclass(frozen=True, slots=True)
class OverloadDuration:
    """RFC 5440, section 7.14."""

    type: ClassVar[int] = 2

    seconds: int

    def pack(self) -> bytes:
        return _WORD.pack(self.seconds)

    @classmethod
    def unpack(cls, value: bytes) -> Self:
        return cls(*_WORD.unpack(value))


@dataclass(frozen=True, slots=True)
class RequestMissing:
    """REQ-MISSING: a request that an SVEC lists, and that never came (RFC 5440, section 7.15)."""

    type: ClassVar[int] = 3

    request_id: int

    def pack(self) -> bytes:
        return _WORD.pack(self.request_id)

    @classmethod
    def unpack(cls, value: bytes) -> Self:
        return cls(*_WORD.unpack(value))


@dataclass(frozen=True, slots=True)
class StatefulCapability:
    """RFC 8231, section 7.1.1. `update` is the U flag."""

    type: ClassVar[int] = 16

    update: bool = False
    other_flags: int = 0

    def pack(self) -> bytes:
        return _WORD.pack(self.update | self.other_flags)

    @classmethod
    def unpack(cls, value: bytes) -> Self:
        (flags,) = _WORD.unpack(value)
        return cls(bool(flags & 1), flags & ~1)


@dataclass(frozen=True, slots=True)
class SymbolicName:
    """RFC 8231, section 7.3.2. It should be printable ASCII, but a peer can send any bytes."""

    type: ClassVar[int] = 17

    name: bytes

    def pack(self) -> bytes:
        return self.name

    @classmethod
    def unpack(cls, value: bytes) -> Self:
        return cls(value)


@dataclass(frozen=True, slots=True)
class Ipv4LspIdentifiers:
    """RFC 8231, section 7.3.1."""

    type: ClassVar[int] = 18
    _layout: ClassVar[Struct] = Struct("!IHHII")

    sender: IPv4Address
    lsp_id: int
    tunnel_id: int
    extended_tunnel_id: int
    endpoint: IPv4Address

    def pack(self) -> bytes:
        ids = self.lsp_id, self.tunnel_id, self.extended_tunnel_id
        return self._layout.pack(int(self.sender), *ids, int(self.endpoint))

    @classmethod
    def unpack(cls, value: bytes) -> Self:
        sender, lsp_id, tunnel_id, extended, endpoint = cls._layout.unpack(value)
        return cls(IPv4Address(sender), lsp_id, tunnel_id, extended, IPv4Address(endpoint))


@dataclass(frozen=True, slots=True)
class Ipv6LspIdentifiers:
    """RFC 8231, section 7.3.1."""

    type: ClassVar[int] = 19
    _layout: ClassVar[Struct] = Struct("!16sHH16s16s")

    sender: IPv6Address
    lsp_id: int
    tunnel_id: int
    extended_tunnel_id: int
    endpoint: IPv6Address

    def pack(self) -> bytes:
        ids = self.lsp_id, self.tunnel_id, self.extended_tunnel_id.to_bytes(16)
        return self._layout.pack(self.sender.packed, *ids, self.endpoint.packed)

    @classmethod
    def unpack(cls, value: bytes) -> Self:
        sender, lsp_id, tunnel_id, extended, endpoint = cls._layout.unpack(value)
        return cls(
            IPv6Address(sender), lsp_id, tunnel_id, int.from_bytes(extended), IPv6Address(endpoint)
        )


@dataclass(frozen=True, slots=True)
class LspErrorCode:
    """Why an LSP is down (RFC 8231, section 7.3.3)."""

    type: ClassVar[int] = 20

    code: int

    def pack(self) -> bytes:
        return _WORD.pack(self.code)

    @classmethod
    def unpack(cls, value: bytes) -> Self:
        return cls(*_WORD.unpack(value))


@dataclass(frozen=True, slots=True)
class PathSetupType:
    """RFC 8408, section 4. An RP or SRP without it means RSVP-TE."""

    type: ClassVar[int] = 28

    setup_type: int = SetupType.RSVP_TE

    def pack(self) -> bytes:
        return _LAST_BYTE.pack(self.setup_type)

    @classmethod
    def unpack(cls, value: bytes) -> Self:
        return cls(*_LAST_BYTE.unpack(value))


@dataclass(frozen=True, slots=True)
class PathSetupTypeCapability:
    """RFC 8408, section 3. RSVP-TE has no sub-TLVs, so those of other types stay as bytes."""

    type: ClassVar[int] = 34

    setup_types: tuple[int, ...] = (SetupType.RSVP_TE,)
    sub_tlvs: bytes = b""

    def pack(self) -> bytes:
        listed = _LAST_BYTE.pack(len(self.setup_types)) + bytes(self.setup_types)
        return padded(listed) + self.sub_tlvs if self.sub_tlvs else listed

    @classmethod
    def unpack(cls, value: bytes) -> Self:
        count = value[3] if len(value) >= _LAST_BYTE.size else 0
        end = _LAST_BYTE.size + count
        if not count or end > len(value):
            raise MalformedMessage(
                f"a capability of {len(value)} bytes lists {count} path setup types",
                ErrorCode.MALFORMED_OBJECT,
            )
        return cls(tuple(value[_LAST_BYTE.size : end]), value[end + -end % 4 :])


@dataclass(frozen=True, slots=True)
class UnknownTlv:
    type: int
    value: bytes

    def pack(self) -> bytes:
        return self.value


_KnownTlv = (
    NoPathVector
    | OverloadDuration
    | RequestMissing
    | StatefulCapability
    | SymbolicName
    | Ipv4LspIdentifiers
    | Ipv6LspIdentifiers
    | LspErrorCode
    | PathSetupType
    | PathSetupTypeCapability
)
Tlv = _KnownTlv | UnknownTlv

_READERS: dict[int, Callable[[bytes], Tlv]] = {
    kind.type: kind.unpack for kind in get_args(_KnownTlv)
}


def pack_tlvs(tlvs: tuple[Tlv, ...]) -> bytes:
    packed = []
    for tlv in tlvs:
        value = tlv.pack()
        aligned = padded(value)
        checked_length(len(aligned), "a TLV")
        packed.append(_HEADER.pack(tlv.type, len(value)) + aligned)
    return b"".join(packed)


def unpack_tlvs(body: bytes, at: int) -> tuple[Tlv, ...]:
    tlvs = []
    while at < len(body):
        number, length = _HEADER.unpack_from(body, at)
        at += _HEADER.size
        if at + length > len(body):
            raise MalformedMessage(f"TLV {number} runs past the end of its object")
        value = body[at : at + length]
        read = _READERS.get(number)
        tlvs.append(read(value) if read else UnknownTlv(number, value))
        at += length + -length % 4
    return tuple(tlvs)
