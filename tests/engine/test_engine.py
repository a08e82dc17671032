"""Ids, durations, given paths, and replacing the network."""

import copy
from dataclasses import replace

import pytest

import lbag
from lbag import NetworkDocument, Request
from lbag.engine import ended_ids
from lbag_client import models
from tests.support.networks import converts, document, engine_on, stops
from tests.support.oracle import as_json, audit_engine

A_TO_C = Request("A", "C", 1, policy=lbag.LR())


@pytest.fixture
def engine():
    return engine_on(["AB", "BC"])


def test_a_lightpath_lasts_as_long_as_its_last_connection(engine):
    first, second = engine.connect(A_TO_C), engine.connect(A_TO_C)

    engine.release(first.id)
    assert engine.lightpaths["lp-1"].free == 3
    engine.release(second.id)
    assert not engine.lightpaths
    assert engine.connect(A_TO_C).lightpaths[0].id == "lp-2"


def test_a_retry_changes_nothing_and_another_request_is_refused(engine):
    connection = engine.connect(A_TO_C, id="x")

    assert engine.connect(A_TO_C, id="x") is connection
    for other in (replace(A_TO_C, bandwidth=2), replace(A_TO_C, policy=lbag.LR(2))):
        with pytest.raises(lbag.IdConflict):
            engine.connect(other, id="x")
    with pytest.raises(lbag.IdConflict):
        engine.connect(A_TO_C, id="x", path=engine.compute(Request("A", "C", 4)))
    assert engine.revision == 1


def test_an_ended_id_is_refused_for_an_hour(engine):
    engine.release(engine.connect(A_TO_C, id="x").id, now=100)

    engine.expire(3699)
    with pytest.raises(lbag.IdEnded):
        engine.connect(A_TO_C, id="x")
    engine.expire(3700)
    assert engine.connect(A_TO_C, id="x").id == "x"


def test_only_so_many_ended_ids_are_kept(engine, monkeypatch):
    monkeypatch.setattr(ended_ids, "MOST_REMEMBERED", 2)
    for id in "xyz":
        engine.release(engine.connect(A_TO_C, id=id).id, now=0)

    engine.expire(0)

    assert [ended.id for ended in engine.snapshot().ended_ids] == ["y", "z"]


def test_a_generated_id_steps_around_a_chosen_one(engine):
    engine.connect(A_TO_C, id="auto-2")

    assert engine.connect(A_TO_C).id == "auto-2-2"


def test_connections_expire_in_order_and_an_old_deadline_spares_a_reused_id(engine):
    for id, seconds in (("late", 30), ("soon", 10), ("reused", 5)):
        engine.connect(replace(A_TO_C, duration_seconds=seconds), id=id, now=0)
    engine.release("reused")
    engine.connect(A_TO_C, id="reused")

    assert engine.expire(9.9) == []
    assert [connection.id for connection in engine.expire(30)] == ["soon", "late"]
    assert list(engine.connections) == ["reused"]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (Request("A", "A", 1), "destination: 'A' is the source too"),
        (Request("a", "C", 1), r"source: there is no node 'a'; did you mean 'A'\?"),
        (Request("A", "C", 0), "bandwidth"),
        (Request("A", "C", 5), "bandwidth"),
        (Request("A", "C", 1.5), "bandwidth"),
        (Request("A", "C", 1, policy="lr"), "policy"),
        (Request("A", "C", 1, algorithm="exact"), "algorithm"),
        (Request("A", "C", 1, assignment="best"), "assignment"),
        (Request("A", "C", 1, duration_seconds=1), "now"),
        (Request("A", "C", 1, duration_seconds=-1), "duration_seconds"),
    ],
)
def test_a_bad_request_is_refused_by_field(engine, bad, message):
    with pytest.raises(lbag.InvalidInput, match=message):
        engine.connect(bad)
    assert engine.revision == 0


def new(*hops):
    """A new segment. Each hop is like "AB0": its ends, which name the link, and its wavelength."""
    hops = [
        {
            "link": "".join(sorted(h[:2])),
            "source": h[0],
            "target": h[1],
            "fiber": 0,
            "wavelength": int(h[2]),
        }
        for h in hops
    ]
    return {
        "new": True,
        "source": hops[0]["source"],
        "destination": hops[-1]["target"],
        "hops": hops,
    }


def riding(lightpath, *hops):
    return new(*hops) | {"new": False, "lightpath": lightpath}


def on_fiber(fiber, segment):
    return segment | {"hops": [hop | {"fiber": fiber} for hop in segment["hops"]]}


@pytest.fixture
def used_engine():
    """lp-1 on A to B has 3 units free, and lp-2 on B to C has none."""
    links = ["AB", ("BC", {"reserved_wavelengths": [3]}), "BD"]
    engine = engine_on(links, wavelengths=4, nodes={"D": {"receivers": 0}})
    engine.connect(Request("A", "B", 1))
    engine.connect(Request("B", "C", 4))
    return engine


def test_a_given_path_is_committed_exactly_and_priced_afresh(used_engine):
    given = models.Path(cost=99, optimal=True, segments=[riding("lp-1", "AB0"), new("BC2")])

    path = used_engine.connect(A_TO_C, path=given).path

    assert (stops(path), path.segments[1].hops[0].wavelength) == ("AB bc", 2)
    assert (path.cost, path.optimal) == (4, False)
    audit_engine(used_engine)


