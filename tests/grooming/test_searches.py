"""The searches against networkx, on a layered graph that is built afresh for each request."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from random import Random

import pytest

import lbag
from lbag import CGSP, LPH, LR, LVH, SP, Blocked, Engine, Exact, Layered, Overlay, Request
from tests.support.networks import (
    converts,
    engine_on,
    fragmented_ring,
    only,
    random_network,
    random_request,
    stops,
    wavelengths_of,
)
from tests.support.oracle import as_json, audit_engine, blocking_reason, optimum, policy_weights

POLICIES = [SP(), LPH(), LVH(), LR(), LR(0.1), LR(0), LR(2.5)]


def measures(path):
    hops = sum(len(segment.hops) + 1 for segment in path.segments)
    return path.cost, sum(segment.new for segment in path.segments), hops


def outcome(engine, request):
    try:
        return engine.compute(request)
    except Blocked as blocked:
        return blocked


def situations(seeds):
    """Requests on random networks, as those fill up and empty again."""
    for seed in seeds:
        random = Random(seed)
        engine = Engine(random_network(random) if seed % 3 else fragmented_ring(random))
        for _ in range(25):
            request = random_request(random, engine, policy=random.choice(POLICIES))
            weights = policy_weights(request.policy.name, getattr(request.policy, "alpha", 1))
            yield engine, request, weights
            with suppress(Blocked):
                assignment = random.choice(["first-fit", "random", "most-used", "least-used"])
                engine.connect(replace(request, assignment=assignment))
            if engine.connections and random.random() < 0.2:
                engine.release(random.choice(list(engine.connections)))
        audit_engine(engine)


def test_exact_and_layered_find_the_optimum_or_the_first_reason_that_holds():
    seen = Counter()
    for engine, request, weights in situations(range(150)):
        state = as_json(engine)
        best = optimum(state, request, weights)
        reason = None if best else blocking_reason(state, request)
        for algorithm in (Exact(), Layered()):
            found = outcome(engine, replace(request, algorithm=algorithm))
            if best:
                assert (measures(found), found.optimal) == (best, True)
            else:
                assert found.reason == reason
                assert found.nodes or found.links
        seen[reason or f"{best[1]} new"] += 1

    cases = [
        "0 new",
        "1 new",
        "2 new",
        "no_route",
        "wavelength_continuity",
        "transceivers",
        "wavelengths",
    ]
    assert min(seen[case] for case in cases) >= 20, seen


@pytest.mark.parametrize("algorithm", [CGSP(1), CGSP(2, dpp=False), CGSP(3), Overlay()], ids=repr)
def test_the_heuristic_searches_give_valid_paths_and_never_beat_the_optimum(algorithm):
    for engine, request, weights in situations(range(200, 225)):
        state = as_json(engine)
        found = outcome(engine, replace(request, algorithm=algorithm))
        if isinstance(found, Blocked):
            assert found.reason == blocking_reason(state, request)
            continue
        assert measures(found) >= optimum(state, request, weights)
        assert not found.optimal
        copy = Engine.from_snapshot(engine.snapshot())
        assert copy.connect(request, path=found).path.cost == found.cost
        audit_engine(copy)


def test_cgsp_with_enough_paths_is_optimal_where_no_node_converts():
    engine, random = Engine(lbag.load_network("nsf")), Random(1)
    for _ in range(1200):
        request = Request(*random.sample(list(engine.nodes), 2), random.choice([4, 16]))
        best, found = (
            outcome(engine, request),
            outcome(engine, replace(request, algorithm=CGSP(32))),
        )
        if isinstance(best, Blocked):
            assert found.reason == best.reason
            engine.release(random.choice(list(engine.connections)))
        else:
            assert measures(found) == measures(best)
            engine.connect(request)


def test_exact_passes_a_node_twice_to_reach_a_converter_and_cgsp_does_not():
    links = [("AB", only(0, of=2)), "BX", ("BC", only(1, of=2))]
    nodes = {"B": {"transmitters": 0}, "X": {"transmitters": 0, **converts("full")}}
    engine = engine_on(links, nodes=nodes)

    path = engine.compute(Request("A", "C", 1))

    assert (stops(path), wavelengths_of(path)) == ("abxbc", [0, 0, 1, 1])
    assert outcome(engine, Request("A", "C", 1, algorithm=CGSP(8))).reason == "search_limit"


@pytest.mark.parametrize("assignment", ["first-fit", "random", "most-used", "least-used"])
def test_a_lightpath_that_crosses_a_link_twice_takes_two_channels(assignment):
    one_way = {"bidirectional": False}
    links = [("AB", only(0, of=3)), ("BX", one_way), ("XB", one_way), ("BC", only(2, of=3))]
    nodes = {"B": {"receivers": 0}, "X": {"receivers": 0, **converts("limited", range=1)}}
    engine = engine_on(links, wavelengths=3, nodes=nodes)

    path = engine.connect(Request("A", "C", 1, assignment=assignment)).path

    assert (stops(path), wavelengths_of(path)) == ("abxbxbc", [0, 0, 1, 1, 2, 2])
    audit_engine(engine)


def test_overlay_grooms_if_it_can_and_otherwise_goes_end_to_end():
    engine = engine_on(["AB", "BC", "AC", "CD"])
    engine.connect(Request("A", "B", 1))
    engine.connect(Request("B", "C", 1))

    assert stops(engine.compute(Request("A", "C", 1, policy=LR()))) == "ac"
    assert stops(engine.compute(Request("A", "C", 1, algorithm=Overlay()))) == "AB BC"
    assert stops(engine.compute(Request("A", "D", 1, algorithm=Overlay()))) == "acd"


def test_overlay_does_not_mix_the_layers():
    engine = engine_on(["AB", "BC"], transceivers=1)
    engine.connect(Request("A", "B", 1))

    assert stops(engine.compute(Request("A", "C", 1))) == "AB bc"
    assert outcome(engine, Request("A", "C", 1, algorithm=Overlay())).reason == "search_limit"


def test_layered_refuses_a_graph_that_would_not_fit():
    engine = engine_on([(("0", "1"), {})], wavelengths=1024, nodes={str(n): {} for n in range(500)})

    with pytest.raises(lbag.InvalidInput, match=r"algorithm: .* 1026000 vertices"):
        engine.compute(Request("0", "1", 1, algorithm=Layered()))
