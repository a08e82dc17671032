"""Whole simulations against each other, in CPU time: `python -m benchmarks.speed`."""

from collections.abc import Callable
from functools import partial
from statistics import median

import lbag
from benchmarks import flexnetsim_baseline
from benchmarks.networks import from_topohub
from benchmarks.report import Result, print_header, show
from lbag import LR, Adaptive, Exact, Layered
from lbag_client.traffic import TrafficModel

ROUNDS = 3

Timed = Callable[[], float]
"""Runs a simulation, and gives its microseconds a request."""


def timed(network, load: float, requests: int, policy=None, algorithm=None) -> Timed:
    def run() -> float:
        arrivals = TrafficModel(load).arrivals([node.id for node in network.nodes], seed=1)
        routing = {"policy": policy or LR(), "algorithm": algorithm or Exact()}
        return (
            1e6 / lbag.simulate(network, arrivals, requests=requests, **routing).requests_per_second
        )

    return run


def compare(what: str, first: Timed, second: Timed, rounds: int = ROUNDS, **target: float) -> None:
    slow, fast = map(median, zip(*((first(), second()) for _ in range(rounds)), strict=True))
    show(Result(what, f"{slow:,.1f} µs, {fast:,.1f} µs", slow / fast, **target))


def flexnetsim(requests: int) -> float:
    rate, blocking = flexnetsim_baseline.run(requests)
    if not 0.02 < blocking < 0.04:
        raise RuntimeError(f"flexnetsim blocked {blocking:.1%}, and should block about 3%")
    return 1e6 / rate


def main() -> None:
    nsf = lbag.load_network("nsf")
    on_nsf = partial(timed, nsf, 800, 50_000)
    on_germany = partial(timed, from_topohub("sndlib/germany50", 96, 32), 2_000, 8_000)
    on_gabriel = partial(timed, from_topohub("gabriel/500/0", 96, 32), 6_000)
    wide = nsf.model_copy(update={"wavelengths": 384})

    print_header()
    compare("layered / exact, nsf", on_nsf(algorithm=Layered()), on_nsf(), at_least=8)
    compare(
        "layered / exact, germany50", on_germany(algorithm=Layered()), on_germany(), 1, at_least=60
    )
    # `layered` is too slow to fill this network. Both start empty, and `exact` pays for its bounds.
    compare(
        "layered / exact, 500 nodes",
        on_gabriel(1_000, algorithm=Layered()),
        on_gabriel(1_000),
        1,
        at_least=60,
    )
    compare("flexnetsim / exact, nsf", partial(flexnetsim, 50_000), on_nsf(), at_least=2)
    compare("384 / 16 wavelengths, nsf", timed(wide, 800, 50_000), on_nsf(), at_most=1.5)
    compare("adaptive / LR, nsf", on_nsf(Adaptive()), on_nsf(), at_most=4)
    compare(
        "adaptive / LR, 500 nodes",
        on_gabriel(25_000, Adaptive()),
        on_gabriel(25_000),
        1,
        at_most=4,
    )


if __name__ == "__main__":
    main()