@pytest.mark.parametrize(
    ("segments", "cause"),
    [
        ([new("AB0", "BC0")], "is in use"),
        ([new("AB3", "BC3")], "is reserved"),
        ([new("AB4", "BC4")], "has no wavelength 4"),
        ([on_fiber(1, new("AB1", "BC1"))], "has no fiber 1"),
        ([new("AB1", "BC2")], "'B' cannot convert"),
        ([new("AC1")], "there is no link 'AC'"),
        ([new("AB1")], "does not end at 'C'"),
        ([new("BC1")], "does not start at 'A'"),
        ([new("AB1", "DB1", "BC1")], "a hop ends at 'B'"),
        ([new("AB1"), new("DB1", "BC1")], "a segment ends at 'B'"),
        ([new("AB1", "BA1", "AB1", "BC1")], "twice"),
        ([new("AB1", "BC1", "CB1"), new("BC1")], "twice"),
        ([new("AB1"), new("BA1"), new("AB2", "BC2")], "comes back to 'A'"),
        ([new("AB1", "BD1"), new("DB1", "BC1")], "'D' has no free receiver"),
        ([new("AB1", "BC1") | {"destination": "B"}], "its hops lead"),
        ([riding("lp-9", "AB0"), new("BC1")], "no lightpath 'lp-9'"),
        ([riding("lp-01", "AB0"), new("BC1")], "no lightpath 'lp-01'"),
        ([riding("lp-1", "AB1"), new("BC1")], "has other hops"),
        ([riding("lp-1", "AB0"), riding("lp-2", "BC0")], "only 0 units free"),
        ([riding(None, "AB0"), new("BC1")], "either new or names a lightpath"),
    ],
)
def test_all_of_a_given_path_is_checked(used_engine, segments, cause):
    before = as_json(used_engine)

    with pytest.raises(lbag.StalePath, match=cause):
        used_engine.connect(A_TO_C, path=models.Path(segments=segments))

    assert as_json(used_engine) == before


BASE = document(
    [
        ("AB", {"fibers": 2, "reserved_wavelengths": [1]}),
        ("BC", {"reserved_wavelengths": [0]}),
        "XY",
    ],
    nodes={"B": converts("full")},
)


def edited(*keys, to):
    network = inner = copy.deepcopy(BASE)
    for key in keys[:-1]:
        inner = inner[key]
    inner[keys[-1]] = to
    return NetworkDocument.model_validate(network)


@pytest.fixture
def carrying():
    engine = lbag.Engine(NetworkDocument.model_validate(BASE))
    engine.connect(Request("A", "C", 4), id="converted")
    engine.connect(Request("A", "B", 4), id="second fiber")
    engine.connect(Request("Y", "X", 1), id="small")
    return engine


@pytest.mark.parametrize(
    ("network", "evicted"),
    [
        (edited("links", 1, "id", to="renamed"), ["converted"]),
        (edited("links", 0, "fibers", to=1), ["second fiber"]),
        (edited("links", 2, "bidirectional", to=False), ["small"]),
        (edited("links", 0, "reserved_wavelengths", to=[0]), ["converted", "second fiber"]),
        (edited("nodes", 1, "conversion", to={}), ["converted"]),
        (edited("nodes", 0, "transmitters", to=1), ["second fiber"]),
        (edited("nodes", 2, "receivers", to=0), ["converted"]),
        (edited("capacity", to=3), ["converted", "second fiber"]),
        (edited("unit_gbps", to=1), ["converted", "second fiber", "small"]),
    ],
)
def test_a_network_with_no_room_for_a_connection_is_refused(carrying, network, evicted):
    before = as_json(carrying)

    with pytest.raises(lbag.NetworkInUse) as refused:
        carrying.replace_network(network)

    assert refused.value.connections == evicted
    assert as_json(carrying) == before


def test_a_new_network_keeps_connections_where_they_are_and_is_searched_at_once(carrying):
    before = as_json(carrying)["connections"]
    network = carrying.network
    network.nodes.reverse()
    network.links.insert(0, models.LinkSpec(source="C", target="X"))

    carrying.replace_network(network)

    assert as_json(carrying)["connections"] == before
    assert stops(carrying.compute(Request("C", "Y", 1))) == "cxy"
    audit_engine(carrying)


def test_a_circuit_does_not_move_when_parallel_links_are_renumbered():
    def parallel(*lengths):
        return NetworkDocument.model_validate(
            document([("AB", {"id": None, "length_km": km}) for km in lengths])
        )

    engine = lbag.Engine(parallel(5, 900))
    engine.connect(Request("A", "B", 1, policy=lbag.SP()))

    for shifted in (parallel(900), parallel(900, 5), parallel(1, 5, 900)):
        with pytest.raises(lbag.NetworkInUse, match="'A_B' would name another"):
            engine.replace_network(shifted)
    for kept in (parallel(900, 900), parallel(6, 900), parallel(6), parallel(6, 7)):
        engine.replace_network(kept)
