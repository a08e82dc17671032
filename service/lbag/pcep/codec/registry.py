"""The class and type of each object, and the header that carries them (RFC 5440, section 7.2)."""

import struct
from collections.abc import Callable
from enum import IntEnum
from functools import lru_cache

from lbag.pcep.codec import objects
from lbag.pcep.codec.errors import ErrorCode, MalformedMessage
from lbag.pcep.codec.fields import checked_length, fit
from lbag.pcep.codec.objects import Object, UnknownObject

_HEADER = struct.Struct("!BBH")
_MUST_PROCESS, _IGNORED = 2, 1


class ObjectClass(IntEnum):
    """The classes that we recognize, whether or not we support them."""

    OPEN = 1  # RFC 5440, section 9.3
    RP = 2
    NO_PATH = 3
    END_POINTS = 4
    BANDWIDTH = 5
    METRIC = 6
    ERO = 7
    RRO = 8
    LSPA = 9
    IRO = 10
    SVEC = 11
    NOTIFICATION = 12
    PCEP_ERROR = 13
    LOAD_BALANCING = 14
    CLOSE = 15
    PATH_KEY = 16  # RFC 5520
    XRO = 17  # RFC 5521
    MONITORING = 19  # RFC 5886
    PCC_ID_REQ = 20
    OBJECTIVE_FUNCTION = 21  # RFC 5541
    CLASSTYPE = 22  # RFC 5455
    GLOBAL_CONSTRAINTS = 24  # RFC 5557
    PCE_ID = 25  # RFC 5886
    PROC_TIME = 26
    OVERLOAD = 27
    UNREACH_DESTINATION = 28  # RFC 8306
    SERO = 29
    SRRO = 30
    BRANCH_NODE_CAPABILITY = 31
    LSP = 32  # RFC 8231
    SRP = 33
    VENDOR_INFORMATION = 34  # RFC 7470
    BANDWIDTH_UTILIZATION = 35  # RFC 8233
    INTER_LAYER = 36  # RFC 8282
    SWITCH_LAYER = 37
    REQ_ADAP_CAP = 38
    SERVER_INDICATION = 39
    ASSOCIATION = 40  # RFC 8697
    S2LS = 41  # RFC 8623
    WAVELENGTH_ASSIGNMENT = 42  # RFC 8780


_CODE_POINTS: dict[type[Object], tuple[int, int]] = {
    objects.OpenObject: (ObjectClass.OPEN, 1),
    objects.RequestParameters: (ObjectClass.RP, 1),
    objects.NoPath: (ObjectClass.NO_PATH, 1),
    objects.EndPoints: (ObjectClass.END_POINTS, 1),
    objects.Bandwidth: (ObjectClass.BANDWIDTH, 1),
    objects.ExistingBandwidth: (ObjectClass.BANDWIDTH, 2),
    objects.Metric: (ObjectClass.METRIC, 1),
    objects.ExplicitRoute: (ObjectClass.ERO, 1),
    objects.ReportedRoute: (ObjectClass.RRO, 1),
    objects.LspAttributes: (ObjectClass.LSPA, 1),
    objects.IncludeRoute: (ObjectClass.IRO, 1),
    objects.Svec: (ObjectClass.SVEC, 1),
    objects.Notification: (ObjectClass.NOTIFICATION, 1),
    objects.ErrorObject: (ObjectClass.PCEP_ERROR, 1),
    objects.CloseObject: (ObjectClass.CLOSE, 1),
    objects.ExcludeRoute: (ObjectClass.XRO, 1),
    objects.Lsp: (ObjectClass.LSP, 1),
    objects.Srp: (ObjectClass.SRP, 1),
    objects.InterLayer: (ObjectClass.INTER_LAYER, 1),
}
_READERS: dict[tuple[int, int], Callable[..., Object]] = {
    code_point: kind.unpack for kind, code_point in _CODE_POINTS.items()
}
# Peers send the same few of these again and again, and an object never changes.
_OFTEN_REPEATED = frozenset(
    (ObjectClass.END_POINTS, ObjectClass.BANDWIDTH, ObjectClass.METRIC, ObjectClass.INTER_LAYER)
)
_SHORT = 12
_RECOGNIZED_CLASSES = frozenset(ObjectClass)
_SUPPORTED_CLASSES = frozenset(object_class for object_class, _ in _READERS)
_UNSUPPORTED_TYPES = {
    (ObjectClass.END_POINTS, 2),  # IPv6: RFC 5440
    (ObjectClass.END_POINTS, 3),  # point-to-multipoint: RFC 8306
    (ObjectClass.END_POINTS, 4),
    (ObjectClass.END_POINTS, 5),  # generalized: RFC 8779
    (ObjectClass.BANDWIDTH, 3),
    (ObjectClass.BANDWIDTH, 4),
}


def code_point(item: Object) -> tuple[int, int]:
    """An object's class and type."""
    if isinstance(item, UnknownObject):
        return item.object_class, item.object_type
    return _CODE_POINTS[type(item)]


def refusal(item: Object) -> ErrorCode:
    """The error for an object that must be processed and will not be."""
    object_class, object_type = code_point(item)
    if object_class not in _RECOGNIZED_CLASSES:
        return ErrorCode.UNRECOGNIZED_OBJECT_CLASS
    if object_class not in _SUPPORTED_CLASSES or not isinstance(item, UnknownObject):
        return ErrorCode.UNSUPPORTED_OBJECT_CLASS
    if (object_class, object_type) in _UNSUPPORTED_TYPES:
        return ErrorCode.UNSUPPORTED_OBJECT_TYPE
    return ErrorCode.UNRECOGNIZED_OBJECT_TYPE


def pack_object(item: Object) -> bytes:
    object_class, object_type = code_point(item)
    body = item.pack()
    flags = fit(object_type, 4, "an object's type") << 4 | item.must_process << 1 | item.ignored
    length = checked_length(_HEADER.size + len(body), "an object")
    return _HEADER.pack(object_class, flags, length) + body


def unpack_objects(data: bytes, at: int) -> tuple[Object, ...]:
    """The objects from `at` to the end, which is a whole number of words away."""
    items = []
    while at < len(data):
        object_class, flags, length = _HEADER.unpack_from(data, at)
        if length < _HEADER.size or length % 4 or at + length > len(data):
            raise MalformedMessage(f"object {object_class} cannot be {length} bytes long")
        read = (
            _remembered if object_class in _OFTEN_REPEATED and length <= _SHORT else _unpack_object
        )
        items.append(read(object_class, flags, data[at + _HEADER.size : at + length]))
        at += length
    return tuple(items)


def _unpack_object(object_class: int, flags: int, body: bytes) -> Object:
    must_process, ignored = bool(flags & _MUST_PROCESS), bool(flags & _IGNORED)
    if (read := _READERS.get((object_class, flags >> 4))) is None:
        return UnknownObject(
            object_class, flags >> 4, body, must_process=must_process, ignored=ignored
        )
    try:
        return read(body, must_process=must_process, ignored=ignored)
    except struct.error:
        name = ObjectClass(object_class).name
        raise MalformedMessage(f"{name}, or a part of it, has the wrong length") from None


_remembered = lru_cache(maxsize=4096)(_unpack_object)
