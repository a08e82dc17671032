"""Counting what was offered and what was blocked."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass(frozen=True)
class RateBlocking:
    """What became of the requests of one rate."""

    requests: int
    blocked: int
    blocking: float


@dataclass
class Tally:
    """Requests, counted by bandwidth."""

    offered: Counter[int] = field(default_factory=Counter)
    blocked: Counter[int] = field(default_factory=Counter)
    reasons: Counter[str] = field(default_factory=Counter)

    def add(self, bandwidth: int, blocked_reason: str | None = None) -> None:
        self.offered[bandwidth] += 1
        if blocked_reason is not None:
            self.blocked[bandwidth] += 1
            self.reasons[blocked_reason] += 1

    @property
    def offered_bandwidth(self) -> int:
        return sum(rate * count for rate, count in self.offered.items())

    @property
    def blocked_bandwidth(self) -> int:
        return sum(rate * count for rate, count in self.blocked.items())

    @property
    def tbp(self) -> float:
        """The traffic blocking probability (equation 12)."""
        return self.blocked_bandwidth / self.offered_bandwidth if self.offered else 0.0

    def by_rate(self) -> dict[int, RateBlocking]:
        return {
            rate: RateBlocking(count, self.blocked[rate], self.blocked[rate] / count)
            for rate, count in sorted(self.offered.items())
        }
