"""The traffic model against its distributions, and the generator against a real service."""

import time
from collections import Counter
from itertools import islice, pairwise
from math import exp
from statistics import fmean

import pytest

from lbag_client import InvalidRequest
from lbag_client.traffic import TrafficModel, run_traffic
from tests.support.networks import document


def test_the_model_is_the_papers():
    arrivals = list(islice(TrafficModel(load=50).arrivals("ABCD", seed=1), 100_000))

    gaps = [after.time - before.time for before, after in pairwise(arrivals)]
    for samples, mean in ((gaps, 1 / 50), ([a.holding_time for a in arrivals], 1)):
        assert fmean(samples) == pytest.approx(mean, rel=0.01)
        assert fmean(sample > 2 * mean for sample in samples) == pytest.approx(exp(-2), rel=0.03)
    rates = Counter(arrival.bandwidth for arrival in arrivals)
    assert rates == pytest.approx({x: 100_000 * 16 / 21 / x for x in (1, 4, 16)}, rel=0.04)
    pairs = Counter(arrival.source + arrival.destination for arrival in arrivals)
    assert pairs == pytest.approx(
        {a + b: 100_000 / 12 for a in "ABCD" for b in "ABCD" if a != b}, rel=0.04
    )


@pytest.mark.parametrize(
    ("load", "rates"), [(0, [1]), (float("nan"), [1]), (1, []), (1, [0]), (1, [2, 2])]
)
def test_an_impossible_model_is_refused(load, rates):
    with pytest.raises(ValueError, match=r"load|rates"):
        TrafficModel(load, rates)


def test_the_report_matches_a_loss_system_worked_by_hand(client):
    """One wavelength each way is a bucket of 16 units."""
    client.replace_network(document(["AB"], wavelengths=1, capacity=16))
    client.connect("A", "B", 1, id="not ours")
    carried, offered, blocked = [("A", float("inf"), 1)], Counter(), Counter()
    for number, a in enumerate(islice(TrafficModel(8).arrivals("AB", seed=3), 350)):
        fits = (
            a.bandwidth + sum(x for at, end, x in carried if at == a.source and end > a.time) <= 16
        )
        carried += [(a.source, a.time + a.holding_time, a.bandwidth)] * fits
        offered[a.bandwidth] += number >= 50
        blocked[a.bandwidth] += number >= 50 and not fits

    for _ in range(2):
        report = run_traffic(client, TrafficModel(8), requests=300, warmup=50, seed=3)

        assert report.tbp == sum(x * n for x, n in blocked.items()) / sum(
            x * n for x, n in offered.items()
        )
        assert {x: (r.requests, r.blocked) for x, r in report.by_rate.items()} == {
            x: (offered[x], blocked[x]) for x in (1, 4, 16)
        }
        assert report.by_reason == {"wavelengths": blocked.total()}
        assert 0 < report.latency_ms["p50"] <= report.latency_ms["p99"] <= report.latency_ms["max"]
        assert [connection.id for connection in client.connections()] == ["not ours"]


def test_a_paced_run_is_never_ahead_of_its_schedule(client):
    schedule = [a.time * 0.2 for a in islice(TrafficModel(10).arrivals("AB", seed=0), 20)]
    start, seen = time.monotonic(), []

    run_traffic(
        client,
        TrafficModel(10),
        requests=20,
        holding_seconds=0.2,
        progress=lambda *_: seen.append(time.monotonic() - start),
    )

    assert all(at >= due for at, due in zip(seen, schedule, strict=True))


def test_an_interrupted_run_releases_what_it_made(client):
    def interrupt(made, tbp):
        if made == 30:
            assert client.stats().connections > 20
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_traffic(client, TrafficModel(500), requests=100, progress=interrupt)

    assert client.stats().lightpaths == 0


def test_a_refused_option_is_an_error_and_not_blocking(client):
    with pytest.raises(InvalidRequest, match="alpha"):
        run_traffic(client, TrafficModel(5), requests=5, policy="lph", alpha=2)
