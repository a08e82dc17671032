"""Policies and assignments of the user's own, and copies of an engine that has used them."""

import copy
import pickle
import random
from contextlib import suppress
from itertools import pairwise

import pytest

import lbag
from lbag import Engine, Request
from lbag_client import models
from lbag_client.traffic import TrafficModel
from tests.support.networks import document, engine_on, stops
from tests.support.oracle import as_json, audit_engine


class LongWay(lbag.Policy):
    def wavelength(self, bundle):
        return 1 if "D" in (bundle.source.id, bundle.target.id) else 100


def last_fit(choice):
    return choice.wavelengths[-1]


MINE = Request("A", "B", 1, policy=LongWay(), assignment=last_fit)


def wavelengths(connection):
    return {hop.wavelength for segment in connection.path.segments for hop in segment.hops}


@pytest.fixture
def engine():
    """`LongWay` goes by D, which is down at first, and any built-in policy goes by C."""
    engine = engine_on(["AB", "AC", "CB", "AE", "ED", "DB"], wavelengths=4)
    engine.set_node_status("D", "down")
    engine.connect(MINE, id="x")
    engine.set_node_status("D", "up")
    return engine


def rerouted(engine):
    engine.set_link_status("AB", "down")
    audit_engine(engine)
    return stops(engine.connections["x"].path), wavelengths(engine.connections["x"])


def test_an_assignment_is_offered_what_is_free_along_its_route():
    engine, seen = engine_on(["AB", "BC"], wavelengths=4), []
    engine.connect(Request("B", "C", 4))

    def second(choice):
        seen.append((list(choice.wavelengths), [b.link.id for b in choice.route], list(choice.use)))
        return choice.wavelengths[1]

    connection = engine.connect(Request("A", "C", 4, assignment=second))

    assert seen == [([1, 2, 3], ["AB", "BC"], [1, 0, 0, 0])]
    assert wavelengths(connection) == {2}


@pytest.mark.parametrize("options", [{}, {"bidirectional": True}])
@pytest.mark.parametrize("answer", [0, 9, -1, None, "1"])
def test_a_wavelength_that_was_not_offered_is_never_taken(answer, options):
    engine = engine_on(["AB"], wavelengths=4)
    engine.connect(Request("A", "B", 4))
    before = as_json(engine)

    with pytest.raises(lbag.InvalidInput, match="not one of the wavelengths"):
        engine.connect(Request("A", "B", 4, assignment=lambda _: answer, **options))

    assert as_json(engine) == before


def test_an_assignment_that_fails_halfway_leaves_no_channel_taken():
    """The path regenerates on a spur, so its first lightpath is held while the second chooses."""
    fields = document(
        ["SU", "UT", ("UR", {"length_km": 5})], wavelengths=4, nodes={"U": {"receivers": 0}}
    )
    engine, answers = (
        Engine(lbag.NetworkDocument(**fields, duplex=True, max_reach_km=110)),
        iter([0]),
    )

    with pytest.raises(StopIteration):
        engine.connect(Request("S", "T", 1, assignment=lambda _: next(answers)))

    assert {b.free_channels for link in engine.links.values() for b in link.bundles} == {4}


def test_a_snapshot_reroutes_with_the_code_that_is_passed_back(engine, caplog):
    restored = Engine.from_snapshot(engine.snapshot(), policies=[LongWay()], assignments=[last_fit])

    assert rerouted(restored) == ("aedb", {3})
    assert not caplog.records


def test_without_that_code_a_snapshot_opens_whole_and_says_what_stands_in(engine, caplog):
    text = engine.snapshot().model_dump_json()

    restored = Engine.from_snapshot(models.Snapshot.model_validate_json(text))

    assert restored.snapshot().model_dump_json() == text
    assert restored.connect(MINE, id="x").revision == engine.connections["x"].revision
    with pytest.raises(lbag.IdConflict):
        restored.connect(Request("A", "B", 1), id="x")
    assert rerouted(restored) == ("acb", {0})
    assert ["'longway'" in caplog.text, "'last_fit'" in caplog.text] == [True, True]


