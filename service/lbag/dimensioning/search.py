"""The search for the order that carries the most, and the fewest transceivers that it needs.

Added transceivers change the paths of demands that were not short of any, since a policy weighs
what is free. So nothing is inferred: each set of additions is rehearsed from the start.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lbag.dimensioning.forecast import Forecast
from lbag.dimensioning.purchases import idle_additions, needed_by
from lbag.dimensioning.rehearsal import Additions, Rehearsal
from lbag.engine.records.saved import StateRecord

# Once so many demands have been offered in all, the orders that look worse are left as they are.
_OFFERS_FOR_OTHER_ORDERS = 10_000
_SLOWER_WITH_MODES = 10  # Each mode's rate is tried as the size of a part, in a slower search.


class Candidate(NamedTuple):
    """It holds no engine, so that many orders take little more memory than one."""

    name: str
    order: list[int]
    additions: Additions
    carried: frozenset[int]
    carried_bandwidth: int
    idle: Additions
    pruned: bool = False

    @property
    def rank(self) -> tuple[int, int]:
        """The lower, the better."""
        return -self.carried_bandwidth, self.additions.total()

    @property
    def promise(self) -> tuple[int, int]:
        """The rank that it is likely to reach by pruning."""
        return -self.carried_bandwidth, (self.additions - self.idle).total()


@dataclass
class Search:
    start: StateRecord
    forecast: Forecast
    on_progress: Callable[[int, str], None] = lambda done, remark: None
    """Gets the number of orders that are equipped, and what is going on."""
    offers: int = 0
    _done: int = 0

    def best_of(self, orders: Mapping[str, list[int]]) -> tuple[Candidate, list[Candidate]]:
        """The best, which is the first of any that tie, and what came of each order tried."""
        tried: dict[str, Candidate] = {}
        for name, order in orders.items():
            latest = tried[name] = self._started(name, order)
            self._done += 1
            if len(latest.carried) == len(order) and not latest.additions:
                break
        slowness = _SLOWER_WITH_MODES if self.forecast.network.modes else 1
        for place, each in enumerate(sorted(tried.values(), key=lambda c: c.promise)):
            if not place or self.offers * slowness < _OFFERS_FOR_OTHER_ORDERS:
                tried[each.name] = self._finished(each)._replace(pruned=True)
        best = min((c for c in tried.values() if c.pruned), key=lambda c: c.rank)
        return best, list(tried.values())

    def rehearse(
        self, order: Sequence[int], additions: Additions, must_carry: Collection[int] = ()
    ) -> Rehearsal:
        """It stops at the first of `must_carry` that is blocked."""
        rehearsal = Rehearsal(self.start, self.forecast, additions).restore_what_waits()
        for index in order:
            self.offers += 1
            if not rehearsal.offer(index) and index in must_carry:
                break
        return rehearsal

    def _started(self, name: str, order: list[int]) -> Candidate:
        self._report(name, Counter())
        unaided = self.rehearse(order, Counter())
        if not unaided.blocked:
            return _candidate(name, unaided)
        # From the start, or a later demand that needs nothing would take an earlier one's spectrum.
        estimate = needed_by(order, self.rehearse([], Counter()))
        candidates = _candidate(name, unaided), self._equipped(name, order, estimate)
        return min(candidates, key=lambda c: c.rank)

    def _equipped(self, name: str, order: list[int], additions: Additions) -> Candidate:
        """Adds what the blocked demands lack, until transceivers help none of them."""
        rounds = []
        while True:
            self._report(name, additions)
            rehearsal = self.rehearse(order, additions)
            rounds.append(_candidate(name, rehearsal))
            if not (more := needed_by(rehearsal.blocked, rehearsal)):
                return min(rounds, key=lambda c: c.rank)
            additions = additions + more

    def _finished(self, candidate: Candidate) -> Candidate:
        while True:
            candidate = self._pruned(candidate)
            if len(candidate.carried) == len(candidate.order):
                return candidate
            # The paths are now others, which may have left room for a demand that was blocked.
            again = self._equipped(candidate.name, candidate.order, candidate.additions)
            if again.rank >= candidate.rank:
                return candidate
            candidate = again

    def _pruned(self, candidate: Candidate) -> Candidate:
        """Takes transceivers away until, with one fewer at any node, a demand would be lost."""
        failures = Counter[str]()
        while True:
            idle = candidate.idle
            # Nodes where this has failed least often come first. All are tried before it ends.
            nodes = sorted(candidate.additions, key=lambda id: (not idle[id], failures[id], id))
            fewer = self._without(idle, candidate) if idle.total() > 1 else None
            for node in () if fewer else nodes:
                if fewer := self._without(Counter([node]), candidate):
                    break
                failures[node] += 1
            if not fewer:
                return candidate
            candidate = fewer

    def _without(self, some: Additions, candidate: Candidate) -> Candidate | None:
        additions = candidate.additions - some
        self._report(candidate.name, additions)
        rehearsal = self.rehearse(candidate.order, additions, candidate.carried)
        keeps_all = candidate.carried <= rehearsal.carried.keys()
        return _candidate(candidate.name, rehearsal) if keeps_all else None

    def _report(self, name: str, additions: Additions) -> None:
        self.on_progress(self._done, f"{name}: trying {additions.total():,} transceivers")


def _candidate(name: str, rehearsal: Rehearsal) -> Candidate:
    return Candidate(
        name,
        rehearsal.order,
        rehearsal.additions,
        frozenset(rehearsal.carried),
        rehearsal.carried_bandwidth,
        idle_additions(rehearsal),
    )
