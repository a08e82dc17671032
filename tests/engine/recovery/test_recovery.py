"""Failure, repair and re-optimization."""

from contextlib import suppress
from random import Random

import pytest

import lbag
from lbag import LPH, LR, Constraints, Engine, Request
from lbag.engine.recovery import restoration
from lbag.engine.recovery.impact import impact_of_cutting
from lbag.routing import budget
from tests.support.networks import engine_on, random_request, stops
from tests.support.oracle import as_json, audit_engine

THREE_WAYS = ["AB", "AC", "CB", "AD", "DE", "EB"]


def a_to_b(engine, id, bandwidth=4, **options):
    return engine.connect(
        Request("A", "B", bandwidth, **{"policy": LPH(), **options}), id=id, now=0
    )


def outcomes(engine, reaction):
    audit_engine(engine)
    return {result.connection.id: result.outcome for result in reaction.outcomes}


def fail(engine, link):
    return outcomes(engine, engine.set_link_status(link, "down"))


def route(engine, id, which="path"):
    return "".join(getattr(engine.connections[id], which).nodes)


def test_a_protected_connection_switches_and_gets_a_new_backup_when_there_is_one():
    engine = engine_on(THREE_WAYS)
    backup = a_to_b(engine, "x", protection="dedicated").backup

    assert fail(engine, "AB") == {"x": "switched"}
    assert engine.connections["x"].path is backup
    assert route(engine, "x", "backup") == "ADEB"
    assert fail(engine, "DE") == {"x": "backup_lost"}
    assert outcomes(engine, engine.set_link_status("AB", "up")) == {"x": "new_backup"}
    assert (route(engine, "x"), route(engine, "x", "backup")) == ("ACB", "AB")


def test_priority_decides_who_is_restored_and_the_rest_return_by_themselves():
    engine = engine_on([("AB", {"fibers": 3}), "AC", "CB", "BD"], wavelengths=1)
    for id, priority in (("low", 7), ("high", 0), ("middle", 4)):
        a_to_b(engine, id, restoration_priority=priority)
    bystander = engine.connect(Request("B", "D", 1))
    revision = engine.revision

    assert fail(engine, "AB") == {"high": "rerouted", "middle": "down", "low": "down"}
    assert engine.revision == revision + 1
    assert (engine.connections["low"].state, engine.connections["low"].path) == ("down", None)
    engine.release("high")
    assert (route(engine, "middle"), engine.connections["low"].state) == ("ACB", "down")
    assert outcomes(engine, engine.set_link_status("AB", "up")) == {"low": "restored"}
    assert route(engine, "middle") == "ACB"
    assert engine.connections[bystander.id] is bystander


def test_room_on_a_lightpath_brings_a_connection_back():
    engine = engine_on(["AB", "AC", "CB"], wavelengths=1)
    for id in ("stays", "goes"):
        a_to_b(engine, id, 2, constraints=Constraints(exclude_links=["AB"]))
    a_to_b(engine, "x", 2)
    assert fail(engine, "AB") == {"x": "down"}

    engine.release("goes")

    assert stops(engine.connections["x"].path) == "ACB"


def test_restoration_keeps_to_constraints_and_clear_of_those_that_asked():
    engine = engine_on(THREE_WAYS)
    a_to_b(engine, "short", 1, constraints=Constraints(max_length_km=150))
    a_to_b(engine, "first", 1)
    a_to_b(engine, "second", 1, constraints=Constraints(disjoint_from=["first"]))

    assert fail(engine, "AB") == {"short": "down", "first": "rerouted"}
    assert (route(engine, "first"), route(engine, "second")) == ("ADEB", "ACB")


def test_a_node_takes_its_links_with_it():
    engine = engine_on(["AC", "CB", "AD", "DE", "EB"])
    a_to_b(engine, "through")
    engine.connect(Request("A", "C", 1), id="to")
    engine.set_link_status("AC", "down", dry_run=True)

    reaction = engine.set_node_status("C", "down")

    assert outcomes(engine, reaction) == {"through": "rerouted", "to": "down"}
    with pytest.raises(lbag.Blocked) as raised:
        engine.compute(Request("A", "C", 1))
    assert (raised.value.reason, raised.value.nodes) == ("no_route", ["C"])
    assert outcomes(engine, engine.set_link_status("AC", "up")) == {}
    assert outcomes(engine, engine.set_node_status("C", "up")) == {"to": "restored"}


def test_a_new_network_keeps_outages_and_down_connections():
    engine = engine_on(["AB", "BC"])
    a_to_b(engine, "x")
    fail(engine, "AB")
    with pytest.raises(lbag.NetworkInUse, match="there is no node 'A'"):
        engine.replace_network(engine_on(["BC"]).network)

    engine.replace_network(engine_on(["AB", "BC", "AC"]).network)

    assert (engine.links["AB"].down, route(engine, "x")) == (True, "ACB")