def test_the_first_releases_snapshots_did_not_mark_a_policy_as_ones_own(engine):
    snapshot = engine.snapshot()
    snapshot.connections[0].request.own_policy = False

    restored = Engine.from_snapshot(snapshot, policies=[LongWay()], assignments=[last_fit])

    assert rerouted(restored) == ("aedb", {3})


def test_a_fault_in_ones_own_code_loses_no_connection_to_a_cut(engine, monkeypatch, caplog):
    monkeypatch.setattr(LongWay, "wavelength", lambda *_: 1 / 0)

    assert rerouted(engine) == ("acb", {0})
    assert "ZeroDivisionError" in caplog.text
    assert engine.connections["x"].request == MINE


@pytest.mark.parametrize("duplicate", [lambda e: pickle.loads(pickle.dumps(e)), copy.deepcopy])
def test_a_copy_keeps_the_code_and_shares_nothing(engine, duplicate):
    before = as_json(engine)

    assert rerouted(duplicate(engine)) == ("aedb", {3})
    assert as_json(engine) == before


def test_a_pickled_engine_goes_on_exactly_as_the_original_does():
    def play(engine, seed):
        dice, nodes, links = random.Random(seed), list(engine.nodes), list(engine.links)
        for step in range(150):
            now = 1000 * seed + step
            engine.expire(now)
            if step % 25 == 0:
                engine.set_link_status(dice.choice(links), dice.choice(["down", "down", "up"]))
            request = Request(
                *dice.sample(nodes, 2),
                dice.choice([1, 4, 16]),
                assignment="random",
                protection=dice.choice(["none", "dedicated"]),
                hold_seconds=dice.choice([None, None, 900]),
            )
            with suppress(lbag.Blocked):
                engine.connect(request, now=now)
        return as_json(engine)

    original = Engine(lbag.load_network("nsf", equipment=lbag.Equipment(wavelengths=4)), seed=7)
    assert "down" in {connection["state"] for connection in play(original, 1)["connections"]}

    assert play(pickle.loads(pickle.dumps(original)), 2) == play(original, 2)


def test_a_long_chain_of_nodes_is_not_too_deep_to_pickle():
    names = [f"n{number}" for number in range(2000)]
    network = lbag.NetworkDocument(
        wavelengths=1,
        capacity=1,
        nodes=[{"id": name, "transmitters": 1, "receivers": 1} for name in names],
        links=[{"source": a, "target": b} for a, b in pairwise(names)],
    )

    assert list(pickle.loads(pickle.dumps(Engine(network))).nodes) == names


def simulate(**options):
    network = lbag.load_network("nsf", equipment=lbag.Equipment(wavelengths=2))
    arrivals = TrafficModel(100).arrivals([node.id for node in network.nodes], seed=1)
    return lbag.simulate(network, arrivals, requests=500, **options).tbp


def test_a_simulation_takes_what_is_built_in_by_name():
    by_name = simulate(policy="lph", algorithm="overlay")

    assert by_name == simulate(policy=lbag.LPH(), algorithm=lbag.Overlay()) != simulate()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"policy": "best"}, "there is no policy 'best'"),
        ({"policy": "lbag:LPH"}, "there is no policy 'lbag:LPH'"),
        ({"policy": lbag.LPH}, "must be an object"),
        ({"policy": None}, "must be an object"),
        ({"algorithm": "best"}, "there is no algorithm 'best'"),
        ({"algorithm": lbag.Exact}, "must be an object"),
        ({"assignment": "best"}, "must be one of"),
    ],
)
def test_a_simulation_names_what_it_cannot_use(options, message):
    with pytest.raises(lbag.InvalidInput, match=message):
        simulate(**options)
