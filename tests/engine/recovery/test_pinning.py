"""Pinned connections, permanent lightpaths, outages of many links, and maintenance."""

import pytest

import lbag
from lbag import LPH, Engine, NetworkDocument, Request
from lbag.engine.recovery.impact import impact_of_cutting
from tests.engine.recovery.test_recovery import THREE_WAYS, a_to_b, fail, outcomes, route
from tests.support.networks import document, engine_on
from tests.support.oracle import as_json, audit_engine


def repair(engine, link):
    return outcomes(engine, engine.set_link_status(link, "up"))


def test_a_pinned_connection_keeps_its_path_under_a_cut_while_its_neighbor_is_restored():
    engine = engine_on(THREE_WAYS)
    path = a_to_b(engine, "pinned", 1, pinned=True).path
    [shared] = a_to_b(engine, "free", 2).lightpaths

    impact = impact_of_cutting(engine, "AB")
    assert (impact.down, impact.lost_bandwidth, impact.rerouted) == (1, 1, 1)
    assert fail(engine, "AB") == {"pinned": "down", "free": "rerouted"}
    assert (engine.connections["pinned"].path, shared.connections) == (path, {"pinned"})
    assert a_to_b(engine, "later", 1).lightpaths != [shared]
    assert not engine.reoptimize().moves

    assert repair(engine, "AB") == {"pinned": "restored"}
    assert (engine.connections["pinned"].path, engine.connections["pinned"].reroutes) == (path, 0)


def test_a_pinned_connection_switches_between_its_two_paths_and_is_given_no_third():
    engine = engine_on(THREE_WAYS)
    a_to_b(engine, "x", protection="dedicated", pinned=True)

    def routes():
        return route(engine, "x"), route(engine, "x", "backup")

    assert (fail(engine, "AB"), routes()) == ({"x": "switched"}, ("ACB", "AB"))
    assert (fail(engine, "AC"), routes()) == ({"x": "down"}, ("ACB", "AB"))
    assert fail(engine, "CB") == {}
    assert (repair(engine, "AB"), routes()) == ({"x": "restored"}, ("AB", "ACB"))
    assert repair(engine, "AC") == {}
    assert repair(engine, "CB") == {"x": "backup_restored"}
    assert (fail(engine, "CB"), routes()) == ({"x": "backup_lost"}, ("AB", "ACB"))


def test_unpinning_under_a_cut_restores_it_and_the_first_request_is_still_its_retry():
    engine = engine_on(THREE_WAYS)
    asked = {"pinned": True, "labels": {"customer": "Library", "ticket": "1"}}
    a_to_b(engine, "x", **asked)
    fail(engine, "AB")

    after = engine.update_connection("x", labels={"ticket": None, "site": "7"}, pinned=False)

    audit_engine(engine)
    assert (after.state, route(engine, "x")) == ("active", "ACB")
    assert after.labels == {"customer": "Library", "site": "7"}
    assert a_to_b(engine, "x", **asked) is after
    with pytest.raises(lbag.IdConflict):
        a_to_b(engine, "x", labels=after.labels)


def test_an_update_that_changes_nothing_takes_no_revision():
    engine = engine_on(["AB"])
    connection = a_to_b(engine, "x", labels={"a": "1"})

    assert engine.update_connection("x", labels={"a": "1", "b": None}, pinned=False) is connection
    assert engine.revision == 1


def test_the_engine_keeps_its_own_copy_of_labels():
    engine, labels = engine_on(["AB"]), {"a": "1"}
    connection = a_to_b(engine, "x", labels=labels)
    labels["a"] = "2"

    assert connection.labels == connection.request.labels == {"a": "1"}
    assert hash(connection.request) is not None


@pytest.mark.parametrize(
    ("labels", "named"),
    [
        ({"a=b": "c"}, "without '='"),
        ({"": "c"}, "a key is 1 to 100"),
        ({"a": "two\nlines"}, "on one line"),
        ({"a": "x" * 501}, "at most 500"),
        ({"a": 7}, "is text"),
        (dict.fromkeys(map(str, range(32)), ""), "at most 32 labels, not 33"),
        (["a=b"], "text by key"),
    ],
)
def test_bad_labels_are_refused(labels, named):
    engine = engine_on(["AB"])
    a_to_b(engine, "x", labels={"first": "1"})

    with pytest.raises(lbag.InvalidInput, match=named):
        engine.update_connection("x", labels=labels)
    assert engine.connections["x"].labels == {"first": "1"}


def test_a_permanent_lightpath_outlasts_its_riders_and_a_cut():
    engine = engine_on(THREE_WAYS)
    lightpath = engine.light(Request("A", "B", 1, policy=LPH()))
    assert a_to_b(engine, "x").lightpaths == [lightpath]
    with pytest.raises(lbag.LightpathInUse, match="'lp-1' carries 'x'"):
        engine.put_out("lp-1")

    assert fail(engine, "AB") == {"x": "rerouted"}
    assert [lp["state"] for lp in as_json(engine)["lightpaths"]] == ["down", "up"]
    repair(engine, "AB")
    assert engine.reoptimize().freed_lightpaths == 1
    assert engine.connections["x"].lightpaths == [lightpath]

    engine.release("x")
    assert list(engine.lightpaths) == ["lp-1"]
    engine.put_out("lp-1")
    assert engine.nodes["A"].free_transmitters == 4


