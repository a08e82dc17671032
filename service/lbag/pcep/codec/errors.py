"""What the codec raises, and the errors that one PCEP peer reports to the other."""

from enum import Enum


class ErrorCode(Enum):
    """An Error-Type and an Error-value. The value is 0 where the type defines none.

    Those that we never send are here to be named when a peer does.
    """

    # RFC 5440, section 7.15
    INVALID_OPEN = 1, 1
    OPEN_WAIT_EXPIRED = 1, 2
    UNACCEPTABLE_OPEN = 1, 3
    NEGOTIABLE_OPEN = 1, 4
    SECOND_OPEN_UNACCEPTABLE = 1, 5
    UNACCEPTABLE_PROPOSAL = 1, 6
    KEEP_WAIT_EXPIRED = 1, 7
    VERSION_NOT_SUPPORTED = 1, 8  # section 9.12
    CAPABILITY_NOT_SUPPORTED = 2, 0
    UNRECOGNIZED_OBJECT_CLASS = 3, 1
    UNRECOGNIZED_OBJECT_TYPE = 3, 2
    UNSUPPORTED_OBJECT_CLASS = 4, 1
    UNSUPPORTED_OBJECT_TYPE = 4, 2
    METRIC_COST_REFUSED = 5, 1
    LOOSE_PATH_REFUSED = 5, 2
    RP_MISSING = 6, 1
    RRO_MISSING = 6, 2
    END_POINTS_MISSING = 6, 3
    SYNCHRONIZED_REQUEST_MISSING = 7, 0
    UNKNOWN_REQUEST = 8, 0
    SECOND_SESSION = 9, 1
    P_FLAG_NOT_SET = 10, 1

    # RFC 5541, section 3.1.1
    UNSUPPORTED_PARAMETER = 4, 4

    # RFC 8231, section 8.5
    LSP_MISSING = 6, 8
    ERO_MISSING = 6, 9
    LSP_IDENTIFIERS_MISSING = 6, 11
    LSP_NOT_DELEGATED = 19, 1
    REPORT_WITHOUT_CAPABILITY = 19, 5
    REPORT_NOT_PROCESSED = 20, 1
    SYNCHRONIZATION_FAILED = 20, 5

    # RFC 8233, section 3.1.4
    UNSUPPORTED_PERFORMANCE_CONSTRAINT = 4, 5

    # RFC 8253, sections 3.2 and 3.3
    LATE_START_TLS = 25, 1
    START_TLS_EXPECTED = 25, 2
    TLS_REQUIRED = 25, 3
    TLS_UNAVAILABLE = 25, 4
    START_TLS_WAIT_EXPIRED = 25, 5

    # RFC 8281, section 5.3
    SYMBOLIC_NAME_MISSING = 10, 8

    # RFC 8408, sections 3 and 5
    MALFORMED_OBJECT = 10, 11
    UNSUPPORTED_PATH_SETUP_TYPE = 21, 1
    MISMATCHED_PATH_SETUP_TYPE = 21, 2


class MalformedMessage(ValueError):
    """Bytes that are not a PCEP message. `code` is the answer while a session is opening."""

    def __init__(self, why: str, code: ErrorCode = ErrorCode.INVALID_OPEN) -> None:
        super().__init__(why)
        self.code = code


class UnencodableMessage(ValueError):
    """A message that is too long, or has a value that does not fit its field."""
