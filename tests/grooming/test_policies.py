"""Policies, the tie-break, and wavelength assignment."""

import math
from collections import Counter
from dataclasses import dataclass

import pytest

import lbag
from lbag import CGSP, LPH, LR, LVH, SP, Engine, Exact, Layered, Policy, Request
from tests.support.networks import converts, document, engine_on, only, stops, wavelengths_of

every_search = pytest.mark.parametrize("algorithm", [Exact(), Layered(), CGSP()], ids=repr)


@pytest.mark.parametrize(
    ("policy", "route", "cost"),
    [(SP(), "abc", 200), (LPH(), "ac", 1), (LVH(), "ac", 1), (LR(0.5), "ac", 1.5)],
)
def test_costs_are_those_of_equations_9_to_11(policy, route, cost):
    engine = engine_on(["AB", "BC", ("AC", {"length_km": 900})])

    path = engine.compute(Request("A", "C", 1, policy=policy))

    assert (stops(path), path.cost) == (route, cost)


@every_search
@pytest.mark.parametrize("policy", [SP(), LPH(), LVH(), LR(0.1), LR(1 / 3)], ids=repr)
def test_an_existing_lightpath_wins_a_tie_however_the_weights_round(algorithm, policy):
    lengths = {"AB": 0.1, "BC": 0.2, "CD": math.pi, "DE": 1e5 / 3}
    engine = engine_on([(ends, {"length_km": km}) for ends, km in lengths.items()])
    request = Request("A", "E", 1, policy=policy, algorithm=algorithm)
    first = engine.connect(request).path

    second = engine.compute(request)

    assert (stops(second), second.cost) == ("ABCDE", first.cost)


@every_search
def test_the_oldest_of_equal_lightpaths_is_taken_even_after_an_undo(algorithm):
    engine = engine_on(["AB"], wavelengths=3)
    oldest, *_ = (engine.connect(Request("A", "B", 3)) for _ in range(3))
    with pytest.raises(KeyError), engine.atomic():  # noqa: PT012
        engine.release(oldest.id)
        raise KeyError

    assert (
        engine.compute(Request("A", "B", 1, algorithm=algorithm)).segments[0].lightpath.id == "lp-1"
    )


class LeastLoaded(Policy):
    def wavelength(self, bundle):
        return 1 / (1 + bundle.free_channels)


@every_search
def test_a_policy_of_ones_own_sees_the_present_state(algorithm):
    engine = engine_on(["AB", "BD", "AC", "CD"], wavelengths=4, transceivers=8)
    request = Request("A", "D", 4, policy=LeastLoaded(), algorithm=algorithm)

    routes = Counter(stops(engine.connect(request).path) for _ in range(4))

    assert routes == {"abd": 2, "acd": 2}


def test_a_subclass_is_not_held_to_its_parents_bound():
    class FreeRides(LR):
        def lightpath(self, lightpath):
            return 0

    engine = engine_on(["AB", "BC", "CD", "DE", "AE"])
    engine.connect(Request("A", "C", 1))
    engine.connect(Request("C", "E", 1))

    path = engine.compute(Request("A", "E", 1, policy=FreeRides()))

    assert (stops(path), path.cost) == ("ABC CDE", 0)


def test_a_static_policy_is_asked_once():
    asked = []

    @dataclass(slots=True)
    class Counting(Policy, static=True):
        def wavelength(self, bundle):
            asked.append(bundle)
            return 2

    engine = engine_on(["AB", "BC"])

    assert [engine.compute(Request("A", "C", 1, policy=Counting())).cost for _ in range(3)] == [
        4
    ] * 3
    assert len(asked) == 4


def test_a_lower_bound_saves_work_and_changes_no_cost():
    class Busy(Policy):
        asked = 0

        def wavelength(self, bundle):
            self.asked += 1
            return 1 + (bundle.channels - bundle.free_channels) / 100

    class Aimed(Busy):
        def lower_bound(self):
            return LPH()

    engine, plain, aimed = Engine(lbag.load_network("europe22")), Busy(), Aimed()
    for node in list(engine.nodes)[1:]:
        expected = engine.compute(Request("Lisbon", node, 16, policy=plain)).cost
        assert engine.connect(Request("Lisbon", node, 16, policy=aimed)).path.cost == expected

    assert aimed.asked < plain.asked / 2


@pytest.mark.parametrize("weight", [-1, math.nan, math.inf])
def test_an_impossible_weight_is_refused(weight):
    class Broken(Policy):
        def wavelength(self, bundle):
            return weight

    with pytest.raises(lbag.InvalidInput, match="Broken gave the weight"):
        engine_on(["AB"]).compute(Request("A", "B", 1, policy=Broken()))


def test_a_missing_length_comes_from_the_coordinates():
    places = {"A": {"latitude": 0, "longitude": 0}, "B": {"latitude": 0, "longitude": 90}}
    engine = engine_on([("AB", {"length_km": None})], nodes=places)

    quarter_of_the_equator = math.pi / 2 * 6371.0088
    assert engine.compute(Request("A", "B", 1)).length_km == round(quarter_of_the_equator, 3)


def test_with_no_length_only_what_needs_it_is_refused():
    engine = engine_on([("AB", {"length_km": None})])

    assert engine.compute(Request("A", "B", 1)).length_km is None
    with pytest.raises(lbag.MissingLength, match="link 'AB'"):
        engine.compute(Request("A", "B", 1, policy=SP()))


@pytest.mark.parametrize(
    ("assignment", "expected"), [("first-fit", 0), ("most-used", 2), ("least-used", 3)]
)
def test_assignment_counts_use_over_the_whole_network(assignment, expected):
    elsewhere = {"CD": 0, "DE": 1, "EF": 2, "FG": 2}
    engine = engine_on(
        ["AB", *((ends, only(w, of=4)) for ends, w in elsewhere.items())], wavelengths=4
    )
    for source, destination in elsewhere:
        engine.connect(Request(source, destination, 1))

    assert wavelengths_of(engine.compute(Request("A", "B", 1, assignment=assignment))) == [expected]


def test_random_assignment_is_seeded_and_has_every_choice():
    links = [("AB", only(1, of=3)), "BC"]
    network = document(links, wavelengths=3, nodes={"B": converts("full")})

    def draws(seed):
        engine = Engine(lbag.NetworkDocument.model_validate(network), seed=seed)
        request = Request("A", "C", 1, assignment="random")
        found = []
        for _ in range(50):
            found.append(tuple(wavelengths_of(engine.compute(request))))
            assert tuple(wavelengths_of(engine.connect(request, id="x").path)) == found[-1]
            engine.release("x")
        return found

    assert set(draws(1)) == {(1, 0), (1, 1), (1, 2)}
    assert draws(1) == draws(1) != draws(2)


def test_a_wavelength_is_free_while_any_fiber_has_it_and_directions_fill_apart():
    engine = engine_on([("AB", {"fibers": 2})], transceivers=9)

    hops = [engine.connect(Request("A", "B", 4)).path.segments[0].hops[0] for _ in range(4)]

    assert [(hop.wavelength, hop.fiber) for hop in hops] == [(0, 0), (0, 1), (1, 0), (1, 1)]
    assert wavelengths_of(engine.compute(Request("B", "A", 4))) == [0]
