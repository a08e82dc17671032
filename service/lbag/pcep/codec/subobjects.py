"""The hops of a route, and what a route must include or exclude.

`loose` is the first bit of a subobject. In an ERO it is L, a loose hop. In an XRO it is X: the
resource should be avoided, but may be used. An RRO has no such bit.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from ipaddress import IPv4Address
from struct import Struct
from typing import ClassVar, Self

from lbag.pcep.codec.errors import MalformedMessage
from lbag.pcep.codec.fields import checked_length, fit
from lbag.pcep.codec.labels import Label, unpack_label

_LOOSE = _UPSTREAM = 0x80
_MAX_LENGTH = 0xFF


class ExclusionAttribute(IntEnum):
    """What an address in an XRO stands for (RFC 5521, section 2.1.1)."""

    INTERFACE = 0
    NODE = 1
    SRLG = 2


@dataclass(frozen=True, slots=True)
class Ipv4Prefix:
    """RFC 3209, section 4.3.3. An RRO has its flags where an XRO has `attribute`."""

    type: ClassVar[int] = 1
    _layout: ClassVar[Struct] = Struct("!BBIBB")

    address: IPv4Address
    prefix_length: int = 32
    loose: bool = False
    attribute: int = 0

    def pack(self) -> bytes:
        first = self.loose << 7 | self.type
        return self._layout.pack(first, 8, int(self.address), self.prefix_length, self.attribute)

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        first, _, address, prefix_length, attribute = cls._layout.unpack(data)
        if prefix_length > 32:
            raise MalformedMessage(f"an IPv4 prefix is {prefix_length} bits long")
        return cls(IPv4Address(address), prefix_length, first >= _LOOSE, attribute)


@dataclass(frozen=True, slots=True)
class UnnumberedInterface:
    """RFC 3477, sections 4 and 5. Only an XRO has `attribute`, and only an RRO has `flags`."""

    type: ClassVar[int] = 4
    _layout: ClassVar[Struct] = Struct("!BBBBII")

    router_id: IPv4Address
    interface_id: int
    loose: bool = False
    attribute: int = 0
    flags: int = 0

    def pack(self) -> bytes:
        first = self.loose << 7 | self.type
        return self._layout.pack(
            first, 12, self.flags, self.attribute, int(self.router_id), self.interface_id
        )

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        first, _, flags, attribute, router_id, interface_id = cls._layout.unpack(data)
        return cls(IPv4Address(router_id), interface_id, first >= _LOOSE, attribute, flags)


@dataclass(frozen=True, slots=True)
class LabelSubobject:
    """The label on the link before it (RFC 3473, sections 5.1.1 and 5.2.1)."""

    type: ClassVar[int] = 3
    _layout: ClassVar[Struct] = Struct("!BBBB")

    label: Label
    upstream: bool = False
    loose: bool = False
    flags: int = 0

    def pack(self) -> bytes:
        label = self.label.pack()
        length = checked_length(4 + len(label), "a label", _MAX_LENGTH)
        flags = self.upstream << 7 | fit(self.flags, 7, "a label's flags")
        first = self.loose << 7 | self.type
        return self._layout.pack(first, length, flags, self.label.c_type) + label

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        first, _, flags, c_type = cls._layout.unpack_from(data)
        label = unpack_label(c_type, data[4:])
        return cls(label, flags >= _UPSTREAM, first >= _LOOSE, flags & ~_UPSTREAM)


@dataclass(frozen=True, slots=True)
class Srlg:
    """A shared risk link group in an XRO (RFC 5521, section 2.1.1)."""

    type: ClassVar[int] = 34
    _layout: ClassVar[Struct] = Struct("!BBIxB")

    id: int
    loose: bool = False

    def pack(self) -> bytes:
        return self._layout.pack(self.loose << 7 | self.type, 8, self.id, ExclusionAttribute.SRLG)

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        first, _, number, _ = cls._layout.unpack(data)
        return cls(number, first >= _LOOSE)


@dataclass(frozen=True, slots=True)
class UnknownSubobject:
    type: int
    data: bytes
    loose: bool = False

    def pack(self) -> bytes:
        first = self.loose << 7 | fit(self.type, 7, "a subobject's type")
        length = checked_length(2 + len(self.data), "a subobject", _MAX_LENGTH)
        return bytes((first, length)) + self.data

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        return cls(data[0] & ~_LOOSE, data[2:], data[0] >= _LOOSE)


Subobject = Ipv4Prefix | UnnumberedInterface | LabelSubobject | Srlg | UnknownSubobject
Readers = Mapping[int, Callable[[bytes], Subobject]]

# By first byte. Each kind of route has its own registry: type 34 means something else in an RRO.
# The figures of RFC 5521 show other types for an XRO than its table, which is what peers follow.
IN_RRO: Readers = {
    Ipv4Prefix.type: Ipv4Prefix.unpack,
    LabelSubobject.type: LabelSubobject.unpack,
    UnnumberedInterface.type: UnnumberedInterface.unpack,
}
IN_ERO: Readers = {**IN_RRO, **{_LOOSE | first: read for first, read in IN_RRO.items()}}
IN_XRO: Readers = {**IN_ERO, Srlg.type: Srlg.unpack, _LOOSE | Srlg.type: Srlg.unpack}


def pack_subobjects(subobjects: tuple[Subobject, ...]) -> bytes:
    return b"".join([subobject.pack() for subobject in subobjects])


def unpack_subobjects(body: bytes, at: int, readers: Readers) -> tuple[Subobject, ...]:
    subobjects = []
    while at < len(body):
        length = body[at + 1]
        if length < 4 or length % 4 or at + length > len(body):
            raise MalformedMessage(f"a subobject cannot be {length} bytes long")
        subobjects.append(readers.get(body[at], UnknownSubobject.unpack)(body[at : at + length]))
        at += length
    return tuple(subobjects)
