"""Paths that a caller passes in, on networks with modes and duplex lightpaths."""

import pytest

from lbag import LPH, Constraints, Engine, IdConflict, Request, StalePath
from lbag_client import models
from tests.support.networks import engine_on
from tests.support.optical import FAST, SLOW, TRIANGLE, lit_at, optical_engine
from tests.support.oracle import as_json, audit_engine


def connect(engine, path, bandwidth=8, backup=None, id=None, **options):
    ends = path["segments"][0]["source"], path["segments"][-1]["destination"]
    given = {"path": models.Path(**path), "backup": backup and models.Path(**backup)}
    return engine.connect(Request(*ends, bandwidth, **options), id=id, **given)


def riding(nodes, slot, lightpath, mode=SLOW):
    [segment] = lit_at(nodes, slot, mode)["segments"]
    return {"segments": [segment | {"new": False, "lightpath": lightpath}]}


def saying(path, **fields):
    path["segments"][0]["hops"][0] |= fields
    return path


def joined(*paths):
    return {"segments": [segment for path in paths for segment in path["segments"]]}


@pytest.fixture
def engine():
    """From A to B, lp-1 is on slots 3 to 5, and the wavelength service lp-2 on 12 to 14."""
    links = [*TRIANGLE, ("CD", {"reserved_wavelengths": [2]}), "DE"]
    engine = optical_engine(links, nodes={"D": {"receivers": 1}, "E": {"transmitters": 0}})
    connect(engine, lit_at("AB", 3))
    connect(engine, lit_at("AB", 12), grooming=False)
    return engine


BOTH_WAYS, PROTECTED = {"bidirectional": True}, {"protection": "dedicated"}


@pytest.mark.parametrize(
    ("path", "options"),
    [
        (lit_at("BA", 0), {}),
        (lit_at("BA", 6, FAST), {"bandwidth": 320}),
        (lit_at("AC", 18, FAST), BOTH_WAYS),
        (lit_at("AC", 0) | {"reverse": lit_at("CA", 0)}, BOTH_WAYS),
        (riding("BA", 3, "lp-1"), {"bandwidth": 72}),
        (
            joined(lit_at("CB", 0), riding("BA", 3, "lp-1")),
            {"backup": lit_at("CA", 0), **PROTECTED},
        ),
    ],
)
def test_a_good_path_is_committed_as_it_is_and_can_be_retried(engine, path, options):
    connection = connect(engine, path, id="given", **options)

    assert [(s.mode.id, s.hops[0].wavelength) for s in connection.path.segments] == [
        (s["mode"], s["hops"][0]["wavelength"]) for s in path["segments"]
    ]
    assert connect(engine, path, id="given", **options) is connection
    audit_engine(engine)


