"""What peers can take of the service. docs/pcep.md states each figure."""

from dataclasses import dataclass, field

from lbag.pcep.session import Settings


@dataclass(frozen=True, slots=True)
class Limits:
    sessions: int = 256
    sessionless: int = 256
    """Connections that are still opening, or are closing. One more displaces the oldest."""
    sessionless_per_peer: int = 4
    pending: int = 1_000
    """Requests and reports of one session. With this many, or their bytes, reading pauses."""
    pending_bytes: int = 64 * 1024
    unread_seconds: float = 60
    """For how long a peer may leave our output unread, once the buffers are full."""
    probe_seconds: float = 1
    """For how long a second connection waits to see whether its peer's session is dead."""
    log_lines: int = 600
    """In a minute."""
    log_lines_per_peer: int = 60
    session: Settings = field(default_factory=Settings)
