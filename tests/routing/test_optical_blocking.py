"""Why a request has no path on a network with modes, and that a spent budget is only a reason."""

from contextlib import suppress
from dataclasses import replace
from random import Random

import pytest

from lbag import Blocked, Constraints, Engine, Request
from lbag.engine.recovery import reoptimization
from lbag.routing import budget, mode_search
from tests.support.networks import flex_network, only, random_request
from tests.support.optical import optical_engine
from tests.support.oracle import audit_engine


def free(*slots, **fields):
    return only(*slots, of=24) | fields


FAR, TOO_FAR = {"length_km": 200}, {"length_km": 300}
NONE_AT_B, ONE_AT_B = ({"B": {"transmitters": count}} for count in (0, 1))
NONE_AT_C = {"C": {"receivers": 0}}


@pytest.mark.parametrize(
    ("ab", "bc", "nodes", "units", "expected", "words"),
    [
        (free(0, 1), {}, {}, 8, ("wavelengths", [], ["AB"]), "no fiber of 'AB' has 3 slots free"),
        (free(0, 1, fibers=2), {}, {}, 8, ("wavelengths", [], ["AB"]), "no fiber of 'AB' has 3"),
        ({}, free(*range(5)), {}, 81, ("wavelengths", [], ["BC"]), "no fiber of 'BC' has 6"),
        ({}, free(0, 1, 3), {}, 8, ("fragmentation", [], ["BC"]), "'BC', but not side by side"),
        (
            free(0, 1, 2, 4, 6),
            free(0, 2, 4, 5, 6),
            NONE_AT_B,
            8,
            ("fragmentation", [], ["AB", "BC"]),
            "not side by side",
        ),
        (
            free(0, 1, 2),
            free(1, 2, 3),
            NONE_AT_B,
            8,
            ("wavelength_continuity", ["B"], ["AB", "BC"]),
            "no 3 free slots in a row continue through 'B'",
        ),
        ({}, {}, NONE_AT_C, 8, ("transceivers", ["C"], []), "too few transceivers are free at 'C'"),
        (FAR, FAR, ONE_AT_B, 81, ("reach", ["B"], ["AB", "BC"]), "regenerate it within 250 km"),
        ({}, TOO_FAR, {}, 81, ("reach", ["B"], ["AB", "BC"]), "'BC' alone is too long"),
        ({}, TOO_FAR, NONE_AT_C, 81, ("reach", [], ["BC"]), "no mode that carries it reaches"),
        (
            free(0, 1, 2),
            free(1, 2, 3),
            NONE_AT_B | NONE_AT_C,
            8,
            ("transceivers", ["B", "C"], []),
            "too few transceivers are free at 'B', 'C'",
        ),
        (
            free(0, 1, 3),
            {},
            NONE_AT_C,
            8,
            ("wavelengths", ["C"], ["AB"]),
            "do not fit on 'AB', and too few transceivers",
        ),
    ],
)
def test_each_reason_and_its_blame(ab, bc, nodes, units, expected, words):
    engine = optical_engine([("AB", ab), ("BC", bc)], nodes=nodes)

    with pytest.raises(Blocked, match=words) as error:
        engine.compute(Request("A", "C", units))

    assert (error.value.reason, error.value.nodes, error.value.links) == expected


@pytest.mark.parametrize(
    ("slots", "reason"), [((0, 1, 2), "wavelengths"), ((0, 1, 2, 4), "fragmentation")]
)
def test_spectrum_is_to_blame_where_only_a_wider_mode_reaches(slots, reason):
    modes = [{"id": "near", "gbps": 100, "reach_km": 50}, {"id": "far", "gbps": 100, "width": 4}]

    with pytest.raises(Blocked) as error:
        optical_engine([("AB", free(*slots))], modes=modes).compute(Request("A", "B", 8))

    assert (error.value.reason, error.value.links) == (reason, ["AB"])


@pytest.mark.parametrize(
    ("options", "reason", "words"),
    [
        ({"constraints": Constraints(modes=["400G"])}, "constraints", "mode '100G'"),
        ({"protection": "dedicated"}, "no_disjoint_path", "the last transceiver at 'B'"),
    ],
)
def test_the_requests_own_demands_are_named(options, reason, words):
    engine = optical_engine([("AB", TOO_FAR), ("AC", TOO_FAR), "BC"], nodes=ONE_AT_B)

    with pytest.raises(Blocked, match=words) as error:
        engine.compute(Request("A", "B", 8, **options))

    assert error.value.reason == reason


def test_a_search_that_gives_up_anywhere_is_a_block_or_a_connection_left_as_it_is(monkeypatch):
    reasons = []
    for random in map(Random, range(150)):
        engine = Engine(flex_network(random, duplex=random.random() < 0.5))
        for _ in range(8):
            steps = random.choice([0, 30, 100, 300, 1_000, 10_000])
            for module in (budget, reoptimization):
                monkeypatch.setattr(module, "STEPS_FOR_A_REQUEST", steps)
            engine._state.budgets._routine = random.choice([0, 100])
            request = random_request(random, engine, assignment="least-loss")
            with suppress(Blocked):
                engine.plan(request, alternatives=2)
            protection = random.choice(["none", "dedicated"])
            try:
                engine.connect(replace(request, protection=protection, bidirectional=True))
            except Blocked as blocked:
                reasons.append(blocked.reason)
            link = random.choice(list(engine.links))
            engine.reoptimize(drain_links=random.choice([[], [link]]))
            engine.set_link_status(link, random.choice(["down", "up", "up"]))
            engine.expire(0)
        audit_engine(engine)
    assert 100 < reasons.count("budget_exhausted") < len(reasons)


def test_finding_the_reason_draws_on_the_requests_own_budget(monkeypatch):
    engine, budgets, routes = optical_engine(["AB", "BC"], transceivers=0), [], mode_search.routes

    def noting(graph, query, aim, budget, *more):
        budgets.append(budget)
        return routes(graph, query, aim, budget, *more)

    monkeypatch.setattr(mode_search, "routes", noting)
    with pytest.raises(Blocked, match="transceivers"):
        engine.compute(Request("A", "C", 8))

    assert len(budgets) > 4
    assert all(budget is budgets[0] for budget in budgets)
