"""Figures that get worse: nothing is dropped, nothing that fails is lit, and traffic is moved."""

import pickle

import pytest

from lbag import Blocked, Engine, Request, StalePath
from lbag.engine.parts import connect_in_parts, splits_of
from lbag_client import models
from tests.support.optical import lit_at
from tests.support.oracle import audit_engine
from tests.support.quality import MODE, NO_TRANSCEIVERS, age, noisy_engine, route

TRIANGLE = {"AC": 20, "AB": 20, "BC": 20}
THREE_WAYS = TRIANGLE | {"AD": 20, "DE": 22, "CE": 22}
PROTECTED = Request("A", "C", 8, protection="dedicated")


def given(nodes, slot=0):
    return models.Path(**lit_at(nodes, slot, MODE))


def outcomes(result):
    return [(move.connection.id, move.outcome) for move in result.moves]


def test_a_given_path_or_backup_that_fails_is_refused():
    engine = noisy_engine(TRIANGLE, quality={"margin_db": 3})

    with pytest.raises(StalePath, match=r"path.segments\[0\]: its signal lacks 1.03 dB in mode"):
        engine.connect(Request("A", "C", 8), path=given("ABC"))
    with pytest.raises(StalePath, match=r"backup.segments\[0\]: its signal lacks 1.03 dB"):
        engine.connect(PROTECTED, path=given("AC"), backup=given("ABC"))

    assert route(engine.connect(PROTECTED, path=given("AC")).backup) == "AB BC"


def test_a_path_that_was_computed_before_the_figures_got_worse_is_stale():
    engine = noisy_engine(TRIANGLE)
    new = engine.compute(Request("A", "C", 8))
    engine.connect(Request("A", "C", 8), path=given("AC", 6))
    existing = engine.compute(Request("A", "C", 8))

    assert age(engine, AC=14.999) == ["lp-1"]

    with pytest.raises(StalePath, match=r"lacks 0\.01 dB"):
        engine.connect(Request("A", "C", 8), path=new)
    with pytest.raises(StalePath, match="'lp-1' is below its margin"):
        engine.connect(Request("A", "C", 8), path=existing)
    assert route(engine.connect(Request("C", "A", 8)).path) == "CBA"


@pytest.mark.parametrize(("nodes", "after"), [({}, "AB BC"), ({"B": NO_TRANSCEIVERS}, None)])
def test_restoration_regenerates_or_waits_for_better_figures(nodes, after):
    engine = noisy_engine(TRIANGLE | {"AB": 16}, nodes=nodes)
    engine.connect(Request("A", "C", 8), id="a")

    [outcome] = engine.set_link_status("AC", "down").outcomes

    assert (outcome.connection.path and route(outcome.connection.path)) == after
    age(engine, AB=20)
    assert route(engine.connections["a"].path) == (after or "ABC")


def test_a_drain_takes_no_path_that_fails():
    engine = noisy_engine(TRIANGLE | {"AB": 14})
    engine.connect(Request("A", "C", 8), id="a")

    assert engine.reoptimize(drain_links=["AC"]).not_drained == ["a"]


@pytest.mark.parametrize(("gsnr_db", "slot"), [(20, 0), (14, 7)])
def test_defragmentation_relights_only_what_works(gsnr_db, slot):
    engine = noisy_engine({"AC": 20})
    engine.connect(Request("A", "C", 8), path=given("AC", 7))
    age(engine, AC=gsnr_db)

    engine.reoptimize()

    assert [lp.hops[0].wavelength for lp in engine.lightpaths.values()] == [slot]


def test_a_demand_is_cut_into_parts_that_work():
    fast = MODE | {"id": "200G", "gbps": 200, "required_osnr_db": 21}
    engine = noisy_engine({"AC": 20}, modes=[MODE, fast])

    def modes_of_parts(id):
        splits = splits_of(engine.network, "200G")
        parts = connect_in_parts(engine, Request("A", "C", 1), splits, id)
        return [part.path.segments[0].mode.id for part in parts]

    assert modes_of_parts("a") == ["100G", "100G"]
    age(engine, AC=21)
    assert modes_of_parts("b") == ["200G"]
    age(engine, AC=14)
    with pytest.raises(Blocked, match=r"lacks 1\.00 dB in mode '100G'"):
        modes_of_parts("c")


