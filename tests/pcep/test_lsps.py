"""Passive stateful operation: reservations, reports and synchronization."""

from random import Random

import pytest

from lbag.pcep import codec
from lbag.pcep.codec import ExplicitRoute, FlexGridLabel, OperationalState
from lbag.pcep.lsps import names, reports
from lbag_client.wire.base import check_id
from lbag_client.wire.labels import check_labels
from tests.support.oracle import as_json
from tests.support.responder import FIXED, GROOMED, errors, gbps, lsp, network, request, running

TRIANGLE = ["AB", "AC", "CB"]
X, Y = "x@192.0.2.1", "y@192.0.2.1"
NO_ROUTE = ExplicitRoute()
FLEX = {
    "duplex": True,
    "unit_gbps": 1.25,
    "grid": {"kind": "flex", "first_frequency_thz": 193.1},
    "modes": [
        {"id": "100G", "gbps": 100, "width": 3},
        {"id": "200G", "gbps": 200, "width": 3, "reach_km": 150},
    ],
}


@pytest.fixture
def pce(db, clock):
    with running(db, clock, network(TRIANGLE)) as pce:
        yield pce


@pytest.fixture
def peer(pce):
    return pce.peer()


def is_closed(answers):
    return isinstance(answers[-1], codec.Close)


def test_a_reply_is_reserved_until_it_is_reported_and_then_outlives_a_restart(db, clock):
    with running(db, clock, network(TRIANGLE)) as pce:
        peer = pce.peer()
        ero = peer.route("AB", lsp("x"))
        assert pce.booked() == {X: ("reserved", "AB0")}
        assert pce.peer(address="192.0.2.2").route("AB") != ero
        assert peer.report(lsp("x", state=OperationalState.GOING_UP), ero) == []
        assert pce.booked() == {X: ("reserved", "AB0")}

        assert peer.report(lsp(None, lsp_id=3), ero) == []

    clock.now += 60
    with running(db, clock) as pce:
        shown = pce.rest("GET", f"/connections/{X}").json()
        assert (shown["state"], shown["pinned"], shown["bandwidth"]) == ("active", True, 4)
        assert shown["labels"] == {"pcep_peer": "192.0.2.1", "pcep_name": "x", "pcep_lsp_id": "3"}
        history = pce.rest("GET", f"/history?connection={X}").json()["items"]
        assert [event["type"] for event in history] == [
            "connection.created",
            "connection.confirmed",
        ]


def test_a_reservation_is_replaced_by_the_next_request_and_runs_out(pce, peer, clock):
    peer.route("AB", lsp("x"))
    ero = peer.route("AC", lsp("x"))
    assert pce.booked() == {X: ("reserved", "AC0")}

    for seconds, left in ((29, 1), (1, 0)):
        clock.now += seconds
        pce.run(pce.service.sequencer.tick())
        assert len(pce.booked()) == left

    assert peer.report(lsp("x"), ero) == []
    assert pce.booked() == {X: ("active", "AC0")}


def test_a_request_that_names_no_lsp_is_known_by_its_route_even_in_another_session(pce, peer):
    ero = peer.route("AB", codec.Lsp(9), gbps(2.5), GROOMED)
    assert list(pce.booked()) == ["@192.0.2.1#plsp-9"]

    assert pce.peer(synchronized=False).synchronize((lsp("x", plsp_id=2), ero)) == []

    assert pce.booked() == {X: ("active", "AB0")}
    assert pce.engine.connections[X].lightpaths[0].free == 3


@pytest.mark.parametrize("name", ["x", None])
def test_an_lsp_that_never_comes_up_gives_back_its_reservation(pce, peer, name):
    peer.route("AB", lsp(name))

    assert peer.report(lsp(name, remove=True), NO_ROUTE) == []
    assert pce.booked() == {}


