"""A committed request."""

from dataclasses import dataclass

from lbag.grooming.path import Path
from lbag.grooming.request import Request
from lbag.network.lightpath import Lightpath


@dataclass(slots=True, eq=False)
class Connection:
    """A circuit. `revision` is the one that made it, and times are on the caller's clock."""

    id: str
    request: Request
    path: Path
    revision: int
    expires_at: float | None = None
    hold_expires_at: float | None = None

    @property
    def state(self) -> str:
        return "active" if self.hold_expires_at is None else "reserved"

    @property
    def deadline(self) -> float | None:
        """When it will be released if nothing happens."""
        if self.expires_at is None or self.hold_expires_at is None:
            return self.hold_expires_at if self.expires_at is None else self.expires_at
        return min(self.expires_at, self.hold_expires_at)

    @property
    def lightpaths(self) -> list[Lightpath]:
        """Those that carry it, from source to destination."""
        return [segment.lightpath for segment in self.path.segments if segment.lightpath]