@pytest.mark.parametrize(
    ("path", "options", "words"),
    [
        (lit_at("AB", 1), {}, "wavelength 3 of link 'AB', fiber 0, is in use"),
        (lit_at("BA", 5), {}, "wavelength 5 of link 'AB', fiber 0, is in use"),
        (lit_at("AC", 22), {}, "has no wavelength 24"),
        (lit_at("CD", 0), {}, "wavelength 2 of link 'CD' is reserved"),
        (lit_at("ACD", 6, FAST), {}, "longer than the reach of mode '400G'"),
        (lit_at("AC", 0), {"bandwidth": 81}, r"'100G' carries only 80 units \(100 Gb/s\)"),
        (lit_at("AC", 0, {"id": "9G"}), {}, "there is no mode '9G'"),
        (lit_at("AC", 0, {"id": None}), {}, "names no mode"),
        (lit_at("AC", 0), {"constraints": Constraints(modes=["400G"])}, "not one of modes"),
        (lit_at("DE", 0), {}, "node 'E' has no free transceiver"),
        (joined(lit_at("CD", 3), lit_at("DCB", 6)), {}, "node 'D' has too few transceivers"),
        (joined(lit_at("BAC", 6), lit_at("CA", 8)), {}, "wavelength 8 of link 'AC' twice"),
        (saying(lit_at("AC", 0), width=4), {}, "takes 3 slots, and a hop has 4"),
        (saying(lit_at("AC", 0), n=0), {}, "another frequency"),
        (saying(lit_at("AC", 0), m=4), {}, "another frequency"),
        (saying(lit_at("AC", 0), frequency_thz=191.3), {}, "another frequency"),
        (lit_at("AC", 0) | {"reverse": lit_at("CA", 0)}, {}, "mirror image"),
        (lit_at("AC", 0) | {"reverse": lit_at("CA", 3)}, BOTH_WAYS, "mirror image"),
        (lit_at("AC", 0) | {"reverse": lit_at("CA", 0, FAST)}, BOTH_WAYS, "mirror image"),
        (lit_at("AC", 0) | {"reverse": riding("CA", 0, "lp-1")}, BOTH_WAYS, "mirror image"),
        (lit_at("AC", 0) | {"reverse": saying(lit_at("CA", 0), n=0)}, BOTH_WAYS, "frequency"),
        (riding("BA", 3, "lp-1"), {"bandwidth": 73}, r"only 72 units free \(90 Gb/s\)"),
        (riding("BA", 4, "lp-1"), {}, "has other hops"),
        (riding("BA", 3, "lp-1", FAST), {}, "has another mode"),
        (riding("AB", 3, "lp-1"), {"grooming": False}, "'lp-1' is shared"),
        (riding("AB", 12, "lp-2"), {}, "'lp-2' is another connection's alone"),
        (riding("AB", 12, "lp-2"), {"grooming": False}, "'lp-2' is another connection's alone"),
        (lit_at("AC", 0), {"backup": lit_at("ABC", 1), **PROTECTED}, "backup.* is in use"),
        (lit_at("AC", 0), {"backup": lit_at("AC", 3), **PROTECTED}, "share link 'AC'"),
        (
            lit_at("AC", 0),
            {"backup": joined(riding("AB", 12, "lp-2"), lit_at("BC", 0)), "grooming": False}
            | PROTECTED,
            "backup.* another connection's alone",
        ),
    ],
)
def test_a_stale_path_is_named_and_changes_nothing(engine, path, options, words):
    before = as_json(engine)

    with pytest.raises(StalePath, match=words):
        connect(engine, path, **options)

    assert as_json(engine) == before


def test_a_wavelength_service_cannot_be_given_the_path_of_another_on_the_papers_network():
    engine, request = engine_on(["AB"]), Request("A", "B", 1, grooming=False)
    engine.connect(request)
    [path] = (connection.path for connection in engine.snapshot().connections)
    path.segments[0].new = False

    with pytest.raises(StalePath, match="alone"):
        engine.connect(request, path=path)

    assert Engine.from_snapshot(engine.snapshot()).revision == 1


def test_a_retry_in_another_mode_is_another_request(engine):
    connect(engine, lit_at("AC", 0), id="given")

    with pytest.raises(IdConflict):
        connect(engine, lit_at("AC", 0, FAST), id="given")


def test_a_computed_pair_can_be_passed_back(engine):
    request = Request("C", "A", 8, policy=LPH(), **BOTH_WAYS, **PROTECTED)
    plan = engine.plan(request)

    connection = engine.connect(request, path=plan.path, backup=plan.backup)

    assert [path.reverse.nodes for path in connection.paths] == [list("AC"), list("ABC")]
    audit_engine(engine)


def test_a_retry_is_recognized_after_its_given_backup_has_been_replaced():
    engine = optical_engine(["AC", "AB", "BC", "AD", "CD"])
    request = Request("A", "C", 8, protection="dedicated")

    def connect(path, backup):
        path, backup = (models.Path(**lit_at(nodes, 0)) for nodes in (path, backup))
        return engine.connect(request, id="a", path=path, backup=backup)

    connect("AC", "ABC")
    engine.replace_network(engine.network)
    with pytest.raises(IdConflict):
        connect("AC", "ADC")
    [outcome] = engine.set_link_status("AB", "down").outcomes

    assert outcome.outcome == "new_backup"
    assert connect("AC", "ABC") is outcome.connection
    with pytest.raises(IdConflict):
        connect("ADC", "ABC")
