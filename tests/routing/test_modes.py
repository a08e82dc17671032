"""Duplex lightpaths, modes and the flex grid, against brute force."""

from collections import Counter
from dataclasses import replace
from itertools import product

import pytest

import lbag
from lbag import Adaptive, Constraints, Engine, NetworkDocument, Request
from tests.support.networks import converts, document, only, stops
from tests.support.optical_cases import both_kinds, brute_force, loaded_cases, optimum
from tests.support.requests import attempt, random_constraints


@both_kinds
def test_the_optimum(duplex):
    seen = Counter()
    for random, engine, request in loaded_cases(900, duplex):
        request = replace(request, grooming=random.random() < 0.8)
        best = optimum(engine, request)

        result = attempt(engine, request)

        if best is None:
            seen[result] += 1
            continue
        segments = result.path.segments
        assert (result.path.cost, result.path.optimal) == (best, True)
        seen["regenerated"] += sum(segment.new for segment in segments) > 1
        seen["groomed"] += not all(segment.new for segment in segments)
        seen["two modes"] += len({segment.mode for segment in segments}) > 1
        seen["second fiber"] += any(hop.fiber for segment in segments for hop in segment.hops)
    reasons = {"reach", "fragmentation", "transceivers", "wavelengths"}
    assert seen.keys() >= reasons | {"regenerated", "groomed", "two modes", "second fiber"}
    assert min(seen.values()) > 0, seen


@both_kinds
def test_the_optimum_under_constraints(duplex):
    seen = Counter()
    for random, engine, request in loaded_cases(700, duplex):
        constraints = random_constraints(random, engine, request)
        if random.random() < 0.4:
            constraints = replace(constraints, modes=["mode0"])
        free, request = optimum(engine, request), replace(request, constraints=constraints)
        best = optimum(engine, request)

        result = attempt(engine, request)

        if best is None:
            assert (result == "constraints") == (free is not None)
        else:
            assert (result.path.cost, result.path.optimal) == (best, True)
            seen["detour"] += best > free
    assert seen["detour"] > 10


def test_both_directions_of_a_one_way_network_choose_their_own_modes():
    compared = 0
    for _, engine, request in loaded_cases(300, duplex=False):
        brute = brute_force(engine, request)
        there = brute.loop_free(request.source, request.destination)
        back = brute.loop_free(request.destination, request.source)
        costs = [
            one.cost + other.cost
            for one, other in product(there, back)
            if one.links == other.links[::-1] and brute.fit_together(one, other)
        ]

        result = attempt(engine, replace(request, bidirectional=True))

        assert isinstance(result, str) == (not costs)
        if costs:
            assert result.path.cost + result.path.reverse.cost == min(costs)
            compared += 1
    assert compared > 50


@both_kinds
def test_a_disjoint_pair_is_found_wherever_there_is_one(duplex):
    found = 0
    for _, engine, request in loaded_cases(700, duplex):
        brute = brute_force(engine, request)
        walks = brute.loop_free(request.source, request.destination)
        costs = [
            one.cost
            for one, other in product(walks, walks)
            if not set(one.links) & set(other.links) and brute.fit_together(one, other)
        ]

        result = attempt(engine, replace(request, protection="dedicated"))

        if costs:
            assert result.path.cost <= min(costs)  # Less only by a detour to a regenerator.
            found += 1
    assert found > 30


class AskedAfresh(Adaptive):
    """As a subclass, it gets none of the kept weights, and no mode is passed over for it."""

    def lower_bound(self):
        return None


@both_kinds
def test_adaptive_finds_the_optimum_of_its_own_plain_definition(duplex):
    for _, engine, request in loaded_cases(500, duplex):
        for constraints in (None, Constraints(max_lightpaths=1)):
            request = replace(request, policy=Adaptive(), constraints=constraints)
            try:
                expected = engine.compute(replace(request, policy=AskedAfresh())).cost
            except lbag.Blocked:
                assert isinstance(attempt(engine, request), str)
            else:
                assert engine.compute(request).cost == pytest.approx(expected, abs=1e-7)


@both_kinds
def test_least_loss_blocks_nothing_that_has_a_path_and_is_at_most_half_as_heavy_again(duplex):
    detours = 0
    for random, engine, request in loaded_cases(500, duplex):
        request = replace(request, assignment="least-loss", grooming=random.random() < 0.5)
        best = optimum(engine, request)

        result = attempt(engine, request)

        assert isinstance(result, str) == (best is None)
        if best:
            assert best <= result.path.cost <= 1.5 * best
            assert result.path.optimal == (result.path.cost == best)
            detours += result.path.cost > best
    assert detours


def duplex_engine(links, modes, **equipment):
    fields = document(links, **equipment) | {"unit_gbps": 1, "modes": modes, "duplex": True}
    return Engine(NetworkDocument(**fields))


SHORT = [{"id": "short", "gbps": 4, "width": 2, "reach_km": 110}]


@pytest.mark.parametrize(
    ("spur", "pairs", "expected"),
    [
        ({}, 2, "sur rut"),
        ({}, 1, "reach"),
        (only(0, 1, 2, of=4), 2, "reach"),
        (only(0, 1, 2, of=4) | {"fibers": 2}, 2, "sur rut"),
    ],
)
def test_a_regenerator_on_a_spur_needs_two_transceivers_and_two_sets_of_slots(
    spur, pairs, expected
):
    nodes = {"U": {"transmitters": 0}, "R": {"transmitters": pairs}}
    links = ["SU", "UT", ("UR", {"length_km": 5} | spur)]

    result = attempt(duplex_engine(links, SHORT, wavelengths=4, nodes=nodes), Request("S", "T", 1))

    assert (result if isinstance(result, str) else stops(result.path)) == expected


def test_a_last_transceiver_cannot_be_used_twice_by_way_of_a_round_trip():
    nodes = {"B": {"transmitters": 3}, "X": {"transmitters": 2}}
    links = ["AB", "BC", ("BX", {"length_km": 50})]
    engine = duplex_engine(links, SHORT, wavelengths=8, nodes=nodes)
    for _ in range(2):
        engine.connect(Request("B", "X", 3))

    assert attempt(engine, Request("A", "C", 1)) == "reach"


def test_a_conversion_serves_a_duplex_lightpath_only_if_it_works_both_ways():
    def result(pairs):
        nodes = {"B": {"transmitters": 0, **converts("table", pairs=pairs)}}
        fields = document([("AB", only(0, of=2)), ("BC", only(1, of=2))], nodes=nodes)
        return attempt(Engine(NetworkDocument(**fields, duplex=True)), Request("A", "C", 1))

    assert result([[0, 1]]) == "wavelength_continuity"
    assert stops(result([[0, 1], [1, 0]]).path) == "abc"


class Toll(lbag.LPH):
    def transceiver_mode(self, node, mode):
        return 10


@pytest.mark.parametrize(("modes", "cost"), [([{"id": "only", "gbps": 4}], 11), (None, 1)])
def test_a_mode_is_weighed_even_where_there_is_no_other_and_only_where_there_is_one(modes, cost):
    engine, request = duplex_engine(["AB"], modes), Request("A", "B", 1, policy=Toll())

    assert [engine.connect(request).path.cost for _ in ("new", "existing")] == [cost, cost]
