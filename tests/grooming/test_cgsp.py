"""CGSP's rule against loops, and the paths that it allows: several new lightpaths in a row."""

from collections import Counter
from heapq import heappop, heappush
from itertools import islice, pairwise
from random import Random

import pytest

import lbag
from lbag import CGSP, LPH, LR, SP, Blocked, Engine, Exact, NetworkDocument, Request
from lbag_client.traffic import TrafficModel
from tests.support.networks import converts, document, engine_on, only, stops, wavelengths_of
from tests.support.oracle import as_json, audit_engine, optimum, policy_weights

ASSIGNMENTS = ["first-fit", "random", "most-used", "least-used"]
ONE_WAY = {"bidirectional": False}
NO_TRANSCEIVERS = {"transmitters": 0, "receivers": 0}


def reason_for_blocking(engine, request):
    with pytest.raises(Blocked) as blocked:
        engine.compute(request)
    return blocked.value.reason


def shares_a_link(path):
    """Whether two of its new lightpaths cross one link in the same direction."""
    crossings = [
        crossing
        for segment in path.segments
        if segment.new
        for crossing in {(hop.link, hop.source) for hop in segment.hops}
    ]
    return len(set(crossings)) < len(crossings)


@pytest.mark.parametrize("dpp", [True, False])
def test_a_new_lightpath_starts_where_another_ends(dpp):
    engine = engine_on([("AB", only(0, of=2)), ("BC", only(1, of=2))], transceivers=1)

    path = engine.connect(Request("A", "C", 1, policy=LR(), algorithm=CGSP(2, dpp))).path

    assert (stops(path), wavelengths_of(path), path.cost) == ("ab bc", [0, 1], 4)
    audit_engine(engine)


def test_the_lightpath_that_ends_and_the_one_that_starts_each_take_one_of_the_k_places():
    engine = engine_on([("AB", only(0, of=2)), ("BC", only(1, of=2))])

    assert reason_for_blocking(engine, Request("A", "C", 1, algorithm=CGSP(1))) == "search_limit"


def test_a_new_lightpath_passes_a_node_that_an_earlier_one_passed():
    links = [("AB", only(0, of=2)), "BX", ("BC", only(1, of=2))]
    engine = engine_on(links, nodes={"B": NO_TRANSCEIVERS})

    path = engine.connect(Request("A", "C", 1, algorithm=CGSP(2))).path

    assert (stops(path), wavelengths_of(path)) == ("abx xbc", [0, 0, 1, 1])
    audit_engine(engine)


def detour(**shared_link):
    """From A to D the wavelength must change. U converts, but from there the way on is through Z.

    One lightpath may not pass Z twice, so CGSP stops at X, and both its lightpaths cross UV.
    """
    links = [
        ("AZ", ONE_WAY | only(0, of=3)),
        ("UV", ONE_WAY | shared_link),
        *((ends, ONE_WAY) for ends in ("ZU", "VX", "XU", "VZ")),
        ("ZD", ONE_WAY | only(1, 2, of=3)),
    ]
    nodes = dict.fromkeys("ZV", NO_TRANSCEIVERS) | {"U": NO_TRANSCEIVERS | converts("full")}
    return engine_on(links, wavelengths=3, nodes=nodes)


@pytest.mark.parametrize("assignment", ASSIGNMENTS)
@pytest.mark.parametrize("shared_link", [only(1, 2, of=3), only(1, of=3) | {"fibers": 2}])
def test_two_new_lightpaths_on_one_link_take_different_channels(shared_link, assignment):
    engine = detour(**shared_link)
    request = Request("A", "D", 1, algorithm=CGSP(3, dpp=False), assignment=assignment)

    path = engine.connect(request).path

    assert stops(path) == "azuvx xuvzd"
    audit_engine(engine)


def test_a_route_that_needs_one_channel_twice_is_blocked_and_takes_nothing():
    engine = detour(**only(1, of=3))
    before = as_json(engine)

    with pytest.raises(Blocked) as blocked:
        engine.connect(Request("A", "D", 1, algorithm=CGSP(3, dpp=False)))

    assert blocked.value.reason == "search_limit"
    assert as_json(engine) == before
    audit_engine(engine)
    assert stops(engine.compute(Request("A", "D", 1))) == "azuvzd"


def one_way_ring(random):
    """Stations hang off the ring, each on one wavelength, and many paths must go around twice."""
    ring, stations, wavelengths = "PQRST", "ABCD", 3

    def free(count):
        return only(*random.sample(range(wavelengths), count), of=wavelengths)

    links = [
        (ends, ONE_WAY | free(random.choice([2, 3, 3])) | {"fibers": random.choice([1, 2])})
        for ends in pairwise(ring + ring[0])
    ]
    for station in stations:
        for ends in (station + random.choice(ring), random.choice(ring) + station):
            links.append((ends, ONE_WAY | free(1)))
    nodes = {
        name: NO_TRANSCEIVERS
        | random.choice([{}] * 6 + [converts("full"), converts("limited", range=1)])
        for name in ring
    }
    equipment = {"wavelengths": wavelengths, "transceivers": random.choice([1, 2])}
    return NetworkDocument.model_validate(document(links, nodes=nodes, **equipment))


@pytest.mark.parametrize("algorithm", [CGSP(3), CGSP(3, dpp=False)], ids=repr)
def test_no_channel_or_transceiver_is_booked_twice(algorithm):
    seen = Counter()
    for seed in range(400):
        random = Random(seed)
        engine = Engine(one_way_ring(random))
        for _ in range(6):
            policy = random.choice([SP(), LPH(), LR()])
            options = {"policy": policy, "assignment": random.choice(ASSIGNMENTS)}
            request = Request(*random.sample("ABCD", 2), 1, algorithm=algorithm, **options)
            before = engine.snapshot()
            try:
                path = engine.compute(request)
            except Blocked:
                continue
            connection = engine.connect(request)
            audit_engine(engine)
            if shares_a_link(path):
                seen["shared"] += 1
                state = before.model_dump(mode="json")
                assert path.cost >= optimum(state, request, policy_weights(policy.name))[0]
                # The engine checks a path that it is given, and one that it loads.
                Engine.from_snapshot(before).connect(request, path=path)
                assert as_json(Engine.from_snapshot(engine.snapshot())) == as_json(engine)
            if random.random() < 0.7:
                engine.release(connection.id)

    assert seen["shared"] >= 20, seen


def test_with_three_paths_it_blocks_within_a_fifth_of_the_optimum_on_nsf():
    nsf, warmup, requests = lbag.load_network("nsf"), 5_000, 40_000
    blocked = Counter()
    for algorithm in (CGSP(3), Exact()):
        engine, departures = Engine(nsf), []
        arrivals = TrafficModel(900).arrivals(list(engine.nodes), 1)
        for number, arrival in enumerate(islice(arrivals, warmup + requests)):
            while departures and departures[0][0] <= arrival.time:
                engine.release(heappop(departures)[1])
            ends = arrival.source, arrival.destination
            request = Request(*ends, arrival.bandwidth, policy=LR(), algorithm=algorithm)
            try:
                connection = engine.connect(request)
            except Blocked:
                blocked[algorithm] += arrival.bandwidth * (number >= warmup)
                continue
            heappush(departures, (arrival.time + arrival.holding_time, connection.id))
            if shares_a_link(connection.path):
                audit_engine(engine)
        audit_engine(engine)

    assert blocked[CGSP(3)] == pytest.approx(blocked[Exact()], rel=0.2)
    assert blocked[Exact()] > 0