def test_a_pair_is_reserved_for_its_two_lsps(pce, peer):
    svec = codec.Svec((1, 2), link_diverse=True)

    peer.ask(svec, *request("AB", lsp("x"), id=1), *request("AB", lsp("y", 2), id=2))

    assert pce.booked() == {X: ("reserved", "AB0"), Y: ("reserved", "ACB0")}


def test_another_path_moves_the_connection_and_keeps_its_other_labels(pce, peer):
    peer.report(lsp("x"), pce.ero(("ACB", 0)))
    pce.rest("PATCH", f"/connections/{X}", labels={"customer": "Zoo", "pcep_peer": None})

    assert peer.report(lsp("x"), pce.ero(("AC", 0), ("CB", 1)), gbps(5)) == []

    moved = pce.engine.connections[X]
    assert pce.booked() == {X: ("active", "AC0", "CB1")}
    assert (moved.reroutes, moved.request.bandwidth, moved.labels["customer"]) == (1, 2, "Zoo")


@pytest.mark.parametrize(("removed", "left"), [(1, "ACB0"), (2, "AB0"), (None, None)])
def test_make_before_break_holds_both_paths_until_one_is_removed(pce, peer, removed, left):
    peer.report(lsp("x"), pce.ero(("AB", 0)))
    longer = codec.IncludeRoute(pce.ero(("AC", 0)).subobjects[-1:])
    ero = peer.route("AB", lsp(None), longer)
    assert pce.booked() == {X: ("active", "AB0"), f"{X}#next": ("reserved", "ACB0")}
    peer.report(lsp("x", lsp_id=2), ero)
    assert pce.booked() == {X: ("active", "ACB0"), f"{X}#old": ("active", "AB0")}

    assert peer.report(lsp(None, lsp_id=removed, remove=True), NO_ROUTE) == []

    assert pce.booked() == ({X: ("active", left)} if left else {})


def test_make_before_break_may_keep_some_or_all_of_its_channels(pce, peer):
    peer.report(lsp("x"), pce.ero(("ACB", 0)))
    peer.report(lsp("x", lsp_id=2), pce.ero(("ACB", 0)))
    peer.report(lsp("x", lsp_id=2, remove=True), NO_ROUTE)
    assert pce.booked() == {X: ("active", "ACB0")}

    assert peer.report(lsp("x", lsp_id=3), pce.ero(("AC", 0), ("CB", 1))) == []
    peer.report(lsp("x", lsp_id=1, remove=True), NO_ROUTE)

    assert pce.booked() == {X: ("active", "AC0", "CB1")}


def without(ero, *places):
    return ExplicitRoute(tuple(s for i, s in enumerate(ero.subobjects) if i not in places))


@pytest.mark.parametrize(
    ("objects", "why"),
    [
        (lambda pce: [pce.ero(("AB", 0))], "taken by 'rest'"),
        (lambda pce: [pce.ero(("AB", 0)), gbps(2.5)], "taken by 'rest'"),
        (lambda pce: [pce.ero(("AB", 0)), gbps(10), GROOMED], "taken by 'rest'"),
        (lambda pce: [pce.ero(("AB", 2))], "outside the band"),
        (lambda pce: [pce.ero(("AB", -1))], "outside the band"),
        (lambda pce: [pce.ero(("AB", codec.FixedGridLabel(50, 1)))], "not of the 100 GHz grid"),
        (lambda pce: [pce.ero(("AB", FlexGridLabel(0, 4)))], "not one of a fixed grid"),
        (lambda pce: [without(pce.ero(("AC", 0), ("CB", 1)), 2)], "'C' cannot convert"),
        (lambda pce: [pce.ero(("AC", 0), ("BA", 1))], "ends at 'C', and the next starts at 'B'"),
        (lambda pce: [without(pce.ero(("AB", 1)), 1)], "needs one label"),
        (lambda pce: [without(pce.ero(("ACB", 1), two_way=True), 2)], "only some of its links"),
        (lambda pce: [NO_ROUTE], "has no link"),
        (lambda pce: [pce.ero(("AB", 1)), gbps(11)], "no mode of that width carries 5"),
        (
            lambda pce: [pce.ero(("AB", 1)), codec.ReportedRoute(pce.ero(("AB", 0)).subobjects)],
            "RRO has other labels",
        ),
    ],
)
def test_a_path_that_is_taken_or_impossible_changes_nothing(pce, peer, caplog, objects, why):
    pce.rest("POST", "/connections", id="rest", source="A", destination="B", bandwidth=1)
    peer.report(lsp("x"), pce.ero(("CA", 1)))
    before = as_json(pce.engine)

    for name, plsp_id in (("x", 1), ("y", 2)):
        [error] = peer.report(lsp(name, plsp_id), *objects(pce))
        assert (errors([error]), error.first(codec.Lsp).plsp_id) == ([(20, 1)], plsp_id)

    assert as_json(pce.engine) == before
    assert why in caplog.messages[-1]


