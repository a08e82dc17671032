"""The path that comes closest to working, for a request that noise is in the way of."""

from contextlib import suppress
from dataclasses import replace
from itertools import cycle
from math import inf

from lbag.errors import Blocked
from lbag.grooming.path import Path, Segment
from lbag.network.admission import fault_in_the_signal
from lbag.network.lightpath import quality_of
from lbag.network.network import Network
from lbag.routing.budget import GaveUp
from lbag.routing.request import modes_for
from lbag.routing.risks import NO_RISKS, Risks
from lbag.routing.router import Router

_MOST_LEEWAY_DB = 60
_PRECISION_DB = 0.005


def closest_to_working(router: Router, avoid: Risks = NO_RISKS) -> Path | None:
    """Where the router has no path: the one whose worst lightpath lacks the least.

    None if noise is not all that is in the way.
    """
    network, within = router.network, router.network.reaches.within

    def with_leeway(leeway_db: float) -> Path | None:
        found = router.with_reach(
            lambda mode: within(mode.reach_km, mode.signal if leeway_db < inf else None, leeway_db)
        ).best(avoid)
        return found and _in_real_modes(network, found)

    is_noisy = any(mode.signal for mode in modes_for(router.request, network))
    if not is_noisy or (best := with_leeway(inf)) is None:
        return None
    too_little = 0.0
    with suppress(GaveUp):
        # Asking for a little less than the best so far often proves it. Halving bounds the rest.
        for halve in cycle((False, True)):
            enough = min(_lacking_db(best), _MOST_LEEWAY_DB)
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


def failing(path: Path) -> list[Segment]:
    return [s for s in path.both_ways if fault_in_the_signal(s.hops, s.mode)]


def worst_fault(candidate: Path) -> str:
    worst = min(failing(candidate), key=lambda segment: segment.spare_db or 0)
    fault = fault_in_the_signal(worst.hops, worst.mode)
    return f"has a lightpath from {worst.source!r} to {worst.destination!r}, and {fault}"


def with_candidate(blocked: Blocked, candidate: Path | None) -> Blocked:
    if candidate:
        lacking_db = _lacking_db(candidate)
        blocked.candidate, blocked.lacking_db = candidate, lacking_db if lacking_db < inf else None
    return blocked


def _lacking_db(path: Path) -> float:
    """Of its worst lightpath. Infinite beyond a penalty table."""
    qualities = (quality_of(segment.hops, segment.mode) for segment in path.both_ways)
    return max((-quality.rounded().spare_db for quality in qualities if quality), default=0)


def _in_real_modes(network: Network, path: Path) -> Path:
    segments = [replace(s, mode=network.modes[s.mode.rank]) for s in path.segments]
    reverse = path.reverse and _in_real_modes(network, path.reverse)
    return type(path)(path.cost, False, segments, reverse)
