"""The simulator against formulas, an independent simulation, and the service."""

import tracemalloc
from itertools import islice

import pytest

import lbag
from lbag import CGSP, LPH, LR, LVH, Adaptive
from lbag.simulation.load_search import load_at
from lbag_client import Client
from lbag_client.traffic import Arrival, TrafficModel, run_traffic
from tests.support.formulas import erlang_b, kaufman_roberts
from tests.support.networks import document
from tests.support.servers import serving


def simulate(network, model, requests, seed=1, **options):
    arrivals = model.arrivals([node.id for node in network.nodes], seed)
    return lbag.simulate(network, arrivals, requests=requests, **options)


def one_link(wavelengths):
    link = document(["AB"], wavelengths=wavelengths, capacity=16, transceivers=wavelengths)
    return lbag.NetworkDocument.model_validate(link)


def test_whole_wavelengths_on_one_link_follow_erlang_b():
    report = simulate(one_link(8), TrafficModel(2 * 6, rates=[16]), 100_000, warmup=100)

    blocking = erlang_b(8, 6)
    assert report.tbp_low < blocking < report.tbp_high < report.tbp_low + 0.01
    for use in (report.wavelength_use, report.transmitter_use, report.receiver_use):
        assert use == pytest.approx(6 * (1 - blocking) / 8, rel=0.01)


def test_mixed_rates_on_one_wavelength_follow_kaufman_roberts():
    report = simulate(one_link(1), TrafficModel(2 * 2), 150_000, warmup=100)

    blocking = kaufman_roberts(16, {x: 2 * 16 / 21 / x for x in (1, 4, 16)})
    assert sum(blocking.values()) / 3 == pytest.approx(0.2958, abs=5e-5)
    assert report.tbp_low < 0.2958 < report.tbp_high < report.tbp_low + 0.02
    assert {x: of.blocking for x, of in report.by_rate.items()} == pytest.approx(blocking, rel=0.08)


def test_the_interval_covers_the_truth_about_nineteen_times_in_twenty():
    reports = [
        simulate(one_link(4), TrafficModel(6, [16]), 1000, seed, warmup=30) for seed in range(200)
    ]

    assert 180 <= sum(r.tbp_low < erlang_b(4, 3) < r.tbp_high for r in reports) <= 198


def test_a_run_with_no_blocking_still_has_an_upper_bound():
    report = simulate(one_link(64), TrafficModel(1, [16]), 300)

    assert (report.tbp, report.tbp_low, report.tbp_high) == (0, 0, 0.01)


@pytest.mark.parametrize(
    ("network", "load", "options", "percent"),
    [
        ("nsf", 1100, {"policy": LPH()}, 7.07),
        ("nsf", 1100, {"policy": LVH()}, 11.6),
        ("nsf", 900, {"policy": LR()}, 4.91),
        ("nsf", 900, {"policy": LR(), "algorithm": CGSP(1)}, 11.4),
        ("europe22", 2800, {"policy": LPH()}, 4.62),
        ("europe22", 2800, {"policy": LVH()}, 8.23),
        ("europe22", 2800, {"policy": LR()}, 6.08),
    ],
)
def test_blocking_agrees_with_an_independent_simulation(network, load, options, percent):
    """The last tie-break alone moves such figures by up to a quarter."""
    report = simulate(
        lbag.load_network(network), TrafficModel(load), 60_000, warmup=15_000, **options
    )

    assert 100 * report.tbp == pytest.approx(percent, rel=0.25)


def test_adaptive_blocks_far_less_and_starves_no_rate():
    nsf, model = lbag.load_network("nsf"), TrafficModel(1100)

    adaptive, lph = (
        simulate(nsf, model, 40_000, warmup=5000, policy=p) for p in (Adaptive(), LPH())
    )

    assert adaptive.tbp < lph.tbp / 3
    for rate, of in adaptive.by_rate.items():
        assert of.requests == lph.by_rate[rate].requests
        assert of.blocked <= lph.by_rate[rate].blocked


@pytest.mark.parametrize(
    ("names", "objects"),
    [
        ({}, {}),
        ({"policy": "lr", "algorithm": "cgsp", "k": 1, "assignment": "random"},
         {"policy": LR(), "algorithm": CGSP(1), "assignment": "random"}),
    ],
)  # fmt: skip
def test_the_simulator_and_the_service_block_the_very_same_requests(db, names, objects):
    network, model = (
        lbag.load_network("nsf").model_copy(update={"wavelengths": 2}),
        TrafficModel(100),
    )

    with serving(db, network=network) as url, Client(url) as client:
        served = run_traffic(client, model, requests=700, warmup=100, seed=5, **names)
    simulated = simulate(network, model, 700, seed=5, warmup=100, **objects)

    assert (simulated.tbp, simulated.by_rate) == (served.tbp, served.by_rate)
    assert served.blocked > 5


def test_every_measure_on_a_trace_worked_by_hand():
    network = lbag.NetworkDocument.model_validate(
        document(["AB", "BC"], wavelengths=1, transceivers=1)
    )
    trace = [
        Arrival(0, "A", "B", 1, 10),  # The warm-up.
        Arrival(1, "A", "C", 2, 1),  # Rides A to B, and lights B to C.
        Arrival(1.5, "B", "C", 4, 9),  # Blocked.
        Arrival(2, "B", "C", 4, 3),  # The second has just left.
    ]

    report = lbag.simulate(network, trace, requests=3, warmup=1)

    assert (report.requests, report.blocked, report.tbp) == (3, 1, 0.4)
    assert (report.carried_bandwidth, report.carried_bandwidth_time) == (6, 14)
    assert (report.mean_physical_hops, report.mean_virtual_hops) == (1.5, 1.5)
    assert (report.wavelength_use, report.transmitter_use) == pytest.approx((4 / 3 / 4, 4 / 3 / 3))
    with pytest.raises(lbag.InvalidInput, match="end before 5"):
        lbag.simulate(network, trace, requests=5)


def test_nothing_is_kept_for_each_request():
    held = []
    tracemalloc.start()
    try:
        simulate(
            one_link(4),
            TrafficModel(10),
            40_000,
            progress=lambda _: held.append(tracemalloc.get_traced_memory()[0]),
        )
    finally:
        tracemalloc.stop()

    assert held[-1] - held[0] < 40_000  # Less than a byte each, where a pointer takes eight.


def test_a_mix_sets_how_often_each_rate_comes():
    arrivals = islice(TrafficModel(1, [2, 8, 16], mix=[3, 0, 1]).arrivals("AB", 1), 20_000)

    rates = [arrival.bandwidth for arrival in arrivals]

    assert (rates.count(8), rates.count(16)) == (0, pytest.approx(5000, rel=0.04))


@pytest.mark.parametrize("start", [0.01, 9, 5000])
def test_the_load_at_a_target_blocking_is_found_from_anywhere(start):
    assert load_at(0.01, start, lambda load, _: erlang_b(16, load)) == pytest.approx(
        8.875, rel=0.001
    )


@pytest.mark.parametrize(("tbp", "side"), [(0, "below"), (1, "above")])
def test_a_target_that_no_load_reaches(tbp, side):
    with pytest.raises(lbag.InvalidInput, match=f"stays {side} 0.01"):
        load_at(0.01, 100, lambda *_: tbp)
