"""A snapshot restores exactly, or not at all."""

import json

import pytest

import lbag
from lbag import CGSP, LR, Engine, Request
from lbag.formats.snapshots import load_snapshot
from tests.support.networks import engine_on
from tests.support.oracle import as_json


@pytest.fixture
def saved():
    engine = engine_on(["AB", "BC"])
    engine.connect(Request("A", "B", 1, policy=LR(0.5), duration_seconds=60), now=1.8e9)
    engine.connect(Request("A", "C", 2, policy=LR(), algorithm=CGSP(2, dpp=False)))
    engine.release(engine.connect(Request("C", "A", 4)).id, now=1.8e9)
    return as_json(engine)


def restore(tmp_path, state):
    file = tmp_path / "state.json"
    file.write_text(json.dumps(state))
    return Engine.from_snapshot(load_snapshot(file))


def test_a_restored_engine_carries_on(saved, tmp_path):
    engine = restore(tmp_path, saved)

    assert as_json(engine) == saved
    assert engine.connect(Request("C", "A", 4)).lightpaths[0].id == "lp-4"
    with pytest.raises(lbag.IdEnded):
        engine.connect(Request("C", "A", 4), id="auto-3")
    assert [connection.id for connection in engine.expire(1.8e9 + 60)] == ["auto-1"]


@pytest.mark.parametrize(
    ("keys", "value", "message"),
    [
        (["format"], 3, "reads formats up to 2, not 3"),
        (["outages"], [], "outages: unknown field"),
        (["next_lightpath"], 2, "'lp-2' exists already"),
        (["lightpaths"], [], "there is no 'lp-1'"),
        (["connections"], [], "carries no connection"),
        (["lightpaths", 1, "id"], "lp-1", "does not fit"),
        (["lightpaths", 1, "id"], "mine", "not an id like"),
        (["lightpaths", 1, "hops", 0, "wavelength"], 0, "is in use"),
        (["lightpaths", 0, "free"], 4, "the free of 'lp-1' disagrees"),
        (["connections", 1, "id"], "auto-1", "used twice"),
        (["connections", 1, "revision"], 1, "cannot have that revision"),
        (["connections", 0, "state"], "down", "the state of 'auto-1' disagrees"),
        (["connections", 0, "bandwidth"], 3, "the bandwidth of 'auto-1' disagrees"),
        (["connections", 0, "expires_at"], None, "both or neither"),
        (["connections", 0, "path"], None, "carries no connection"),
        (["connections", 0, "request", "bandwidth"], 9, "no room for 9 units"),
        (["connections", 0, "request", "policy"], "magic", "no policy 'magic'"),
        (["connections", 0, "request", "assignment"], "magic", "assignment"),
        (["ended_ids", 0, "ended_at"], "9999-12-31T23:59:59-23:00", "ended_at"),
        (["connections", 0, "expires_at"], "0001-01-01T00:00:00+23:00", "expires_at"),
    ],
)
def test_a_snapshot_that_does_not_add_up_is_refused(saved, tmp_path, keys, value, message):
    inner = saved
    for key in keys[:-1]:
        inner = inner[key]
    inner[keys[-1]] = value

    with pytest.raises(lbag.InvalidInput, match=message):
        restore(tmp_path, saved)


def test_a_policy_of_ones_own_is_passed_back_in():
    class Mine(lbag.Policy):
        pass

    engine, mine = engine_on(["AB"]), Mine()
    engine.connect(Request("A", "B", 1, policy=mine))

    restored = Engine.from_snapshot(engine.snapshot(), policies=[mine])

    assert restored.connections["auto-1"].request.policy is mine