def test_a_groomed_lsp_shares_a_lightpath_with_a_rest_connection_even_under_a_cut(pce, peer):
    pce.rest("POST", "/connections", id="r", source="A", destination="B", bandwidth=1, pinned=True)
    pce.rest("PATCH", "/links/AB", status="down")

    assert peer.report(lsp("x"), pce.ero(("AB", 0)), gbps(5), GROOMED) == []

    assert pce.booked() == {"r": ("down", "AB0"), X: ("down", "AB0")}
    assert pce.engine.lightpaths["lp-1"].free == 1


def test_the_way_back_may_ride_and_be_regenerated_elsewhere_than_the_way_there(pce, peer):
    direct = {"constraints": {"exclude_links": ["AB"]}, "bandwidth": 1}
    pce.rest("POST", "/connections", id="r", source="B", destination="C", **direct)
    asked = gbps(2.5), GROOMED, codec.IncludeRoute(pce.ero(("AC", 0)).subobjects[-1:])
    ero = peer.route("AB", *asked, two_way=True)

    assert peer.report(lsp("x"), ero, *asked) == []

    assert pce.booked()[X] == ("active", "ACB0", "BC0", "CA0")


def test_a_delegation_is_refused_and_its_lsp_is_booked(pce, peer):
    assert errors(peer.report(lsp("x", delegate=True), pce.ero(("AB", 0)))) == [(19, 1)]
    assert pce.booked() == {X: ("active", "AB0")}


@pytest.mark.parametrize(
    ("objects", "error", "closes"),
    [
        ([NO_ROUTE], (6, 8), False),
        ([lsp("x")], (6, 9), False),
        ([lsp(None), NO_ROUTE], (10, 8), False),
        ([codec.Lsp(1, tlvs=(codec.SymbolicName(b"x"),)), NO_ROUTE], (6, 11), True),
    ],
)
def test_a_faulty_report_gets_the_rfcs_error(pce, peer, objects, error, closes):
    answers = peer.report(*objects)
    assert (errors(answers), is_closed(answers)) == ([error], closes)
    assert is_closed(pce.peer(synchronized=False).report(*objects))


