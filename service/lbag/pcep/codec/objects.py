"""The objects that messages are made of. Each packs and unpacks its own body."""

from dataclasses import dataclass, field
from enum import IntEnum
from ipaddress import IPv4Address
from struct import Struct
from typing import ClassVar, Self, TypedDict, TypeVar, Unpack

from lbag.pcep.codec.errors import ErrorCode
from lbag.pcep.codec.fields import fit
from lbag.pcep.codec.subobjects import (
    IN_ERO,
    IN_RRO,
    IN_XRO,
    Readers,
    Subobject,
    pack_subobjects,
    unpack_subobjects,
)
from lbag.pcep.codec.tlvs import Tlv, pack_tlvs, unpack_tlvs

VERSION = 1  # RFC 5440, section 6.1

_T = TypeVar("_T")
_WORD = Struct("!I")
_TWO_WORDS = Struct("!II")
_TYPE_AND_VALUE = Struct("!2xBB")


class MetricType(IntEnum):
    IGP = 1  # RFC 5440, section 7.8
    TE = 2
    HOP_COUNT = 3
    PATH_DELAY = 12  # RFC 8233, section 3.1.1, in microseconds


class CloseReason(IntEnum):
    """RFC 5440, section 7.17."""

    NO_EXPLANATION = 1
    DEAD_TIMER_EXPIRED = 2
    MALFORMED_MESSAGE = 3
    TOO_MANY_UNKNOWN_REQUESTS = 4
    TOO_MANY_UNKNOWN_MESSAGES = 5


class NotificationType(IntEnum):
    REQUEST_CANCELED = 1  # RFC 5440, section 7.14: value 1 by the PCC, 2 by the PCE
    OVERLOAD = 2  # value 1 when it begins, 2 when it ends
    RESOURCE_LIMIT_EXCEEDED = 4  # RFC 8231, section 5.6: value 1


class OperationalState(IntEnum):
    """RFC 8231, section 7.3."""

    DOWN = 0
    UP = 1
    ACTIVE = 2
    GOING_UP = 4


class HeaderFlags(TypedDict):
    must_process: bool
    ignored: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Object:
    """`must_process` is the header's P flag, and `ignored` its I flag (RFC 5440, section 7.2)."""

    must_process: bool = False
    ignored: bool = False

    def pack(self) -> bytes:
        raise NotImplementedError

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        raise NotImplementedError


class _WithTlvs:
    __slots__ = ()

    tlvs: tuple[Tlv, ...]

    def tlv(self, kind: type[_T]) -> _T | None:
        """The first TLV of this kind."""
        for tlv in self.tlvs:
            if isinstance(tlv, kind):
                return tlv
        return None


@dataclass(frozen=True, slots=True)
class OpenObject(Object, _WithTlvs):
    """RFC 5440, section 7.3. The timers are in seconds."""

    _layout: ClassVar[Struct] = Struct("!BBBB")

    keepalive: int = 30
    dead_timer: int = 120
    session_id: int = 0
    tlvs: tuple[Tlv, ...] = ()
    version: int = VERSION

    def pack(self) -> bytes:
        fixed = self.version << 5, self.keepalive, self.dead_timer, self.session_id
        return self._layout.pack(*fixed) + pack_tlvs(self.tlvs)

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        first, keepalive, dead_timer, session_id = cls._layout.unpack_from(body)
        return cls(keepalive, dead_timer, session_id, unpack_tlvs(body, 4), first >> 5, **header)


@dataclass(frozen=True, slots=True)
class RequestParameters(Object, _WithTlvs):
    """RP (RFC 5440, section 7.4), with its B, R and O flags.

    Its P flag must be set in a PCReq or a PCRep, and clear in a PCNtf or a PCErr.
    """

    request_id: int
    bidirectional: bool = False
    reoptimization: bool = False
    loose: bool = False
    priority: int = 0
    other_flags: int = 0
    tlvs: tuple[Tlv, ...] = ()
    must_process: bool = field(default=True, kw_only=True)

    def pack(self) -> bytes:
        flags = self.reoptimization << 3 | self.bidirectional << 4 | self.loose << 5
        flags |= fit(self.priority, 3, "a request's priority") | self.other_flags
        return _TWO_WORDS.pack(flags, self.request_id) + pack_tlvs(self.tlvs)

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        flags, request_id = _TWO_WORDS.unpack_from(body)
        return cls(
            request_id,
            bidirectional=bool(flags & 0x10),
            reoptimization=bool(flags & 0x08),
            loose=bool(flags & 0x20),
            priority=flags & 0x07,
            other_flags=flags & ~0x3F,
            tlvs=unpack_tlvs(body, 8),
            **header,
        )