@pytest.mark.parametrize("exists", [False, True], ids=["new", "existing"])
@pytest.mark.parametrize("moving", [False, True], ids=["reservation", "held move"])
def test_a_hold_is_not_confirmed_onto_a_lightpath_that_has_come_to_fail(moving, exists):
    engine = noisy_engine(TRIANGLE)
    if exists:
        engine.connect(Request("A", "C", 40))
    if moving:
        engine.connect(Request("A", "C", 8), id="a", path=given("ABC"))
        engine.reoptimize(drain_links=["AB"], hold_seconds=9, now=0)
    else:
        engine.connect(Request("A", "C", 8, hold_seconds=9), id="a", now=0)
    [id] = age(engine, AC=14)

    with pytest.raises(StalePath, match=f"'{id}' has fallen below its margin"):
        engine.confirm("a")

    assert age(engine, AC=20) == []
    assert route(engine.confirm("a").path) == "AC"
    age(engine, AC=14)
    assert engine.confirm("a").state == "active"  # Doing so again is still harmless.


@pytest.mark.parametrize("hold", [None, 9])
@pytest.mark.parametrize("grooming", [True, False])
def test_reoptimization_moves_traffic_even_to_a_worse_path(grooming, hold):
    engine = noisy_engine(TRIANGLE)
    engine.connect(Request("A", "C", 8, grooming=grooming), id="a")
    age(engine, AC=14)

    assert engine.reoptimize(dry_run=True).still_below_margin == []
    result = engine.reoptimize(hold_seconds=hold, now=0)

    assert outcomes(result) == [("a", "move_held" if hold else "moved")]
    assert result.still_below_margin == []
    assert route(engine.confirm("a").path) == "ABC"
    assert [(lp.id, lp.grooming) for lp in engine.lightpaths.values()] == [("lp-2", grooming)]


def test_reoptimization_regenerates_on_the_same_route_and_names_what_must_stay():
    engine = noisy_engine({"AB": 20, "BC": 20, "CD": 20})
    engine.connect(Request("A", "C", 8), id="a")
    engine.connect(Request("C", "D", 8), id="b")
    assert age(engine, AB=16, CD=14) == ["lp-1", "lp-2"]

    result = engine.reoptimize()

    assert (outcomes(result), result.still_below_margin) == ([("a", "moved")], ["b"])
    assert [route(c.path) for c in engine.connections.values()] == ["AB BC", "CD"]


@pytest.mark.parametrize(
    ("links", "worse", "moves", "paths", "left"),
    [
        (THREE_WAYS, {"AB": 14}, ["new_backup"], ["AC", "ADEC"], []),
        (THREE_WAYS, {"AC": 14}, ["moved"], ["ADEC", "ABC"], []),
        (THREE_WAYS, {"AC": 14, "AB": 16}, ["moved", "new_backup"], ["ADEC", "AB BC"], []),
        # The only good route goes to the traffic, and not to the backup.
        (THREE_WAYS, {"AC": 14, "AB": 14}, ["moved"], ["ADEC", "ABC"], ["a"]),
        (TRIANGLE, {"AC": 14}, ["switched"], ["ABC", "AC"], ["a"]),
        (TRIANGLE, {"AC": 14, "AB": 16}, ["new_backup", "switched"], ["AB BC", "AC"], ["a"]),
        (TRIANGLE, {"AB": 14}, [], ["AC", "ABC"], ["a"]),
    ],
)
def test_a_protected_connections_traffic_comes_first(links, worse, moves, paths, left):
    engine = noisy_engine(links)
    engine.connect(PROTECTED, id="a", path=given("AC"), backup=given("ABC"))
    age(engine, **worse)

    result = engine.reoptimize()

    assert [move.outcome for move in result.moves] == moves
    assert list(map(route, engine.connections["a"].paths)) == paths
    assert result.still_below_margin == left
    audit_engine(engine)


def test_a_hold_switches_nothing():
    engine = noisy_engine(TRIANGLE)
    engine.connect(PROTECTED, id="a")
    age(engine, AC=14)

    result = engine.reoptimize(hold_seconds=9, now=0)

    assert (result.moves, result.still_below_margin) == ([], ["a"])


@pytest.mark.parametrize(
    "copy", [lambda e: Engine.from_snapshot(e.snapshot()), lambda e: pickle.loads(pickle.dumps(e))]
)
def test_a_copy_keeps_a_lightpath_below_its_margin(copy):
    engine = noisy_engine(TRIANGLE)
    engine.connect(Request("A", "C", 8))
    age(engine, AC=14)

    restored = copy(engine)

    assert restored.snapshot() == engine.snapshot()
    assert restored.lightpaths["lp-1"].below_margin
    assert route(restored.connect(Request("A", "C", 8)).path) == "ABC"
