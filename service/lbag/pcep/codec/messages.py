"""Messages, and their common header (RFC 5440, section 6.1)."""

import struct
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

from lbag.pcep.codec.errors import ErrorCode, MalformedMessage, UnencodableMessage
from lbag.pcep.codec.fields import checked_length
from lbag.pcep.codec.objects import (
    VERSION,
    CloseObject,
    ErrorObject,
    Lsp,
    Object,
    RequestParameters,
    Srp,
)
from lbag.pcep.codec.registry import pack_object, unpack_objects

_HEADER = struct.Struct("!BBH")
HEADER_LENGTH = _HEADER.size
_MOST_QUOTED = 4096  # objects that filled the peer's message would leave no room for the error

_O = TypeVar("_O", bound=Object)


class ObjectList:
    """Finds objects by their kind."""

    __slots__ = ()

    objects: tuple[Object, ...]

    def first(self, kind: type[_O]) -> _O | None:
        for item in self.objects:
            if isinstance(item, kind):
                return item
        return None

    def all(self, kind: type[_O]) -> list[_O]:
        return [item for item in self.objects if isinstance(item, kind)]


@dataclass(frozen=True, slots=True)
class Message(ObjectList):
    """Its objects are in the order of the wire. Nothing checks that the mandatory ones are in."""

    objects: tuple[Object, ...] = ()

    @property
    def request_ids(self) -> set[int]:
        return {rp.request_id for rp in self.all(RequestParameters)}


class Open(Message):
    """RFC 5440, section 6.2."""

    __slots__ = ()


class Keepalive(Message):
    """RFC 5440, section 6.3."""

    __slots__ = ()


class PCReq(Message):
    """Path computation requests (RFC 5440, section 6.4)."""

    __slots__ = ()


class PCRep(Message):
    """Path computation replies (RFC 5440, section 6.5)."""

    __slots__ = ()


class PCNtf(Message):
    """Notifications (RFC 5440, section 6.6)."""

    __slots__ = ()


class PCErr(Message):
    """Errors (RFC 5440, section 6.7, and RFC 8231, section 6.3)."""

    __slots__ = ()

    @classmethod
    def of(cls, error: ErrorCode | ErrorObject, *about: Object | None) -> Self:
        """An RP or SRP goes before the error, with P clear, and an LSP or OPEN goes after it."""
        before: list[Object] = []
        after = []
        quoted = list(filter(None, about))
        is_long = sum(len(item.pack()) for item in quoted) > _MOST_QUOTED
        for item in quoted:
            if is_long and isinstance(item, RequestParameters | Srp | Lsp):
                item = replace(item, tlvs=())
            if isinstance(item, RequestParameters | Srp):
                before.append(replace(item, must_process=False))
            else:
                after.append(item)
        if isinstance(error, ErrorCode):
            error = ErrorObject.of(error)
        return cls((*before, error, *after))


class Close(Message):
    """RFC 5440, section 6.8."""

    __slots__ = ()

    @classmethod
    def of(cls, reason: int) -> Self:
        return cls((CloseObject(reason),))


class PCRpt(Message):
    """LSP state reports (RFC 8231, section 6.1)."""

    __slots__ = ()


class StartTls(Message):
    """RFC 8253, section 3.3."""

    __slots__ = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class UnknownMessage(Message):
    """A message of any other type. Its body is not read, so it has no `objects`."""

    objects: tuple[Object, ...] = field(default=(), init=False, repr=False)
    type: int
    body: bytes = b""


_KINDS: dict[int, type[Message]] = {
    1: Open,  # RFC 5440, section 6.1
    2: Keepalive,
    3: PCReq,
    4: PCRep,
    5: PCNtf,
    6: PCErr,
    7: Close,
    10: PCRpt,  # RFC 8231, section 6.1
    13: StartTls,  # RFC 8253, section 3.3
}
_TYPES = {kind: number for number, kind in _KINDS.items()}


def encode(message: Message) -> bytes:
    try:
        if isinstance(message, UnknownMessage):
            number, body = message.type, message.body
        else:
            number, body = _TYPES[type(message)], b"".join(map(pack_object, message.objects))
        length = checked_length(HEADER_LENGTH + len(body), "it")
        return _HEADER.pack(VERSION << 5, number, length) + body
    except (ValueError, OverflowError, struct.error) as error:
        raise UnencodableMessage(f"cannot encode {type(message).__name__}: {error}") from None


def message_length(data: bytes | bytearray) -> int | None:
    """The length of the message that `data` begins with, or None if its header is not all there."""
    if len(data) < HEADER_LENGTH:
        return None
    first, _, length = _HEADER.unpack_from(data)
    if first >> 5 != VERSION:
        raise MalformedMessage(f"the PCEP version is {first >> 5}, not {VERSION}")
    if length < HEADER_LENGTH or length % 4:
        raise MalformedMessage(f"a message cannot be {length} bytes long")
    return int(length)


def decode(data: bytes) -> Message:
    """Reads exactly one message."""
    if message_length(data) != len(data):
        raise MalformedMessage(f"these {len(data)} bytes are not one whole message")
    kind = _KINDS.get(data[1])
    if kind is None:
        return UnknownMessage(type=data[1], body=data[HEADER_LENGTH:])
    return kind(unpack_objects(data, HEADER_LENGTH))
