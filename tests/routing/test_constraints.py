"""Constraints, reach, both directions, alternatives and protection, against brute force."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import chain, pairwise, product
from random import Random

import pytest

import lbag
from lbag import CGSP, LPH, LR, Constraints, Engine, Layered, Overlay, Request
from lbag.routing import budget
from tests.support.brute_force import BruteForce
from tests.support.networks import document, engine_on, only, random_request, risky_network, stops
from tests.support.oracle import as_json
from tests.support.requests import attempt, random_constraints

WEIGHTS = (lambda link: 1), 0.5


def loaded_cases(count, reach=False):
    """Random networks in use, each with a request and its own brute force."""
    for seed in range(count):
        random = Random(seed)
        engine = Engine(risky_network(random, reach=reach and seed % 2))
        for _ in range(random.randint(0, 6)):
            with suppress(lbag.Blocked):
                engine.connect(random_request(random, engine, policy=LR(random.choice([0, 5]))))
        request = random_request(random, engine, policy=LR(0.5))
        yield random, engine, request, BruteForce(as_json(engine), request.bandwidth, WEIGHTS)


def test_the_optimum_under_exclusions_bounds_and_reach():
    seen = Counter()
    for random, engine, request, brute in loaded_cases(1200, reach=True):
        constraints = random_constraints(random, engine, request)
        ends = request.source, request.destination
        best, free = brute.optimum(*ends, constraints), brute.optimum(*ends, Constraints())

        result = attempt(engine, replace(request, constraints=constraints))

        if best is None:
            assert isinstance(result, str)
            assert (result == "constraints") == (free is not None)
            seen[result] += 1
        else:
            assert (result.path.cost, result.path.optimal) == (best, True)
            seen["detour" if best > free else "same"] += 1
    assert min(seen[kind] for kind in ("constraints", "detour", "same")) > 50
    assert seen["reach"] > 2


def test_the_optimum_in_both_directions():
    seen = Counter()
    for _, engine, request, brute in loaded_cases(400, reach=True):
        there = brute.loop_free(request.source, request.destination)
        back = brute.loop_free(request.destination, request.source)
        costs = [
            one.cost + other.cost
            for one, other in product(there, back)
            if one.links == other.links[::-1] and brute.fit_together(one, other)
        ]

        result = attempt(engine, replace(request, bidirectional=True))

        if costs:
            assert result.path.cost + result.path.reverse.cost == min(costs)
            seen["unlike"] += len(result.path.segments) != len(result.path.reverse.segments)
        else:
            assert isinstance(result, str)
            seen["only apart"] += bool(there and back)
    assert min(seen.values()) > 5


def trap_cases(count):
    """A ring with short chords, which the shortest path takes and so cuts the ring."""
    for seed in range(count):
        random, ring = Random(seed), "ABCDEFG"
        links = [(ends, {"length_km": random.randint(1, 9)}) for ends in pairwise(ring + "A")]
        links += [(ends, {"length_km": 1}) for ends in random.sample(["BF", "BE", "CF", "CG"], 2)]
        for _, fields in random.sample(links, 2):
            fields["srlgs"] = ["duct"]
        nodes = {name: {"transmitters": 0} for name in random.sample(ring[1:], 4)}
        engine = engine_on(links, wavelengths=1, nodes=nodes)
        brute = BruteForce(as_json(engine), 1, ((lambda link: link["length_km"]), 0))
        yield random, engine, Request("A", random.choice("DE"), 1, policy=lbag.SP()), brute


@pytest.mark.parametrize("diversity", ["link", "node", "srlg"])
def test_a_disjoint_pair_is_found_wherever_there_is_one(diversity):
    seen = Counter()
    for _, engine, request, brute in chain(loaded_cases(450), trap_cases(350)):
        walks = brute.loop_free(request.source, request.destination)
        costs = [
            one.cost
            for one, other in product(walks, walks)
            if not brute.risks(one, diversity) & brute.risks(other, diversity)
            and brute.fit_together(one, other)
        ]

        result = attempt(engine, replace(request, protection="dedicated", diversity=diversity))

        if costs:
            assert result.path.cost <= min(costs)  # Less only by a detour to a converter.
            assert result.backup
            seen["trap" if min(costs) > min(walk.cost for walk in walks) else "plain"] += 1
        elif walks and isinstance(result, str):
            assert result == "no_disjoint_path"
            seen[result] += 1
    assert seen["plain"] > 100
    assert seen["no_disjoint_path"] > 30
    assert seen["trap"] > 5


def test_alternatives_are_the_next_best_routes():
    compared = 0
    for _, engine, request, brute in loaded_cases(120):
        walks = sorted(brute.loop_free(request.source, request.destination), key=lambda w: -w.cost)
        costs = sorted({walk.links: walk.cost for walk in walks}.values())[:4]
        with suppress(lbag.Blocked):
            plan = engine.plan(request, alternatives=3)
            paths = [plan.path, *plan.alternatives]
            if all(len(set(path.nodes)) == len(path.nodes) for path in paths):
                assert [path.cost for path in paths] == costs
                compared += len(costs) > 2
    assert compared > 30


def test_the_classic_trap():
    links = [(ends, {"length_km": 1}) for ends in ("SA", "AB", "BT")]
    engine = engine_on([*links, "SB", "AT"])

    connection = engine.connect(Request("S", "T", 1, policy=lbag.SP(), protection="dedicated"))

    assert {stops(connection.path), stops(connection.backup)} == {"sat", "sbt"}
    assert not connection.path.optimal


def test_a_bridge_is_blamed_and_nothing_is_left_behind():
    engine = engine_on(["AB", "BC", "AC", "CD"])

    with pytest.raises(lbag.Blocked, match="share link 'CD'") as raised:
        engine.connect(Request("A", "D", 1, protection="dedicated"))

    assert (raised.value.reason, raised.value.links) == ("no_disjoint_path", ["CD"])
    assert engine.revision == 0


@pytest.mark.parametrize("algorithm", [lbag.Exact(), CGSP(), Layered(), Overlay()])
@pytest.mark.parametrize(
    "fields",
    [
        {"exclude_nodes": ["B"]},
        {"exclude_links": ["BC"]},
        {"exclude_srlgs": ["duct"]},
        {"disjoint_from": ["first"]},
    ],
)
def test_an_existing_lightpath_over_what_is_excluded_is_excluded(algorithm, fields):
    engine = engine_on(["AB", ("BC", {"srlgs": ["duct"]}), "AD", "DE", "EC"])
    request = Request("A", "C", 1, policy=LR(), algorithm=algorithm)
    engine.connect(request, id="first")

    assert stops(engine.compute(request)) == "ABC"
    assert stops(engine.compute(replace(request, constraints=Constraints(**fields)))) == "adec"


def within(reach_km, links, **equipment):
    fields = document(links, **equipment) | {"max_reach_km": reach_km}
    return Engine(lbag.NetworkDocument.model_validate(fields))


def test_a_long_route_is_regenerated_where_transceivers_are_free():
    none = {"transmitters": 0}
    line = ["AB", "BC", "CD"]

    assert stops(within(200, line, nodes={"C": none}).compute(Request("A", "D", 1))) == "ab bcd"
    with pytest.raises(lbag.Blocked) as raised:
        within(200, line, nodes={"B": none, "C": none}).compute(Request("A", "D", 1))
    assert (raised.value.reason, raised.value.nodes) == ("reach", ["B", "C"])


@pytest.mark.parametrize("wavelengths", [1, 2])
def test_a_link_crossed_twice_to_reach_a_regenerator_needs_two_channels(wavelengths):
    """The only way is S U V R, and then R U V T."""
    lengths = {"SU": 100, "UV": 1, "VR": 1, "RU": 1, "VT": 100}
    links = [(ends, {"length_km": km, "bidirectional": False}) for ends, km in lengths.items()]
    nodes = {name: {"transmitters": 0} for name in "UV"}
    engine = within(110, links, nodes=nodes, wavelengths=wavelengths)

    result = attempt(engine, Request("S", "T", 1))

    assert result == "reach" if wavelengths == 1 else stops(result.path) == "suvr ruvt"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"constraints": Constraints(exclude_links=["XY"])}, "exclude_links: there is no link"),
        ({"constraints": Constraints(exclude_srlgs=["x"])}, "exclude_srlgs: there is no SRLG"),
        ({"constraints": Constraints(include_nodes=["Q"])}, "include_nodes: there is no node"),
        ({"constraints": Constraints(exclude_nodes=["A"])}, "must pass 'A'"),
        ({"constraints": Constraints(include_nodes=["C", "B"])}, "'C' would be passed twice"),
        ({"constraints": Constraints(disjoint_from=["x"])}, "there is no connection 'x'"),
        ({"constraints": Constraints(max_length_km=5)}, "needs the length of link 'AB'"),
        (
            {"constraints": Constraints(max_lightpaths=1), "algorithm": CGSP()},
            "honor max_lightpaths",
        ),
        ({"bidirectional": True, "algorithm": Layered()}, "'layered' cannot honor bidirectional"),
        ({"protection": "shared"}, "protection: must be"),
        ({"restoration_priority": 8}, "restoration_priority: must be"),
    ],
)
def test_what_cannot_be_honored_is_refused_by_name(options, message):
    engine = engine_on([("AB", {"length_km": None}), "BC"])

    with pytest.raises(lbag.InvalidInput, match=message):
        engine.connect(Request("A", "C", 1, **options))


def test_given_paths_are_held_to_the_request():
    engine = engine_on(["AB", "BC", "AD", "DC"], transceivers=2)
    request = Request("A", "C", 1, policy=LPH(), protection="dedicated", bidirectional=True)
    plan = engine.plan(request)
    excluding = replace(request, constraints=Constraints(exclude_nodes=plan.path.nodes[1:2]))
    crossed = replace(plan.path, reverse=plan.backup.reverse)

    for asked, path, backup, message in [
        (request, plan.path, plan.path, "backup: the path and its backup share link"),
        (request, replace(plan.path, reverse=None), plan.backup, "path: it has a reverse path if"),
        (request, crossed, plan.backup, "not over the same links"),
        (excluding, plan.path, plan.backup, "rule out node"),
    ]:
        with pytest.raises(lbag.StalePath, match=message):
            engine.connect(asked, path=path, backup=backup)
    assert engine.connect(request, path=plan.path, id="x").backup.nodes == plan.backup.nodes
    engine.release("x")
    engine.connect(Request("A", "B", 1, policy=LPH(), assignment="least-used"))
    with pytest.raises(lbag.StalePath):
        engine.connect(request, path=plan.path, backup=plan.backup)


def grid(size):
    random = Random(1)
    steps = [
        ((x, y), (x + dx, y + 1 - dx)) for x, y, dx in product(range(size), range(size), (0, 1))
    ]
    links = [
        (
            (str(a), str(b)),
            {"length_km": random.randint(1, 99), **only(*random.sample(range(8), 6), of=8)},
        )
        for a, b in steps
        if max(b) < size
    ]
    return engine_on(links, wavelengths=8)


def test_a_search_that_runs_out_of_budget_says_so(monkeypatch):
    engine, random = grid(9), Random(1)
    monkeypatch.setattr(budget, "STEPS_FOR_A_REQUEST", 0)
    seen = set()
    for _ in range(40):
        source, *waypoints, destination = random.sample(list(engine.nodes), 4)
        request = Request(source, destination, 1, constraints=Constraints(include_nodes=waypoints))
        result = attempt(engine, request)
        seen.add(result if isinstance(result, str) else result.path.optimal)

    assert seen >= {True, False, "budget_exhausted"}
    plan = engine.plan(Request("(0, 0)", "(8, 8)", 1), alternatives=16)
    assert plan.gave_up
    assert len(plan.alternatives) < 16
