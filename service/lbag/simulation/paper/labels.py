"""CGSP's work as a count, which unlike its time is the same on every machine."""

from dataclasses import dataclass, field, replace
from math import ceil
from typing import Any

from lbag.grooming.searches import CGSP
from lbag.simulation.scenario import Row, Scenario

_SHARE_COUNTED = 0.1


@dataclass
class _Tally:
    labels: int = 0


@dataclass(frozen=True)
class _CountingCGSP(CGSP):
    tally: _Tally = field(default_factory=_Tally, compare=False)

    def _store(self, label: Any, stored: list[Any]) -> bool:
        is_stored = super()._store(label, stored)
        self.tally.labels += is_stored
        return is_stored


class CountedScenario(Scenario):
    """A run of CGSP whose row also tells how many labels a search stores at physical nodes.

    Counting would slow the run that is timed, so the start of that run is repeated for it.
    """

    def key(self) -> str:
        return f"{super().key()}, counted"

    def run(self) -> Row:
        row = super().run()
        search, warmup = _CountingCGSP(row["k"], row["dpp"]), row["warmup"]
        requests = ceil(self.requests * _SHARE_COUNTED)

        def forget_the_warmup(done: int) -> None:
            if done <= warmup:
                search.tally.labels = 0

        replace(self, algorithm=search, requests=requests).simulate(forget_the_warmup)
        return row | {"labels_per_request": search.tally.labels / requests}