@pytest.mark.parametrize(
    "options",
    [{"protection": "dedicated"}, {"constraints": Constraints(disjoint_from=["first"])}],
)
def test_a_new_network_cannot_join_what_must_be_disjoint(options):
    engine = engine_on(["AB", "AC", "CB"])
    a_to_b(engine, "first")
    a_to_b(engine, "x", diversity="srlg", **options)
    network = engine.network
    network.links[0].srlgs = network.links[1].srlgs = ["duct"]

    with pytest.raises(lbag.NetworkInUse, match="srlg 'duct'"):
        engine.replace_network(network)


def test_many_that_wait_are_tried_a_few_at_a_time_and_none_is_forgotten(monkeypatch):
    engine = engine_on([("AB", {"fibers": 5}), "AC", "CB"], wavelengths=1, transceivers=9)
    a_to_b(engine, "blocker", constraints=Constraints(exclude_links=["AB"]))
    for id in "vwxy":
        a_to_b(engine, id, constraints=Constraints(max_lightpaths=1, max_length_km=150))
    a_to_b(engine, "last")
    fail(engine, "AB")
    monkeypatch.setattr(restoration, "_STEPS_IN_VAIN_AT_A_TIME", 1)

    engine.release("blocker")

    assert engine.connections["last"].state == "down"
    for _ in range(4):
        engine.release(engine.connect(Request("B", "C", 1)).id)
        engine.expire(0)
    assert route(engine, "last") == "ACB"


def test_a_search_that_gave_up_is_tried_again_and_priority_holds_with_no_budget(monkeypatch):
    engine = engine_on([("AB", {"fibers": 2}), "AC", "CB"], wavelengths=1)
    a_to_b(engine, "bronze", restoration_priority=7)
    a_to_b(engine, "gold", restoration_priority=0, bidirectional=True)
    with monkeypatch.context() as patch:
        patch.setattr(budget, "STEPS_FOR_MANY_REQUESTS", 0)
        dry = engine.set_link_status("AB", "down", dry_run=True)
        assert outcomes(engine, dry) == {"gold": "rerouted", "bronze": "down"}
    with monkeypatch.context() as patch:
        patch.setattr(budget.Budget, "__init__", lambda self, left: setattr(self, "left", 0))
        assert fail(engine, "AB") == {"gold": "down", "bronze": "rerouted"}

    engine.release("bronze")

    assert route(engine, "gold") == "ACB"


def test_lost_disjointness_is_reported_and_mended():
    engine = engine_on(["AB", "AC", "CB"])
    a_to_b(engine, "first", 1)
    a_to_b(engine, "second", 1, constraints=Constraints(disjoint_from=["first"]))

    assert fail(engine, "AB") == {"first": "rerouted", "second": "disjointness_lost"}
    engine.set_link_status("AB", "up")
    engine.reoptimize()
    assert {route(engine, "first"), route(engine, "second")} == {"AB", "ACB"}


def test_reoptimization_gets_a_connection_out_of_a_trap():
    links = ["AB", "AC", "CD", "DB", "CE", "EF", "FB", "AG", "GH", "HD"]
    engine = engine_on(links)
    a_to_b(engine, "x", protection="dedicated")
    fail(engine, "AB")
    assert (route(engine, "x"), engine.connections["x"].backup) == ("ACDB", None)

    engine.reoptimize()

    assert {route(engine, "x"), route(engine, "x", "backup")} == {"ACEFB", "AGHDB"}


def test_a_drain_puts_nothing_that_was_down_on_the_link():
    engine = engine_on(["AB", "AC", "CB", ("AB", {"id": "cut"})], wavelengths=1)
    a_to_b(engine, "x", constraints=Constraints(exclude_links=["cut"]))
    a_to_b(engine, "short", constraints=Constraints(max_length_km=100))
    fail(engine, "cut")

    assert engine.reoptimize(drain_links=["AB"]).not_drained == []
    assert fail(engine, "AB") == {}


def test_a_held_move_outlasts_the_loss_of_a_backup():
    engine = engine_on(THREE_WAYS)
    a_to_b(engine, "x", protection="dedicated")
    engine.reoptimize(drain_links=["AB"], hold_seconds=10, now=0)

    assert fail(engine, "AC") == {"x": "backup_lost"}
    assert "".join(engine.confirm("x").path.nodes) == "ADEB"


