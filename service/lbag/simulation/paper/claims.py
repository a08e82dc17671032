"""What the paper says of its figures, held against ours.

We do not have its plotted values, so each claim is an order or a trend. Each seed's results are
averaged over the loads. The paper's European network is judged on `europe22`, its stand-in.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

from lbag.simulation.curves import mean, where
from lbag.simulation.paper.experiments import ENOUGH_K, WAVELENGTHS
from lbag.simulation.paper.results import Results
from lbag.simulation.paper.verdicts import (
    ABOUT_EQUAL,
    FALLS,
    RISES,
    UNDER_HALF,
    BySeed,
    Outcome,
    Relation,
    ratios_of,
)
from lbag.simulation.scenario import Row
from lbag.simulation.statistics import Estimate

_POLICY_ORDERS = {"nsf": ("lph", "lr", "lvh"), "europe22": ("lr", "lvh", "lph")}
_WITH_AND_WITHOUT_DPP = ((2, 3), (3, 5))  # A small k with DPP, and a larger one without.
_PERCENT, _TIME, _LABELS, _GROWTH = "{:.2%}", "{:.1f} µs", "{:.1f}", "{:.2f} times"


class _Claim(NamedTuple):
    figure: int
    text: str
    relation: Relation
    quantities: Sequence[BySeed]
    shown_as: str


@dataclass(frozen=True)
class Verdict:
    figure: int
    network: str
    claim: str
    holds: bool
    """False too if it is too close to call."""
    verdict: Outcome
    measured: str
    ratios: list[Estimate | None]
    """Of each measured value to the one before it."""


def verdicts(results: Sequence[Results]) -> list[Verdict]:
    found = [
        _judged(claim, one.network)
        for one in results
        for claims in (_on_blocking, _on_work, _on_the_layered_graphs_time)
        for claim in claims(one)
    ]
    return sorted(found, key=lambda verdict: verdict.figure)


def _judged(claim: _Claim, network: str) -> Verdict:
    ratios = ratios_of(claim.quantities)
    outcome = claim.relation.outcome(ratios)
    measured = ", ".join(claim.shown_as.format(fmean(seeds)) for seeds in claim.quantities)
    return Verdict(claim.figure, network, claim.text, outcome == "holds", outcome, measured, ratios)


def _by_seed(rows: Sequence[Row], column: str, **settings: Any) -> BySeed:
    seeds = sorted({row["seed"] for row in rows})
    return [mean(where(rows, seed=seed, **settings), column) for seed in seeds]


def _on_blocking(results: Results) -> Iterator[_Claim]:
    tbp = partial(_by_seed, results.searches, "tbp")

    order = _POLICY_ORDERS[results.network]
    policies = [_by_seed(results.policies, "tbp", policy=name) for name in order]
    text = f"Blocking rises in the order {', '.join(order).upper()}"
    yield _Claim(10, text, RISES, policies, _PERCENT)

    by_k = [tbp(k=k, dpp=False) for k in range(1, 6)]
    yield _Claim(11, "Blocking falls from k=1 to 2 to 3", FALLS, by_k[:3], _PERCENT)
    yield _Claim(11, "k=5 is hardly better than k=4", ABOUT_EQUAL, by_k[3:], _PERCENT)

    for small, large in _WITH_AND_WITHOUT_DPP:
        text = f"k={small} with DPP blocks less than k={large} without"
        yield _Claim(12, text, RISES, [tbp(k=small, dpp=True), tbp(k=large, dpp=False)], _PERCENT)

    k = ENOUGH_K[results.network]
    text = f"k={k} blocks about as little as the layered graph"
    yield _Claim(14, text, ABOUT_EQUAL, [tbp(k=k, dpp=True), tbp(algorithm="layered")], _PERCENT)


def _on_work(results: Results) -> Iterator[_Claim]:
    """The paper speaks of time, and explains it by the paths that are stored. Both are judged."""
    for column, shown_as, rises, is_less in (
        ("microseconds", _TIME, "Time rises", "is faster"),
        ("labels_per_request", _LABELS, "Labels rise", "stores fewer labels"),
    ):
        work = partial(_by_seed, results.searches, column)
        for dpp, manner in ((False, "without"), (True, "with")):
            text = f"{rises} with k (1, 2, 3, 5), {manner} DPP"
            yield _Claim(13, text, RISES, [work(k=k, dpp=dpp) for k in (1, 2, 3, 5)], shown_as)
        for small, large in _WITH_AND_WITHOUT_DPP:
            text = f"k={small} with DPP {is_less} than k={large} without"
            pair = work(k=small, dpp=True), work(k=large, dpp=False)
            yield _Claim(13, text, RISES, pair, shown_as)


def _on_the_layered_graphs_time(results: Results) -> Iterator[_Claim]:
    time = partial(_by_seed, results.searches, "microseconds")

    k = ENOUGH_K[results.network]
    text = f"The layered graph takes several times as long as k={k}"
    yield _Claim(15, text, UNDER_HALF, [time(algorithm="layered"), time(k=k, dpp=True)], _TIME)
    text = "With DPP, k=5 takes about as long as k=3"
    yield _Claim(15, text, ABOUT_EQUAL, [time(k=3, dpp=True), time(k=5, dpp=True)], _TIME)

    fewest, most = WAVELENGTHS[0], WAVELENGTHS[-1]

    def growth(algorithm: str) -> BySeed:
        time = partial(_by_seed, results.wavelengths, "microseconds", algorithm=algorithm)
        pairs = zip(time(wavelengths=fewest), time(wavelengths=most), strict=True)
        return [after / before for before, after in pairs]

    text = f"From W={fewest} to {most}, CGSP slows less than the layered graph"
    yield _Claim(16, text, RISES, [growth("cgsp"), growth("layered")], _GROWTH)
