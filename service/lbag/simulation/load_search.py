"""The load at which a network reaches a given blocking."""

from collections.abc import Callable
from math import log, sqrt

from lbag.errors import InvalidInput

_LOADS = (1e-3, 1e6)
_QUICK_SHARE = 0.1
_ROUGHLY, _CLOSELY = 1.1, 1.03


def load_at(target: float, start: float, tbp_at: Callable[[float, float], float]) -> float:
    """`tbp_at` takes a load and the share of a full run to spend on it.

    Short runs find the neighborhood. Full runs then bracket the target within 3% of load, and the
    answer is read off between the two, where the logarithm of the blocking is nearly straight.
    """
    rough = _crossing(target, start, 2, _ROUGHLY, lambda load: tbp_at(load, _QUICK_SHARE))
    return float(
        f"{_crossing(target, rough, _CLOSELY, _CLOSELY, lambda load: tbp_at(load, 1)):.5g}"
    )


def _crossing(
    target: float, start: float, step: float, width: float, tbp_at: Callable[[float], float]
) -> float:
    below: tuple[float, float] | None = None
    above: tuple[float, float] | None = None
    load = start
    while True:
        if not _LOADS[0] <= load <= _LOADS[1]:
            side = "above" if above else "below"
            raise InvalidInput(
                "target", f"the blocking stays {side} {target} as far as {load:.3g} Erlangs"
            )
        if (tbp := tbp_at(load)) < target:
            below = load, tbp
        else:
            above = load, tbp
        if not (below and above):
            load = load * step if below else load / step
            step = min(2, step**1.5)
        elif above[0] / below[0] > width * 1.001:
            load = sqrt(below[0] * above[0])
        else:
            (low, low_tbp), (high, high_tbp) = below, above
            share = (
                log(target / low_tbp) / log(high_tbp / low_tbp) if low_tbp else target / high_tbp
            )
            return low + share * (high - low)
