"""Which connections lack a path or a backup, and which of those are worth another search."""

from dataclasses import dataclass, field
from typing import Self


@dataclass(slots=True)
class Waiting:
    ids: set[str] = field(default_factory=set)
    stuck: set[str] = field(default_factory=set)
    """Freed resources cannot help these; only a repair or a new network can."""
    untried: set[str] = field(default_factory=set)
    """The last search among them ran out of budget before their turn."""

    def note(self, id: str, waits: bool) -> None:
        """For each new version of a connection."""
        self.stuck.discard(id)
        self.untried.discard(id)
        (self.ids.add if waits else self.ids.discard)(id)

    def copy(self) -> Self:
        return type(self)(set(self.ids), set(self.stuck), set(self.untried))