def test_synchronization_releases_first_and_then_books_and_leaves_others_alone(pce, peer):
    for plsp_id, (name, way) in enumerate(
        {"x": "AB", "y": "BA", "gone": "AC", "cut": "CA"}.items()
    ):
        peer.report(lsp(name, plsp_id + 1), pce.ero((way, 0)))
    peer.route("CB", lsp("forgotten", 8))
    peer.route("BC", lsp("awaited", 9))
    pce.peer(address="192.0.2.10").report(lsp("x"), pce.ero(("AB", 1)))
    pce.rest("PATCH", f"/connections/{X}", labels={"customer": "Zoo"})
    before, again = pce.booked(), pce.peer(synchronized=False)

    for objects in (
        (lsp("y", 1, sync=True), pce.ero(("AB", 0))),
        (lsp("x", 2, sync=True), pce.ero(("BA", 0))),
        (lsp("new", 3, sync=True), pce.ero(("AC", 0))),
        (lsp("cut", 4, state=OperationalState.DOWN, sync=True), NO_ROUTE),
        (lsp("awaited", 5, state=OperationalState.GOING_UP, sync=True), NO_ROUTE),
    ):
        assert (again.report(*objects), pce.booked()) == ([], before)
    assert again.synchronize() == []

    assert pce.booked() == {
        X: ("active", "BA0"),
        Y: ("active", "AB0"),
        "new@192.0.2.1": ("active", "AC0"),
        "cut@192.0.2.1": ("active", "CA0"),
        "awaited@192.0.2.1": ("reserved", "BC0"),
        "x@192.0.2.10": ("active", "AB1"),
    }
    assert pce.engine.connections[X].labels["customer"] == "Zoo"


def test_a_synchronization_with_no_news_or_with_a_fault_changes_nothing(pce, peer):
    first = lsp("x"), pce.ero(("AB", 0))
    peer.report(*first)
    before = as_json(pce.engine)

    assert pce.peer(synchronized=False).synchronize(first) == []
    clash = [(lsp(name, plsp_id), pce.ero(("AC", 0))) for plsp_id, name in ((1, "y"), (2, "z"))]
    answers = pce.peer(synchronized=False).synchronize(*clash)

    assert (errors(answers), answers[0].first(codec.Lsp).plsp_id) == ([(20, 1)], 2)
    assert is_closed(answers)
    assert as_json(pce.engine) == before


@pytest.mark.parametrize(("limit", "most"), [("MOST_LSPS", 2), ("MOST_BYTES_TO_SYNCHRONIZE", 100)])
def test_a_peer_over_a_limit_is_told_so(pce, monkeypatch, limit, most):
    monkeypatch.setattr(reports, limit, most)
    peer = pce.peer(synchronized=False)

    answers = [peer.report(lsp(f"{n}", n, state=0), NO_ROUTE) for n in (1, 2, 3)]

    assert answers[:2] == [[], []]
    assert (answers[2][0].objects, is_closed(answers[2])) == ((codec.Notification(4, 1),), True)


def test_on_a_flex_grid_the_mode_is_the_reserved_one_or_else_the_slowest_that_will_do(db, clock):
    with running(db, clock, network(TRIANGLE, FLEX, wavelengths=24, capacity=160)) as pce:
        peer, shared = pce.peer(), FlexGridLabel(n=3, m=3)
        assert (
            pce.peer(synchronized=False).synchronize(
                (lsp("x", 1), pce.ero(("AB", shared)), gbps(100), GROOMED),
                (lsp("y", 2), pce.ero(("BA", shared)), gbps(100), GROOMED),
                (lsp("mid-slot", 3), pce.ero(("AB", FlexGridLabel(n=16, m=3)), two_way=True)),
                (lsp("far", 4), pce.ero(("ACB", FlexGridLabel(n=43, m=3))), gbps(200)),
            )
            == []
        )
        peer.report(lsp("asked", 5), peer.route("AC", codec.Lsp(5)))

        assert [
            (lp.mode.id, lp.hops[0].wavelength, lp.hops[0].width, lp.beyond_reach)
            for lp in pce.engine.lightpaths.values()
        ] == [
            ("200G", 0, 3, False),
            ("100G", 6, 4, False),
            ("200G", 20, 3, True),
            ("200G", 0, 3, False),
        ]


