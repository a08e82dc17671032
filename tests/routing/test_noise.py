"""The search under noise, against brute force with a model of its own."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import product
from math import inf
from random import Random

import pytest

import lbag
from tests.support.networks import noisy_network, random_request
from tests.support.optical_cases import both_kinds, brute_force, loaded_cases, optimum
from tests.support.requests import attempt, random_constraints


@both_kinds
def test_the_optimum_under_noise(duplex):
    seen = Counter()
    for random, engine, request in loaded_cases(400, duplex, noisy_network):
        if random.random() < 0.3:
            request = replace(request, constraints=random_constraints(random, engine, request))
        best, ideal = optimum(engine, request), optimum(engine, request, leeway_db=inf)

        result = attempt(engine, request)

        assert not any(lightpath.below_margin for lightpath in engine.lightpaths.values())
        if best is None:
            seen[result] += 1
        else:
            assert (result.path.cost, result.path.optimal) == (best, True)
            assert all((segment.spare_db or 0) >= 0 for segment in result.path.segments)
            seen["dearer for noise"] += best > ideal
    assert min(seen["signal_quality"], seen["dearer for noise"]) > 10, seen


@both_kinds
def test_no_path_comes_closer_to_working_than_the_candidate(duplex):
    checked = 0
    for _, engine, request in loaded_cases(400, duplex, noisy_network):
        try:
            engine.compute(request)
        except lbag.Blocked as blocked:
            lacking, candidate = blocked.lacking_db, blocked.candidate
        else:
            continue
        if lacking is not None:
            assert min(s.spare_db or 0 for s in candidate.segments) == pytest.approx(
                -lacking, abs=1e-3
            )
            assert optimum(engine, request, leeway_db=lacking - 0.01) is None
            checked += 1
    assert checked > 10


def test_each_direction_of_a_one_way_network_is_held_to_its_own_figures():
    compared = 0
    for _, engine, request in loaded_cases(250, False, noisy_network):
        brute, ends = brute_force(engine, request), (request.source, request.destination)
        costs = [
            one.cost + other.cost
            for one, other in product(brute.loop_free(*ends), brute.loop_free(*ends[::-1]))
            if one.links == other.links[::-1] and brute.fit_together(one, other)
        ]

        result = attempt(engine, replace(request, bidirectional=True))

        assert isinstance(result, str) == (not costs)
        if costs:
            assert result.path.cost + result.path.reverse.cost == min(costs)
            compared += 1
    assert compared > 30


class UnaimedLR(lbag.LR):
    def lower_bound(self):
        return None


class UnaimedAdaptive(lbag.Adaptive):
    def lower_bound(self):
        return None


@pytest.mark.parametrize(
    ("aimed", "unaimed"), [(lbag.LR(3), UnaimedLR(3)), (lbag.Adaptive(), UnaimedAdaptive())]
)
@pytest.mark.parametrize("noise", [True, False])
def test_looking_ahead_to_regenerations_loses_no_optimum_on_a_larger_network(noise, aimed, unaimed):
    random, fields = Random(1), lbag.load_network("europe22").model_dump()
    modes = [
        {"id": "slow", "gbps": 2, "width": 1, "reach_km": 1500, "required_osnr_db": 19},
        {"id": "fast", "gbps": 4, "width": 2, "reach_km": 2500, "required_osnr_db": 17},
    ]
    for link in fields["links"]:
        link["quality"] = {"gsnr_db": random.uniform(20, 27), "mode_gsnr_db": {"fast": 23}}
    for mode in modes if not noise else ():
        del mode["required_osnr_db"]
    engine = lbag.Engine(
        lbag.NetworkDocument(**fields | {"modes": modes, "unit_gbps": 1, "duplex": noise})
    )
    regenerated = 0
    for _ in range(500):
        request = random_request(random, engine, policy=aimed)
        with suppress(lbag.Blocked):
            expected = engine.compute(replace(request, policy=unaimed)).cost
            path = engine.connect(request).path
            assert path.cost == pytest.approx(expected, abs=1e-7)
            regenerated += len(path.segments) > 1
    assert regenerated > 20
