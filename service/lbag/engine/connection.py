"""A committed request."""

from dataclasses import dataclass

from lbag.grooming.path import Path
from lbag.grooming.request import Request
from lbag.network.lightpath import Lightpath


@dataclass(slots=True, eq=False)
class Connection:
    """A circuit. `revision` is the one that made it, and `expires_at` is on the caller's clock."""

    id: str
    request: Request
    path: Path
    revision: int
    expires_at: float | None

    @property
    def lightpaths(self) -> list[Lightpath]:
        """Those that carry it, from source to destination."""
        return [segment.lightpath for segment in self.path.segments if segment.lightpath]