def test_every_name_is_its_own_printable_id():
    random = Random(1)
    awkward = [
        b"a",
        b"a\n",
        b"a\\x0a",
        b"\xff",
        "ÿ".encode(),
        b"<b>\x1b[2J",
        b".",
        "\u2028".encode(),
    ]
    awkward += [b"n" * size + end for size in (119, 120, 60_000) for end in (b"1", b"2")]
    awkward += [random.randbytes(random.randint(2, 200)) for _ in range(300)]
    longest_peer = "ffff:" * 7 + "ffff"

    texts = set(map(names.as_text, awkward))

    assert len(texts) == len(awkward)
    assert names.as_text("Łódź 1".encode()) == "Łódź 1"
    for text in texts:
        check_id(names.reservation_ids(longest_peer, text)[-1])
        check_labels(names.labels_for(longest_peer, text))


@pytest.mark.parametrize("seed", range(6))
def test_the_record_follows_a_peer_through_anything(db, clock, seed):
    """The peer keeps its own list of lit paths, and REST must show exactly those."""
    random, lit, lsp_ids = Random(seed), {}, iter(range(1, 10**4))
    more = [FIXED, FIXED | {"duplex": True}, FLEX][seed % 3]
    sizes = {"wavelengths": 12, "capacity": 160} if more is FLEX else {"wavelengths": 3}
    document = network([*TRIANGLE, "CD", "DB"], more, transceivers=8, **sizes)

    def on_record(pce):
        return sorted(
            (c.labels["pcep_name"], int(c.labels["pcep_lsp_id"]), len(c.path.bundles))
            for c in pce.engine.connections.values()
            if c.state == "active"
        )

    for _ in range(4):
        with running(db, clock, document) as pce:
            peer = pce.peer(synchronized=False)
            for key in random.sample(sorted(lit), len(lit) // 3):  # While it was away.
                del lit[key]
            told = [(lsp(name, ord(name), lsp_id), *rest) for (name, lsp_id), rest in lit.items()]
            assert peer.synchronize(*random.sample(told, len(told))) == []
            for _ in range(20):
                name = random.choice("uvwxyz")
                paths = [key for key in lit if key[0] == name]
                if len(paths) == 2 or (paths and random.random() < 0.3):
                    del lit[key := random.choice(paths)]
                    assert peer.report(lsp(name, ord(name), key[1], remove=True), NO_ROUTE) == []
                else:
                    size = [gbps(2.5), GROOMED] * (name < "x")
                    ends, two_way = random.sample("ABCD", 2), random.random() < 0.3
                    ero = peer.route(ends, lsp(name, ord(name)), *size, two_way=two_way)
                    if ero and random.random() < 0.8 and all(lit[key][0] != ero for key in paths):
                        lit[key := (name, next(lsp_ids))] = ero, *size
                        assert peer.report(lsp(name, ord(name), key[1]), ero, *size) == []
                assert on_record(pce) == sorted(
                    (*key, sum(isinstance(s, codec.UnnumberedInterface) for s in ero.subobjects))
                    for key, (ero, *_) in lit.items()
                )


@pytest.mark.parametrize("in_a_synchronization", [False, True])
def test_a_move_onto_the_same_lightpath_takes_up_its_reservation(pce, peer, in_a_synchronization):
    size = gbps(2.5), GROOMED
    ero = peer.route("AB", lsp("x"), *size)
    peer.report(lsp("x"), ero, *size)
    assert peer.route("AB", lsp("x"), *size) == ero
    old, new = ((lsp("x", lsp_id=lsp_id), ero, *size) for lsp_id in (1, 2))

    if in_a_synchronization:
        assert pce.peer(synchronized=False).synchronize(old, new) == []
    else:
        assert peer.report(*new) == []

    assert pce.booked() == {X: ("active", "AB0")}


def test_another_lsp_on_its_route_does_not_keep_an_unreported_reservation(pce, peer):
    size = gbps(2.5), GROOMED
    ero = peer.route("AB", lsp("x"), *size)
    peer.report(lsp("x"), ero, *size)
    assert peer.route("AB", lsp("y", plsp_id=2), *size) == ero

    assert pce.peer(synchronized=False).synchronize((lsp("x"), ero, *size)) == []

    assert pce.booked() == {X: ("active", "AB0")}
