"""A committed request."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from lbag.grooming.path import Path, Segment
from lbag.network.lightpath import Lightpath
from lbag.routing.request import Request


@dataclass(slots=True, eq=False)
class Connection:
    """A circuit. `revision` is the one that made it, and times are on the caller's clock.

    It is replaced and never changed, so that one version can be stored while work goes on.
    """

    id: str
    request: Request
    path: Path | None
    """None while it is down, unless it is pinned."""
    revision: int
    expires_at: float | None = None
    hold_expires_at: float | None = None
    backup: Path | None = None
    pending_path: Path | None = None
    """Where a held move will take it, unless `move_expires_at` comes first."""
    move_expires_at: float | None = None
    reroutes: int = 0
    first_backup: Path | None = field(default=None, repr=False)
    """The one that it was made with, where that is known. A retry is compared with it."""
    labels: Mapping[str, str] = field(default_factory=dict)
    pinned: bool = False
    """Like `labels`, as it is now. The request has what was first asked."""
    created_at: float | None = None
    path_down: bool = field(default=False, init=False, repr=False)
    backup_down: bool = field(default=False, init=False, repr=False)
    """Like `path_down`: it is pinned to one that was cut when this version was made."""
    segments: list[Segment] = field(init=False, repr=False)
    """Of all its paths, in both directions."""

    def __post_init__(self) -> None:
        path = self.path
        if path and path.reverse is self.backup is self.pending_path:  # All None, as most often.
            self.segments = path.segments
        else:
            self.segments = [segment for path in self.paths for segment in path.both_ways]
        if self.pinned:
            self.path_down = bool(path and path.down)
            self.backup_down = bool(self.backup and self.backup.down)

    def on(self, path: Path | None, backup: Path | None) -> "Connection":
        """The same circuit on other paths, with no move under way."""
        reroutes = self.reroutes + (path is not None and path is not self.path)
        return replace(
            self,
            path=path,
            backup=backup,
            pending_path=None,
            move_expires_at=None,
            reroutes=reroutes,
        )

    def as_the_outages_leave_it(self) -> "Connection":
        """Without the paths that are down, unless it is pinned. Itself, if nothing changes."""
        path, backup, pending = self.path, self.backup, self.pending_path
        if self.pinned:
            is_cut, backup_is_cut = bool(path and path.down), bool(backup and backup.down)
            if is_cut and backup and not backup_is_cut:
                return self.on(backup, path)
            is_same = (is_cut, backup_is_cut) == (self.path_down, self.backup_down)
            return self if is_same else replace(self)
        if not any(held.down for held in self.paths):
            return self
        path, backup, *_ = *(held for held in (path, backup) if held and not held.down), None, None
        if path is self.path and pending and not pending.down:
            return replace(self, backup=backup)
        return self.on(path, backup)

    @property
    def state(self) -> str:
        if self.path is None or self.path_down:
            return "down"
        return "active" if self.hold_expires_at is None else "reserved"

    @property
    def wants_a_path(self) -> bool:
        """It is down or has lost its backup, and may be given another."""
        lacks_a_backup = self.backup is None and self.request.protection != "none"
        return (self.path is None or lacks_a_backup) and not self.pinned

    @property
    def deadline(self) -> float | None:
        """When it will be released, or its move undone, if nothing happens."""
        times = self.expires_at, self.hold_expires_at, self.move_expires_at
        return min((time for time in times if time is not None), default=None)

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.path, self.backup, self.pending_path) if path]

    @property
    def lightpaths(self) -> list[Lightpath]:
        """All on which it holds bandwidth. Those of `path` come first, in order."""
        return list(dict.fromkeys(s.lightpath for s in self.segments if s.lightpath))

    @property
    def awaited(self) -> list[Lightpath]:
        """Those, new or not, that a confirmation would put it on."""
        if self.hold_expires_at is not None:
            return self.lightpaths
        if not (self.path and self.pending_path):
            return []
        present = [segment.lightpath for segment in self.path.both_ways]
        coming = (segment.lightpath for segment in self.pending_path.both_ways)
        return [lightpath for lightpath in coming if lightpath and lightpath not in present]

    @property
    def unconfirmed(self) -> list[Segment]:
        """The segments whose lightpaths are pending."""
        if self.hold_expires_at is not None:
            return [segment for segment in self.segments if segment.new]
        return [s for s in self.pending_path.both_ways if s.new] if self.pending_path else []
