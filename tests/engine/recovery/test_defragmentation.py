"""Re-optimization gathers free slots, make-before-break."""

from contextlib import suppress
from random import Random

import pytest

from lbag import LPH, SP, Adaptive, Blocked, Engine, Request
from lbag_client import models
from tests.support.optical import FAST, SLOW, TRIANGLE, lit_at, optical_engine
from tests.support.oracle import as_json, audit_engine
from tests.support.requests import attempt

WIDE = Request("A", "B", 320)


def split_band(slot=3, **options):
    """Of 9 slots, one lightpath takes three in the middle, and leaves no 6 in a row."""
    engine = optical_engine(["AB"], slots=9, **options)
    engine.connect(Request("A", "B", 8, policy=LPH()), id="a", path=given("AB", slot))
    return engine


def given(nodes, slot):
    return models.Path(**lit_at(nodes, slot))


def slots(path):
    return [segment.hops[0].wavelength for segment in path.segments]


@pytest.mark.parametrize("duplex", [True, False])
def test_a_request_blocked_for_fragmentation_is_carried_afterward(duplex):
    engine = split_band(duplex=duplex)
    before = as_json(engine)

    assert [slots(m.connection.path) for m in engine.reoptimize(dry_run=True).moves] == [[0]]
    assert (as_json(engine), attempt(engine, WIDE)) == (before, "fragmentation")
    result = engine.reoptimize()

    assert [(m.outcome, slots(m.connection.path)) for m in result.moves] == [("moved", [0])]
    assert (result.freed_lightpaths, result.freed_channels) == (0, 0)
    assert slots(attempt(engine, WIDE).path) == [3]


def test_a_lightpath_never_moves_onto_slots_that_it_still_lights():
    engine = split_band(slot=1)

    engine.reoptimize()

    assert slots(engine.connections["a"].path) == [6]


def test_a_move_needs_a_spare_transceiver_at_each_end():
    assert split_band(nodes={"B": {"transmitters": 1}}).reoptimize().moves == []


def test_riders_from_both_ends_move_together_or_not_at_all():
    engine = split_band()
    engine.connect(Request("B", "A", 8, bidirectional=True, restoration_priority=0), id="b")
    engine.connect(Request("B", "A", 8), id="c")

    assert engine.reoptimize(max_moves=2).moves == []
    assert engine.reoptimize(hold_seconds=5, now=0).moves == []
    assert len(engine.reoptimize().moves) == 3

    [lightpath] = engine.lightpaths.values()
    assert (lightpath.hops[0].wavelength, lightpath.connections) == (0, {"a", "b", "c"})
    assert [c.path.nodes[0] for c in engine.connections.values()] == ["A", "B", "B"]
    audit_engine(engine)


@pytest.mark.parametrize("confirmed", [True, False])
def test_a_held_move_lights_both_until_it_ends(confirmed):
    engine = split_band()

    [move] = engine.reoptimize(hold_seconds=5, now=0).moves

    assert (slots(move.connection.path), slots(move.connection.pending_path)) == ([3], [0])
    assert attempt(engine, WIDE) == "wavelengths"
    engine = Engine.from_snapshot(engine.snapshot())
    if confirmed:
        engine.confirm("a")
    engine.expire(5)
    assert [lp.hops[0].wavelength for lp in engine.lightpaths.values()] == [0 if confirmed else 3]
    audit_engine(engine)


def test_a_backup_moves_and_its_path_stays():
    engine = optical_engine(TRIANGLE, slots=9)
    request = Request("A", "B", 8, policy=LPH(), protection="dedicated", grooming=False)
    path = engine.connect(request, path=given("AB", 0), backup=given("ACB", 3)).path

    [move] = engine.reoptimize().moves

    assert (move.outcome, slots(move.connection.backup)) == ("new_backup", [0])
    assert (move.connection.path, move.connection.reroutes) == (path, 0)
    audit_engine(engine)


@pytest.mark.parametrize("duplex", [True, False])
@pytest.mark.parametrize("hold", [None, 5])
def test_repeated_calls_come_to_rest(duplex, hold):
    retuned = 0
    for random in map(Random, range(8)):
        links = ["AB", "BC", ("CD", {"fibers": 2}), "AD", "BD"]
        modes = [SLOW, FAST, {"id": "50G", "gbps": 50, "width": 2}]
        engine = optical_engine(links, slots=32, transceivers=16, modes=modes, duplex=duplex)
        for _ in range(16):
            options = {
                "policy": random.choice([LPH(), SP(), Adaptive()]),
                "protection": random.choice(["none", "none", "dedicated"]),
                "bidirectional": random.random() < 0.3,
                "grooming": random.random() < 0.7,
            }
            ends, units = random.sample("ABCD", 2), random.choice([8, 8, 80, 320])
            with suppress(Blocked):
                engine.connect(Request(*ends, units, assignment="random", **options))
        for _ in range(40):
            before = dict(engine.connections)
            moves = engine.reoptimize(hold_seconds=hold, now=0).moves
            audit_engine(engine)
            for id in (move.connection.id for move in moves):
                retuned += engine.confirm(id).path.nodes == before[id].path.nodes
            if not moves:
                break
        assert moves == []
        assert Engine.from_snapshot(engine.snapshot()).snapshot() == engine.snapshot()
    assert retuned > 20
