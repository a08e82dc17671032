"""The path that comes closest to working, for a request that only noise blocks."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import cycle
from typing import TypeAlias

from lbag.grooming.path import Path
from lbag.network.modes import Mode
from lbag.network.network import Network
from lbag.network.reach import Reach
from lbag.routing.budget import GaveUp

_MOST_LEEWAY_DB = 60
_PRECISION_DB = 0.005

Search: TypeAlias = Callable[[Callable[[Mode], Reach]], Path | None]
"""The best path, if each mode had the reach that a function gives it."""


def closest_to_working(network: Network, search: Search) -> Path | None:
    """The one whose worst lightpath lacks the least. None if noise is not all that blocks it."""

    def with_leeway(leeway_db: float) -> Path | None:
        found = search(lambda mode: network.reaches.within(mode.reach_km, mode.signal, leeway_db))
        return found and _in_real_modes(network, found)

    best = search(lambda mode: network.reaches.within(mode.reach_km))
    if best is None:
        return None
    best, too_little = _in_real_modes(network, best), 0.0
    with suppress(GaveUp):
        # Asking for a little less than the best so far often proves it. Halving bounds the rest.
        for halve in cycle((False, True)):
            enough = min(lacking_db(best), _MOST_LEEWAY_DB)
            if enough - too_little <= _PRECISION_DB:
                break
            leeway_db = (too_little + enough) / 2 if halve else enough - _PRECISION_DB
            if closer := with_leeway(leeway_db):
                best = closer
            elif halve:
                too_little = leeway_db
            else:
                break
    return best


def lacking_db(path: Path) -> float:
    """Of its worst lightpath. Infinite beyond a penalty table."""
    return max(-(segment.spare_db or 0) for segment in path.both_ways)


def _in_real_modes(network: Network, path: Path) -> Path:
    segments = [replace(s, mode=network.modes[s.mode.rank]) for s in path.segments]
    reverse = path.reverse and _in_real_modes(network, path.reverse)
    return type(path)(path.cost, False, segments, reverse)
