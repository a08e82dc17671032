"""Today's requests against the paper's, in CPU time: `python -m benchmarks.optical`."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from statistics import median

import lbag
from benchmarks.networks import flex_germany, from_topohub
from benchmarks.report import Result, print_header, show
from lbag_client.traffic import TrafficModel

LIVE = 300
ROUNDS, REQUESTS_IN_A_ROUND = 15, 200


def microseconds(network: lbag.NetworkDocument, rates=(1, 4, 16), **options) -> Iterator[float]:
    """For each round, the time of a connect and a release, with `LIVE` connections up."""
    engine, live = lbag.Engine(network), deque()
    arrivals = TrafficModel(1, rates).arrivals(list(engine.nodes), seed=1)
    size = 3 * LIVE  # The first round fills the network.
    while True:
        some = [next(arrivals) for _ in range(size)]
        requests = [lbag.Request(a.source, a.destination, a.bandwidth, **options) for a in some]
        started = time.process_time()
        for request in requests:
            with suppress(lbag.Blocked):
                live.append(engine.connect(request).id)
            if len(live) > LIVE:
                engine.release(live.popleft())
        yield 1e6 * (time.process_time() - started) / size
        size = REQUESTS_IN_A_ROUND


def without_noise(network: lbag.NetworkDocument) -> lbag.NetworkDocument:
    """The same modes, held only to their `reach_km`."""
    fields = network.model_dump()
    for mode in fields["modes"]:
        del mode["required_osnr_db"]
        mode.pop("penalties", None)
    return lbag.NetworkDocument.model_validate(fields)


def noise_against_reach() -> None:
    network = lbag.load_network("europe22-flex")
    options = {"rates": (8, 80, 320), "assignment": "least-loss"}  # 10, 100 and 400 Gb/s.
    runs = microseconds(network, **options), microseconds(without_noise(network), **options)
    _, *rounds = [[next(run) for run in runs] for _ in range(1 + ROUNDS)]
    measured = ", ".join(f"{median(column):,.0f} µs" for column in zip(*rounds, strict=True))
    ratio = median(noise / reach for noise, reach in rounds)
    show(Result("noise / reach, europe22-flex", measured, ratio, at_most=1.5))


def main() -> None:
    plain = from_topohub("sndlib/germany50", 40, 32)
    duplex, reach = {"duplex": True}, {"max_reach_km": 500}
    flex = {"rates": (8, 32, 80), "assignment": "least-loss"}  # 10, 40 and 100 Gb/s.
    protected = {"protection": "dedicated"}
    kinds = {
        "duplex": (microseconds(plain.model_copy(update=duplex)), 1.5),
        "reach of 500 km": (microseconds(plain.model_copy(update=reach)), 3),
        "duplex, that reach, protected": (
            microseconds(plain.model_copy(update=duplex | reach), **protected),
            12,
        ),
        "duplex flex grid, 3 modes, least-loss": (microseconds(flex_germany(32), **flex), 8),
        "the same, protected": (microseconds(flex_germany(32), **flex, **protected), 30),
    }
    runs = [microseconds(plain), *(run for run, _ in kinds.values())]
    _, *rounds = [[next(run) for run in runs] for _ in range(1 + ROUNDS)]
    print_header()
    show(Result("the paper's plain request", f"{median(one[0] for one in rounds):,.0f} µs", 1))
    for column, (what, (_, most)) in enumerate(kinds.items(), 1):
        measured = f"{median(one[column] for one in rounds):,.0f} µs"
        show(Result(what, measured, median(one[column] / one[0] for one in rounds), at_most=most))
    noise_against_reach()


if __name__ == "__main__":
    main()
