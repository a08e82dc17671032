"""`lbag reproduce`, and the statistics behind its verdicts."""

import json
from math import exp, lgamma, pi, sqrt
from random import Random
from statistics import stdev

import pytest

from lbag import CGSP, LR, NetworkDocument
from lbag.simulation.paper import claims, experiments
from lbag.simulation.paper.labels import CountedScenario
from lbag.simulation.paper.results import Results
from lbag.simulation.paper.verdicts import ABOUT_EQUAL, FALLS, RISES, UNDER_HALF, ratios_of
from lbag.simulation.scenario import Scenario
from lbag.simulation.statistics import margin_of_mean, ratio_of_means
from lbag_client.traffic import TrafficModel
from tests.support.networks import document

HOLDS, FAILS, TOO_CLOSE = "holds", "does not hold", "too close to call"


def test_reproduce_draws_every_figure_and_judges_by_what_it_measured(lbag, tmp_path, monkeypatch):
    monkeypatch.setitem(experiments.LOADS, "nsf", (100,))
    monkeypatch.setitem(experiments.WAVELENGTHS_AT_LOAD, "nsf", 100)
    command = "reproduce", "--network", "nsf", "--requests", 60, "--seeds", "4,7", "--out", tmp_path

    found = json.loads(lbag(*command, "--json")[1])

    assert {png.stem for png in tmp_path.glob("*.png")} == {
        "figure13-labels",
        *(f"figure{n}" for n in range(10, 17)),
    }
    assert {claim["figure"] for claim in found["claims"]} == set(range(10, 17))
    assert all(claim["holds"] is (claim["verdict"] == HOLDS) for claim in found["claims"])
    seeds = [row["seed"] for row in found["runs"]]
    assert (seeds, set(seeds)) == (sorted(seeds), {4, 7})
    for tbps, verdict in (
        ({"lph": (0.1, 0.11), "lr": (0.2, 0.22), "lvh": (0.3, 0.33)}, HOLDS),
        ({"lph": (0.2, 0.22), "lr": (0.1, 0.11), "lvh": (0.3, 0.33)}, FAILS),
        ({"lph": (0.1, 0.21), "lr": (0.2, 0.22), "lvh": (0.3, 0.33)}, TOO_CLOSE),
    ):
        rows = [row | {"tbp": tbps[row["policy"]][row["seed"] == 7]} for row in found["runs"]]
        judged = claims.verdicts([Results("nsf", rows)])[0]
        assert (judged.verdict, judged.holds) == (verdict, verdict == HOLDS)
    assert "unknown" in lbag(*command)[1]  # Nothing is blocked at this load.


@pytest.mark.parametrize("seeds", ["1", "1,1", "1,-1", "one,two"])
def test_reproduce_refuses_seeds_that_give_no_interval(lbag, tmp_path, seeds):
    status, _, errors = lbag("reproduce", "--seeds", seeds, "--out", tmp_path / "out")

    assert status != 0
    assert "--seeds" in errors
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("relation", "quantities", "outcome"),
    [
        # The seeds differ far more than the quantities do, so only pairing can tell these apart.
        (RISES, [(10, 20, 30), (10.5, 21.1, 31.4)], HOLDS),
        (FALLS, [(10, 20, 30), (10.5, 21.1, 31.4)], FAILS),
        (RISES, [(10, 20, 30), (12, 19, 33)], TOO_CLOSE),
        (RISES, [(10, 20, 30), (20, 41, 60), (21, 40, 61)], TOO_CLOSE),
        (RISES, [(10, 20, 30), (12, 19, 33), (6, 9, 17)], FAILS),
        (RISES, [(0, 0, 0), (0, 1, 0)], TOO_CLOSE),
        (ABOUT_EQUAL, [(10, 20, 30), (10.5, 21.1, 31.4)], HOLDS),
        # Equal means and no significant difference, yet no evidence that they are close.
        (ABOUT_EQUAL, [(10, 20, 30), (14, 15, 31)], TOO_CLOSE),
        (ABOUT_EQUAL, [(10, 20, 30), (13, 26.1, 39)], FAILS),
        (ABOUT_EQUAL, [(13, 26.1, 39), (10, 20, 30)], FAILS),
        (UNDER_HALF, [(30, 61, 90), (10, 20, 30)], HOLDS),
        (UNDER_HALF, [(15, 31, 45), (10, 20, 30)], FAILS),
    ],
)
def test_a_verdict_rests_on_intervals(relation, quantities, outcome):
    assert relation.outcome(ratios_of(quantities)) == outcome


@pytest.mark.parametrize("size", range(2, 21))
def test_a_margin_holds_95_percent_of_students_distribution(size):
    samples, freedom, steps = range(size), size - 1, 2000
    t = margin_of_mean(samples) * sqrt(size) / stdev(samples)

    scale = exp(lgamma(size / 2) - lgamma(freedom / 2)) / sqrt(freedom * pi)
    points = ((step + 0.5) * t / steps for step in range(steps))
    area = 2 * t / steps * sum(scale * (1 + x * x / freedom) ** (-size / 2) for x in points)

    assert area == pytest.approx(0.95, abs=1e-4)


def test_the_interval_of_a_ratio_covers_the_truth_19_times_in_20():
    random, covered = Random(1), 0
    for _ in range(2000):
        shared = [random.gauss(10, 1) for _ in range(5)]
        above, below = ([times * x + random.gauss(0, 0.3) for x in shared] for times in (1.5, 1))
        ratio = ratio_of_means(above, below)
        covered += ratio.low < 1.5 < ratio.high

    assert covered / 2000 == pytest.approx(0.95, abs=0.015)


def test_labels_are_counted_after_the_warmup_and_change_no_result():
    """On one link, a search for a whole wavelength stores a label at each end."""
    network = NetworkDocument.model_validate(document(["AB"], wavelengths=16, transceivers=16))
    run = network, TrafficModel(1, [4]), 1000, 300, 1, LR(), CGSP(3)

    counted, plain = CountedScenario(*run).run(), Scenario(*run).run()

    assert counted.pop("labels_per_request") == 2
    times = dict.fromkeys(("cpu_seconds", "requests_per_second"))
    assert counted | times == plain | times
    assert CountedScenario(*run).key() != Scenario(*run).key()
