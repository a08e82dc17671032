"""The service's PCEP sessions."""

from lbag_client.wire.base import Reply
from lbag_client.wire.state import Time


class PcepSession(Reply):
    """A peer that is connected now. Its counters start with its connection."""

    peer: str
    """Its IP address."""
    port: int
    """The TCP port at its end."""
    state: str
    """`opening`, `up` or `closing`."""
    connected_at: Time
    stateful: bool
    """Whether it reports its LSPs (RFC 8231)."""
    synchronized: bool
    """Whether it is stateful, and has finished reporting the LSPs that it had at the start."""
    tls: bool
    certificate_subject: str | None
    """With PCEPS, the subject of the certificate that it showed."""
    requests: int
    """Path requests that were answered."""
    no_paths: int
    """How many of those answers were NO-PATH."""
    reports: int
    """Reports of an LSP's state."""
    pending: int
    """Requests and reports that have been read, and wait for their turn."""
    errors_sent: int
    """PCErr messages to it."""
    errors_received: int
    """PCErr messages from it."""


class PcepSessions(Reply):
    items: list[PcepSession]
