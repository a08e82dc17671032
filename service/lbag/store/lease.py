"""Knowing, without asking, that no other instance can have taken over."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf


class Lease:
    """Lasts for `seconds` from the last statement that was answered, or with None for ever."""

    def __init__(self, seconds: float | None) -> None:
        self._seconds = seconds or inf
        self._ends = -inf if seconds else inf

    @property
    def is_running(self) -> bool:
        return time.monotonic() < self._ends

    @contextmanager
    def renewed(self) -> Iterator[None]:
        """Around a statement. The server's own count of silence cannot start before it is sent."""
        sent = time.monotonic()
        yield
        self._ends = sent + self._seconds

    def end(self) -> None:
        """For good: no later statement renews it."""
        self._ends = self._seconds = -inf