@dataclass(frozen=True, slots=True)
class NoPath(Object, _WithTlvs):
    """RFC 5440, section 7.5. With `lists_constraints` (C), the unmet constraints follow it."""

    _layout: ClassVar[Struct] = Struct("!BHx")

    nature: int = 0
    lists_constraints: bool = False
    tlvs: tuple[Tlv, ...] = ()

    def pack(self) -> bytes:
        return self._layout.pack(self.nature, self.lists_constraints << 15) + pack_tlvs(self.tlvs)

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        nature, flags = cls._layout.unpack_from(body)
        return cls(nature, bool(flags >> 15), unpack_tlvs(body, 4), **header)


@dataclass(frozen=True, slots=True)
class EndPoints(Object):
    """END-POINTS for IPv4 (RFC 5440, section 7.6). Its P flag must be set."""

    source: IPv4Address
    destination: IPv4Address
    must_process: bool = field(default=True, kw_only=True)

    def pack(self) -> bytes:
        return _TWO_WORDS.pack(int(self.source), int(self.destination))

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        source, destination = _TWO_WORDS.unpack(body)
        return cls(IPv4Address(source), IPv4Address(destination), **header)


@dataclass(frozen=True, slots=True)
class _Bandwidth(Object):
    _layout: ClassVar[Struct] = Struct("!f")

    bytes_per_second: float

    def pack(self) -> bytes:
        return self._layout.pack(self.bytes_per_second)

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        return cls(*cls._layout.unpack(body), **header)


class Bandwidth(_Bandwidth):
    """The requested bandwidth (RFC 5440, section 7.7). It may be negative, infinite or NaN."""

    __slots__ = ()


class ExistingBandwidth(_Bandwidth):
    """The bandwidth of an LSP that is to be reoptimized (RFC 5440, section 7.7)."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Metric(Object):
    """RFC 5440, section 7.8. `bound` is B, and `computed` (C) asks for the path's own value."""

    _layout: ClassVar[Struct] = Struct("!2xBBf")

    type: int
    value: float = 0.0
    bound: bool = False
    computed: bool = False

    def pack(self) -> bytes:
        return self._layout.pack(self.bound | self.computed << 1, self.type, self.value)

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        flags, metric_type, value = cls._layout.unpack(body)
        return cls(metric_type, value, bool(flags & 1), bool(flags & 2), **header)


@dataclass(frozen=True, slots=True)
class _Route(Object):
    _readers: ClassVar[Readers] = IN_ERO

    subobjects: tuple[Subobject, ...] = ()

    def pack(self) -> bytes:
        return pack_subobjects(self.subobjects)

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        return cls(unpack_subobjects(body, 0, cls._readers), **header)


class ExplicitRoute(_Route):
    """ERO (RFC 5440, section 7.9)."""

    __slots__ = ()


class ReportedRoute(_Route):
    """RRO (RFC 5440, section 7.10)."""

    __slots__ = ()
    _readers = IN_RRO


class IncludeRoute(_Route):
    """IRO (RFC 5440, section 7.12)."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class ExcludeRoute(Object):
    """XRO (RFC 5521, section 2.1.1). With `failed` (F), the LSP in the request's RRO is down."""

    subobjects: tuple[Subobject, ...] = ()
    failed: bool = False

    def pack(self) -> bytes:
        return _WORD.pack(self.failed) + pack_subobjects(self.subobjects)

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        (flags,) = _WORD.unpack_from(body)
        return cls(unpack_subobjects(body, 4, IN_XRO), bool(flags & 1), **header)


@dataclass(frozen=True, slots=True)
class LspAttributes(Object, _WithTlvs):
    """LSPA (RFC 5440, section 7.11). Priority 0 is the highest."""

    _layout: ClassVar[Struct] = Struct("!IIIBBBx")

    exclude_any: int = 0
    include_any: int = 0
    include_all: int = 0
    setup_priority: int = 0
    holding_priority: int = 0
    local_protection: bool = False
    tlvs: tuple[Tlv, ...] = ()

    def pack(self) -> bytes:
        affinities = self.exclude_any, self.include_any, self.include_all
        priorities = self.setup_priority, self.holding_priority
        fixed = self._layout.pack(*affinities, *priorities, self.local_protection)
        return fixed + pack_tlvs(self.tlvs)

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        exclude, any_of, all_of, setup, holding, flags = cls._layout.unpack_from(body)
        tlvs = unpack_tlvs(body, cls._layout.size)
        return cls(exclude, any_of, all_of, setup, holding, bool(flags & 1), tlvs, **header)


@dataclass(frozen=True, slots=True)
class Svec(Object):
    """Requests to compute together (RFC 5440, section 7.13.2)."""

    request_ids: tuple[int, ...]
    link_diverse: bool = False
    node_diverse: bool = False
    srlg_diverse: bool = False
    other_flags: int = 0

    def pack(self) -> bytes:
        flags = self.link_diverse | self.node_diverse << 1 | self.srlg_diverse << 2
        return b"".join(map(_WORD.pack, (flags | self.other_flags, *self.request_ids)))

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        (flags,) = _WORD.unpack_from(body)
        ids = tuple(request_id for (request_id,) in _WORD.iter_unpack(body[4:]))
        link, node, srlg = bool(flags & 1), bool(flags & 2), bool(flags & 4)
        return cls(ids, link, node, srlg, flags & 0xFFFFF8, **header)


