"""What the paper says of its figures, held against ours.

We do not have its plotted values, so each claim is an order or a trend. Blocking and time are
averaged over the loads. The paper's European network is judged on `europe22`, its stand-in.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from lbag.simulation.curves import mean, where
from lbag.simulation.paper.experiments import ENOUGH_K, WAVELENGTHS
from lbag.simulation.paper.results import Results

_COMPARABLE = 0.1  # Within a tenth of each other.
_SEVERAL = 2
_POLICY_ORDERS = {"nsf": ("lph", "lr", "lvh"), "europe22": ("lr", "lvh", "lph")}


@dataclass(frozen=True)
class Verdict:
    figure: int
    network: str
    claim: str
    holds: bool
    measured: str


def verdicts(results: Sequence[Results]) -> list[Verdict]:
    found = [
        Verdict(figure, one.network, claim, holds, measured)
        for one in results
        for judge in (_on_blocking, _on_time)
        for figure, claim, holds, measured in judge(one)
    ]
    return sorted(found, key=lambda verdict: verdict.figure)


def _on_blocking(results: Results) -> Iterator[tuple[int, str, bool, str]]:
    def tbp(**search: Any) -> float:
        return mean(where(results.searches, **search), "tbp")

    order = _POLICY_ORDERS[results.network]
    policies = [mean(where(results.policies, policy=name), "tbp") for name in order]
    claim = f"Blocking rises in the order {', '.join(order).upper()}"
    yield 10, claim, _rising(policies), _percents(*policies)

    by_k = [tbp(k=k, dpp=False) for k in range(1, 6)]
    yield 11, "Blocking falls from k=1 to 2 to 3", _rising(by_k[2::-1]), _percents(*by_k[:3])
    yield 11, "k=5 is hardly better than k=4", _comparable(*by_k[3:]), _percents(*by_k[3:])

    for small, large in ((2, 3), (3, 5)):
        pair = tbp(k=small, dpp=True), tbp(k=large, dpp=False)
        yield (
            12,
            f"k={small} with DPP blocks less than k={large} without",
            _rising(pair),
            _percents(*pair),
        )

    k = ENOUGH_K[results.network]
    pair = tbp(k=k, dpp=True), tbp(algorithm="layered")
    yield (
        14,
        f"k={k} blocks about as little as the layered graph",
        _comparable(*pair),
        _percents(*pair),
    )


def _on_time(results: Results) -> Iterator[tuple[int, str, bool, str]]:
    def time(**search: Any) -> float:
        return mean(where(results.searches, **search), "microseconds")

    for dpp, manner in ((False, "without"), (True, "with")):
        by_k = [time(k=k, dpp=dpp) for k in (1, 2, 3, 5)]
        yield 13, f"Time rises with k (1, 2, 3, 5), {manner} DPP", _rising(by_k), _times(*by_k)
    for small, large in ((2, 3), (3, 5)):
        pair = time(k=small, dpp=True), time(k=large, dpp=False)
        yield (
            13,
            f"k={small} with DPP is faster than k={large} without",
            _rising(pair),
            _times(*pair),
        )

    k = ENOUGH_K[results.network]
    cgsp, layered = time(k=k, dpp=True), time(algorithm="layered")
    claim = f"The layered graph takes several times as long as k={k}"
    yield 15, claim, layered >= _SEVERAL * cgsp, _times(layered, cgsp)
    pair = time(k=3, dpp=True), time(k=5, dpp=True)
    yield 15, "With DPP, k=5 takes about as long as k=3", _comparable(*pair), _times(*pair)

    def growth(algorithm: str) -> float:
        few, many = (
            mean(where(results.wavelengths, algorithm=algorithm, wavelengths=count), "microseconds")
            for count in (WAVELENGTHS[0], WAVELENGTHS[-1])
        )
        return many / few

    pair = growth("cgsp"), growth("layered")
    claim = f"From W={WAVELENGTHS[0]} to {WAVELENGTHS[-1]}, CGSP slows less than the layered graph"
    yield 16, claim, _rising(pair), f"{pair[0]:.1f} times, {pair[1]:.1f} times"


def _rising(values: Sequence[float]) -> bool:
    return all(before < after for before, after in pairwise(values))


def _comparable(one: float, other: float) -> bool:
    return abs(one - other) <= _COMPARABLE * max(one, other)


def _percents(*values: float) -> str:
    return ", ".join(f"{value:.2%}" for value in values)


def _times(*microseconds: float) -> str:
    return ", ".join(f"{value:.0f}" for value in microseconds) + " µs"