def test_a_link_that_is_excluded_or_down_cannot_be_renamed():
    engine = engine_on(THREE_WAYS)
    a_to_b(engine, "x", constraints=Constraints(exclude_links=["AC"]))
    fail(engine, "DE")
    for index, error in ((1, lbag.NetworkInUse), (4, lbag.InvalidInput)):
        network = engine.network
        network.links[index].id = "other"
        with pytest.raises(error, match="seems to be renamed"):
            engine.replace_network(network)


@pytest.mark.parametrize(
    "options", [{"policy": lbag.SP()}, {"constraints": Constraints(max_length_km=500)}]
)
def test_a_new_link_of_unknown_length_keeps_no_one_down(options):
    engine = engine_on(THREE_WAYS)
    a_to_b(engine, "x", **options)
    engine.replace_network(engine_on([*THREE_WAYS, ("CZ", {"length_km": None})]).network)

    assert fail(engine, "AB") == {"x": "rerouted"}


def test_the_impact_of_a_cut():
    engine = engine_on(["AB", "AC", "CB", "BD"])
    a_to_b(engine, "x", 3)
    engine.connect(Request("A", "D", 1, policy=LPH()))

    impacts = [impact_of_cutting(engine, link) for link in ("AB", "BD", "AC")]

    assert [(i.lost_bandwidth, i.hit_bandwidth) for i in impacts] == [(0, 4), (1, 1), (0, 0)]


def detoured(policy, ids="x"):
    engine = engine_on(THREE_WAYS, wavelengths=8, transceivers=8)
    for id in ids:
        a_to_b(engine, id, 1, policy=policy)
    fail(engine, "AB")
    engine.set_link_status("AB", "up")
    return engine


@pytest.mark.parametrize("policy", [LPH(), LR(), lbag.LVH(), lbag.SP(), lbag.Adaptive()])
def test_detours_are_straightened_once(policy):
    engine = detoured(policy, "xy")
    assert not engine.reoptimize(max_moves=1).complete

    result = engine.reoptimize()

    assert (len(result.moves), result.freed_lightpaths, result.freed_channels) == (2, 0, 1)
    assert route(engine, "x") == route(engine, "y") == "AB"
    assert not engine.reoptimize().moves


def test_a_thin_lightpath_is_emptied():
    engine = engine_on(["AB", "BC"])
    for ends in ("AC", "AB", "BC"):
        engine.connect(Request(*ends, 1, policy=LR()), id=ends)

    result = engine.reoptimize()

    assert (result.freed_lightpaths, result.freed_channels) == (1, 2)
    assert stops(engine.connections["AC"].path) == "AB BC"


@pytest.mark.parametrize("confirmed", [True, False])
def test_a_held_move_keeps_both_paths_until_it_is_settled(confirmed):
    engine = detoured(LPH())
    engine.reoptimize(hold_seconds=10, now=0)
    assert (route(engine, "x"), route(engine, "x", "pending_path")) == ("ACB", "AB")
    assert stops(engine.compute(Request("A", "B", 1, policy=LPH()))) == "ab"

    if confirmed:
        engine.confirm("x")
    engine.expire(10)

    audit_engine(engine)
    assert (route(engine, "x"), len(engine.lightpaths)) == ("AB" if confirmed else "ACB", 1)


def test_draining_moves_paths_and_backups_and_names_what_is_left():
    engine = engine_on(THREE_WAYS, wavelengths=4, transceivers=8)
    a_to_b(engine, "protected", protection="dedicated")
    engine.connect(Request("A", "C", 1), id="free")
    engine.connect(Request("A", "C", 1, constraints=Constraints(max_length_km=100)), id="bound")

    result = engine.reoptimize(drain_links=["AC"])

    assert [(m.connection.id, m.outcome) for m in result.moves] == [
        ("protected", "new_backup"),
        ("free", "moved"),
    ]
    assert result.not_drained == ["bound"]
    assert fail(engine, "AC") == {"bound": "down"}


def test_reoptimization_reports_what_it_frees_and_comes_to_rest():
    engine, random = Engine(lbag.load_network("nsf")), Random(1)
    for _ in range(600):
        with suppress(lbag.Blocked):
            engine.connect(random_request(random, engine))
    for id in random.sample(list(engine.connections), 350):
        engine.release(id)

    def lit():
        lightpaths = as_json(engine)["lightpaths"]
        return len(lightpaths), sum(len(lightpath["hops"]) for lightpath in lightpaths)

    before, dry = lit(), engine.reoptimize(max_moves=1000, dry_run=True)
    result = engine.reoptimize(max_moves=1000)

    assert (before[0] - result.freed_lightpaths, before[1] - result.freed_channels) == lit()
    assert dry.freed_lightpaths == result.freed_lightpaths > 5
    assert any(not engine.reoptimize(max_moves=1000).moves for _ in range(10))
    audit_engine(engine)
