"""Whether a claim holds, judged by confidence intervals.

Every claim puts bounds on the ratio of one quantity to another. Runs with the same seed get the
same arrivals, so the quantities are compared seed by seed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from typing import Literal, TypeAlias

from lbag.simulation.statistics import Estimate, ratio_of_means

Outcome: TypeAlias = Literal["holds", "does not hold", "too close to call"]

BySeed: TypeAlias = Sequence[float]
"""A quantity's value under each seed, in the order of the seeds."""


@dataclass(frozen=True)
class Relation:
    """Each quantity, divided by the one before it, is between these two."""

    least: float
    most: float

    def outcome(self, ratios: Sequence[Estimate | None]) -> Outcome:
        """It takes every interval to bear a claim out, and one to refute it."""
        if any(r and (r.high < self.least or r.low > self.most) for r in ratios):
            return "does not hold"
        if all(r and self.least < r.low and r.high < self.most for r in ratios):
            return "holds"
        return "too close to call"


RISES = Relation(1, inf)
FALLS = Relation(-inf, 1)
UNDER_HALF = Relation(-inf, 0.5)
ABOUT_EQUAL = Relation(0.9, 1 / 0.9)  # A test of equivalence: noisy runs cannot pass it.


def ratios_of(quantities: Sequence[BySeed]) -> list[Estimate | None]:
    """Of each to the one before it. None where that is zero, as blocking is in a short run."""
    return [
        ratio_of_means(after, before) if any(before) else None
        for before, after in pairwise(quantities)
    ]