def test_a_new_network_must_have_room_for_an_empty_permanent_lightpath():
    engine = engine_on(THREE_WAYS)
    engine.light(Request("A", "B", 1, policy=LPH()))
    without_it, other_unit = engine.network, engine.network
    del without_it.links[0]
    other_unit.unit_gbps = 10

    for network in (without_it, other_unit):
        with pytest.raises(lbag.NetworkInUse, match="cannot keep 'lp-1'") as refusal:
            engine.replace_network(network)
        assert (refusal.value.connections, refusal.value.lightpaths) == ([], ["lp-1"])


def test_a_permanent_lightpath_that_proves_too_long_stays_and_takes_no_one():
    engine = Engine(NetworkDocument.model_validate(document(["AB"]) | {"max_reach_km": 150}))
    engine.light(Request("A", "B", 1))
    longer = engine.network
    longer.links[0].length_km = 151

    engine.replace_network(longer)

    for opened in (engine, Engine.from_snapshot(engine.snapshot())):
        audit_engine(opened, imported=True)
        assert opened.lightpaths["lp-1"].beyond_reach
        with pytest.raises(lbag.Blocked):
            a_to_b(opened, "x")


def test_the_links_of_a_duct_fail_as_one_change():
    duct = {"srlgs": ["duct"]}
    engine = engine_on([("AB", duct), ("AC", duct), "CB", "AD", "DE", "EB"])
    a_to_b(engine, "x")

    assert outcomes(engine, engine.set_outage("down", srlgs=["duct"])) == {"x": "rerouted"}
    assert (route(engine, "x"), engine.connections["x"].reroutes) == ("ADEB", 1)
    assert engine.revision == 2
    with pytest.raises(lbag.InvalidInput, match=r"no SRLG 'dukt'; did you mean 'duct'"):
        engine.set_outage("up", links=["AB"], srlgs=["dukt"])
    assert engine.links["AB"].down


def test_a_drained_link_in_maintenance_keeps_only_what_is_pinned_and_gains_nothing():
    engine = engine_on(THREE_WAYS)
    for id, pinned in (("pinned", True), ("free", False)):
        a_to_b(engine, id, 1, pinned=pinned)
    assert outcomes(engine, engine.set_maintenance("AB")) == {}
    assert route(engine, "free") == "AB"

    assert engine.reoptimize(drain_links=["AB"]).not_drained == ["pinned"]
    assert not engine.reoptimize().moves
    assert outcomes(engine, engine.set_outage("down", links=["AC", "AD"])) == {"free": "down"}
    with pytest.raises(lbag.Blocked, match="in maintenance: 'AB'; down: 'AC', 'AD'") as block:
        a_to_b(engine, "new", 1)
    assert (block.value.reason, set(block.value.links)) == ("no_route", {"AB", "AC", "AD"})

    assert outcomes(engine, engine.set_maintenance("AB", False)) == {"free": "restored"}


@pytest.mark.parametrize(
    ("link", "outcome", "kept"), [("AB", "switched", "ACB"), ("AC", "backup_lost", "AB")]
)
def test_on_a_ring_maintenance_costs_the_backup_until_it_ends(link, outcome, kept):
    engine = engine_on(["AB", "AC", "CB"])
    a_to_b(engine, "x", protection="dedicated")
    assert engine.reoptimize(drain_links=[link]).not_drained == ["x"]
    engine.set_maintenance(link)

    result = engine.reoptimize(drain_links=[link])

    assert ([move.outcome for move in result.moves], result.not_drained) == ([outcome], [])
    assert (route(engine, "x"), engine.connections["x"].backup) == (kept, None)
    assert outcomes(engine, engine.set_maintenance(link, False)) == {"x": "new_backup"}


def test_a_given_path_may_not_enter_maintenance():
    engine, request = engine_on(["AB"]), Request("A", "B", 1)
    new = engine.compute(request)
    engine.connect(request)
    groomed = engine.compute(request)
    engine.set_maintenance("AB")

    with pytest.raises(lbag.StalePath, match="'lp-1' is on a link in maintenance"):
        engine.connect(request, path=groomed)
    new.segments[0].hops[0].wavelength = 1
    with pytest.raises(lbag.StalePath, match="link 'AB' is in maintenance"):
        engine.connect(request, path=new)


@pytest.mark.parametrize(
    "use",
    [
        lambda engine: engine.update_connection("x", pinned=True),
        lambda engine: engine.update_connection("x", labels={"a": "b"}),
        lambda engine: engine.light(Request("A", "B", 1)),
        lambda engine: engine.set_maintenance("AB"),
    ],
)
def test_the_first_snapshot_format_lasts_until_it_would_lose_something(use):
    engine = engine_on(["AB"])
    a_to_b(engine, "x")
    assert engine.snapshot().format == 1

    use(engine)

    assert engine.snapshot().format == 2