@dataclass(frozen=True, slots=True)
class _TypeAndValue(Object, _WithTlvs):
    type: int
    value: int
    tlvs: tuple[Tlv, ...] = ()

    def pack(self) -> bytes:
        return _TYPE_AND_VALUE.pack(self.type, self.value) + pack_tlvs(self.tlvs)

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        kind, value = _TYPE_AND_VALUE.unpack_from(body)
        return cls(kind, value, unpack_tlvs(body, 4), **header)


class Notification(_TypeAndValue):
    """RFC 5440, section 7.14."""

    __slots__ = ()


class ErrorObject(_TypeAndValue):
    """PCEP-ERROR (RFC 5440, section 7.15)."""

    __slots__ = ()

    @classmethod
    def of(cls, code: ErrorCode, *tlvs: Tlv) -> Self:
        return cls(*code.value, tlvs)

    @property
    def code(self) -> ErrorCode | None:
        try:
            return ErrorCode((self.type, self.value))
        except ValueError:
            return None

    def __str__(self) -> str:
        meaning = f" ({self.code.name})" if self.code else ""
        return f"PCErr {self.type}, value {self.value}{meaning}"


@dataclass(frozen=True, slots=True)
class CloseObject(Object, _WithTlvs):
    """RFC 5440, section 7.17."""

    _layout: ClassVar[Struct] = Struct("!3xB")

    reason: int = CloseReason.NO_EXPLANATION
    tlvs: tuple[Tlv, ...] = ()

    def pack(self) -> bytes:
        return self._layout.pack(self.reason) + pack_tlvs(self.tlvs)

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        (reason,) = cls._layout.unpack_from(body)
        return cls(reason, unpack_tlvs(body, 4), **header)

    def __str__(self) -> str:
        meaning = f" ({CloseReason(self.reason).name})" if self.reason in set(CloseReason) else ""
        return f"Close, reason {self.reason}{meaning}"


@dataclass(frozen=True, slots=True)
class Lsp(Object, _WithTlvs):
    """RFC 8231, section 7.3, with its D, S, R, A and O flags."""

    plsp_id: int
    delegate: bool = False
    sync: bool = False
    remove: bool = False
    administrative: bool = False
    operational: int = OperationalState.DOWN
    other_flags: int = 0
    tlvs: tuple[Tlv, ...] = ()

    def pack(self) -> bytes:
        word = self.delegate | self.sync << 1 | self.remove << 2 | self.administrative << 3
        word |= fit(self.operational, 3, "an LSP's operational state") << 4
        word |= fit(self.other_flags, 12, "an LSP's flags")
        word |= fit(self.plsp_id, 20, "a PLSP-ID") << 12
        return _WORD.pack(word) + pack_tlvs(self.tlvs)

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        (word,) = _WORD.unpack_from(body)
        return cls(
            word >> 12,
            delegate=bool(word & 1),
            sync=bool(word & 2),
            remove=bool(word & 4),
            administrative=bool(word & 8),
            operational=word >> 4 & 7,
            other_flags=word & 0xF80,
            tlvs=unpack_tlvs(body, 4),
            **header,
        )


@dataclass(frozen=True, slots=True)
class Srp(Object, _WithTlvs):
    """Stateful PCE request parameters (RFC 8231, section 7.2)."""

    srp_id: int = 0
    flags: int = 0
    tlvs: tuple[Tlv, ...] = ()

    def pack(self) -> bytes:
        return _TWO_WORDS.pack(self.flags, self.srp_id) + pack_tlvs(self.tlvs)

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        flags, srp_id = _TWO_WORDS.unpack_from(body)
        return cls(srp_id, flags, unpack_tlvs(body, 8), **header)


@dataclass(frozen=True, slots=True)
class InterLayer(Object):
    """RFC 8282, section 3.1, with its I, M and T flags."""

    inter_layer: bool = False
    multi_layer: bool = False
    triggered: bool = False

    @property
    def is_across_layers(self) -> bool:
        """With M and T clear, I means nothing."""
        return self.inter_layer and (self.multi_layer or self.triggered)

    def pack(self) -> bytes:
        return _WORD.pack(self.inter_layer | self.multi_layer << 1 | self.triggered << 2)

    @classmethod
    def unpack(cls, body: bytes, **header: Unpack[HeaderFlags]) -> Self:
        (flags,) = _WORD.unpack(body)
        return cls(bool(flags & 1), bool(flags & 2), bool(flags & 4), **header)


@dataclass(frozen=True, slots=True)
class UnknownObject(Object):
    """An object whose class or type the codec does not read."""

    object_class: int
    object_type: int
    body: bytes = b""

    def pack(self) -> bytes:
        return self.body
