"""Which connections lack a path or a backup, and which of those are worth another search."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Self


@dataclass(slots=True)
class Waiting:
    """They are tried in rounds, so that under steady traffic the last still gets its turn."""

    ids: set[str] = field(default_factory=set)
    cut_off: set[str] = field(default_factory=set)
    """Freed resources cannot help these; only a link that opens, or a new network, can."""
    this_round: set[str] = field(default_factory=set)
    next_round: set[str] = field(default_factory=set)
    gave_up: Counter[str] = field(default_factory=Counter)

    def note(self, id: str, waits: bool) -> None:
        """For each new version of a connection."""
        self.cut_off.discard(id)
        self.gave_up.pop(id, None)
        (self.ids.add if waits else self.ids.discard)(id)

    def forget_the_misses(self) -> None:
        """When a link opens."""
        self.cut_off.clear()
        self.gave_up.clear()

    def due(self) -> set[str]:
        self.this_round &= self.ids
        if not self.this_round:
            self.this_round, self.next_round = self.next_round & self.ids, set()
        return self.this_round

    def deserves_a_budget(self, id: str) -> bool:
        """A search that keeps giving up gets a whole one ever more rarely."""
        return (self.gave_up[id] + 1).bit_count() == 1

    def copy(self) -> Self:
        sets = self.ids, self.cut_off, self.this_round, self.next_round
        ids, cut_off, this_round, next_round = map(set, sets)
        return type(self)(ids, cut_off, this_round, next_round, self.gave_up.copy())
