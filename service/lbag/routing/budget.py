"""Limits on searches for which no fast method is known.

Work is counted in steps of roughly a microsecond, and not timed, so that the same request on the
same state always gets the same answer.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

STEPS_FOR_A_REQUEST = 1_000_000
STEPS_FOR_MANY_REQUESTS = 3_000_000


class GaveUp(Exception):
    """The budget is spent."""


@dataclass(slots=True)
class Budget:
    left: int

    def check(self) -> None:
        if self.left <= 0:
            raise GaveUp


class Budgets:
    """Hands each request its budget. Requests that come together share what the hard ones need."""

    def __init__(self, bundle_count: int) -> None:
        self._routine = 10_000 + 20 * bundle_count  # A few searches, which each request is sure of.
        self._shared: int | None = None
        self.pay_for_reasons = True  # Why a request is blocked can take many more searches.

    @property
    def run_low(self) -> bool:
        return self._shared is not None and self._shared < STEPS_FOR_A_REQUEST

    @contextmanager
    def shared(self) -> Iterator[None]:
        outer = self._shared
        self._shared = STEPS_FOR_MANY_REQUESTS if outer is None else outer
        try:
            yield
        finally:
            if outer is None:
                self._shared = None

    @contextmanager
    def one(self, *, only_routine: bool = False) -> Iterator[Budget]:
        extra = (
            STEPS_FOR_A_REQUEST if self._shared is None else min(self._shared, STEPS_FOR_A_REQUEST)
        )
        extra *= not only_routine
        budget = Budget(self._routine + extra)
        try:
            yield budget
        finally:
            if self._shared is not None:
                self._shared -= min(extra, max(0, extra - budget.left))
