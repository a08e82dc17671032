"""Where the record and the peer differ, as after a change over REST or a wrong guess."""

from dataclasses import replace

import pytest

from lbag import Engine
from lbag.engine.defaults import Defaults
from lbag.pcep import codec
from lbag.pcep.codec import FlexGridLabel, OperationalState
from tests.pcep.test_lsps import FLEX, NO_ROUTE, TRIANGLE, X, Y
from tests.support.oracle import as_json
from tests.support.responder import GROOMED, address, errors, gbps, lsp, network, request, running

SMALL = gbps(2.5), GROOMED


@pytest.fixture
def pce(db, clock):
    with running(db, clock, network(TRIANGLE)) as pce:
        yield pce


@pytest.fixture
def peer(pce):
    return pce.peer()


def come_back(pce, *reports):
    return pce.peer(synchronized=False).synchronize(*reports)


def remove(peer, lsp_id):
    assert peer.report(lsp("x", lsp_id=lsp_id, remove=True), NO_ROUTE) == []


@pytest.mark.parametrize("order", [None, (1, 2), (2, 1)])
@pytest.mark.parametrize(("removed", "left"), [(1, ("AC0", "CB1")), (2, ("ACB0",))])
def test_of_two_paths_that_share_a_channel_the_one_that_is_left_is_booked(
    pce, peer, order, removed, left
):
    eros = {1: pce.ero(("ACB", 0)), 2: pce.ero(("AC", 0), ("CB", 1))}
    for lsp_id in (1, 2, 1):
        assert peer.report(lsp("x", lsp_id=lsp_id), eros[lsp_id]) == []
    assert pce.booked() == {X: ("active", "AC0", "CB1")}
    if order:
        peer = pce.peer(synchronized=False)
        assert peer.synchronize(*((lsp("x", lsp_id=n), eros[n]) for n in order)) == []

    remove(peer, removed)
    assert pce.booked() == {X: ("active", *left)}
    remove(peer, 3 - removed)
    assert pce.booked() == {}


def test_a_change_of_bandwidth_that_is_given_up_leaves_the_old_one(pce, peer):
    for lsp_id, rate in ((1, 5), (2, 7.5)):
        peer.report(lsp("x", lsp_id=lsp_id), pce.ero(("AB", 0)), gbps(rate), GROOMED)

    remove(peer, 2)

    assert pce.engine.connections[X].request.bandwidth == 2


def test_one_lsp_id_of_a_path_moves_and_the_other_stays(pce, peer):
    for lsp_id, way in ((1, "AB"), (2, "AB"), (2, "ACB")):
        peer.report(lsp("x", lsp_id=lsp_id), pce.ero((way, 0)))

    assert pce.booked() == {X: ("active", "ACB0"), f"{X}#old": ("active", "AB0")}


def test_a_plsp_id_keeps_its_name_through_break_before_make(pce, peer):
    peer.report(lsp("x"), pce.ero(("AB", 0)))
    remove(peer, 1)

    assert peer.report(lsp(None, lsp_id=2), peer.route("AB", lsp(None))) == []
    assert pce.booked() == {X: ("active", "AB0")}

    remove(peer, None)
    assert peer.report(lsp("y"), peer.route("AB", lsp(None))) == []
    assert pce.booked() == {Y: ("active", "AB0")}


def test_of_two_nameless_reservations_on_one_route_a_report_takes_its_own(pce, peer):
    pce.rest("POST", "/connections", id="r", source="A", destination="B", bandwidth=1)
    peer.route("AB", codec.Lsp(1), *SMALL)
    ero = peer.route("AB", codec.Lsp(2), gbps(5), GROOMED)

    assert peer.report(lsp("y", 2), ero) == []

    sizes = {id: c.request.bandwidth for id, c in pce.engine.connections.items()}
    assert sizes == {"r": 1, "@192.0.2.1#plsp-1": 1, Y: 2}


@pytest.mark.parametrize("is_away", [False, True])
@pytest.mark.parametrize("id", [X, f"{X}%23next", "@192.0.2.1%23plsp-1"])
def test_a_reservation_that_rest_confirmed_is_still_the_lsps(pce, peer, id, is_away):
    if "next" in id:
        peer.report(lsp("x"), pce.ero(("CA", 0)))
    ero = peer.route("AB", lsp(None if "plsp" in id else "x"))
    assert pce.rest("POST", f"/connections/{id}/confirm").status_code == 200

    assert (come_back(pce, (lsp("x"), ero)) if is_away else peer.report(lsp("x"), ero)) == []

    assert pce.booked() == {X: ("active", "AB0")}


def test_a_removed_path_goes_even_if_the_old_one_has_lost_its_own(pce, peer):
    peer.report(lsp("x"), pce.ero(("AB", 0)))
    peer.report(lsp("x", lsp_id=2), pce.ero(("CA", 0)))
    pce.rest("PATCH", f"/connections/{X}%23old", pinned=False)
    pce.rest("PATCH", "/nodes/B", status="down")

    remove(peer, 2)

    assert {id: c.state for id, c in pce.engine.connections.items()} == {f"{X}#old": "down"}


def test_a_report_takes_no_connection_over_the_limit_of_labels(pce, peer):
    ero = peer.route("AB", lsp("x"))
    pce.rest("PATCH", f"/connections/{X}", labels={str(n): "" for n in range(30)})

    for route in (ero, pce.ero(("AB", 1))):
        peer.report(lsp("x"), route)
        assert len(pce.engine.connections[X].labels) == 32


def test_a_failed_report_leaves_an_ended_id_ended(pce, peer):
    pce.rest("POST", "/connections", id="r", source="A", destination="B", bandwidth=1)
    peer.report(lsp("x"), pce.ero(("AC", 0)))
    pce.rest("DELETE", f"/connections/{X}")
    before = as_json(pce.engine)

    assert errors(peer.report(lsp("x"), pce.ero(("AB", 0)))) == [(20, 1)]

    assert as_json(pce.engine) == before


def recorded(ero, **label):
    """With each label changed."""
    return codec.ReportedRoute(
        tuple(
            replace(s, label=replace(s.label, **label)) if hasattr(s, "label") else s
            for s in ero.subobjects
        )
    )


def test_an_rro_must_agree_with_the_ero_in_all_but_the_lasers(pce, peer):
    ero, elsewhere = pce.ero(("AB", 0)), recorded(pce.ero(("ACB", 0))).subobjects
    for kind in (codec.UnnumberedInterface, codec.Ipv4Prefix):
        hops = codec.Ipv4Prefix(address("C")), *elsewhere
        rro = codec.ReportedRoute(tuple(s for s in hops if isinstance(s, kind)))
        assert errors(peer.report(lsp("x"), ero, rro)) == [(20, 1)]

    assert peer.report(lsp("x"), ero, recorded(ero, identifier=5)) == []
    assert peer.report(lsp("x"), ero, recorded(pce.ero(("BA", 0)))) == []  # The incoming ends.


def test_a_label_may_give_its_frequency_in_a_finer_spacing(pce, peer):
    ero = pce.ero(("AB", codec.FixedGridLabel(50, 2)))

    assert peer.report(lsp("x"), ero, recorded(pce.ero(("AB", 1)))) == []

    assert pce.booked() == {X: ("active", "AB1")}


def test_inter_layer_with_i_alone_is_the_optical_layer_in_a_report_too(pce, peer):
    asked = gbps(2.5), codec.InterLayer(True, False, False)

    peer.report(lsp("x"), peer.route("AB", lsp("x"), *asked), *asked)

    assert not pce.engine.connections[X].request.grooming


@pytest.mark.parametrize("lack", ["channel", "transmitter"])
def test_in_a_synchronization_what_is_up_takes_over_from_what_is_down(db, clock, lack):
    with running(db, clock, network(TRIANGLE, transceivers=1)) as pce:
        peer = pce.peer()
        peer.report(lsp("x"), pce.ero(("AB", 0)))
        peer.report(lsp("z", 2), pce.ero(("BA", 0)))
        down = [(lsp(name, ord(name), state=OperationalState.DOWN), NO_ROUTE) for name in "xz"]
        wavelength = int(lack == "transmitter")

        assert come_back(pce, *down, (lsp("y"), pce.ero(("AB", wavelength)))) == []

        assert pce.booked() == {Y: ("active", f"AB{wavelength}"), "z@192.0.2.1": ("active", "BA0")}


def test_in_a_synchronization_what_is_up_takes_over_from_a_reservation(pce, peer):
    ero = peer.route("AB", lsp("x"))

    assert (
        come_back(pce, (lsp("x", state=OperationalState.GOING_UP), ero), (lsp("y", 2), ero)) == []
    )

    assert pce.booked() == {Y: ("active", "AB0")}


def test_a_synchronization_corrects_a_mode_that_was_guessed_too_slow(db, clock):
    with running(db, clock, network(TRIANGLE, FLEX, wavelengths=24, capacity=160)) as pce:
        rest = pce.ero(("AB", FlexGridLabel(n=3, m=3))), gbps(100), GROOMED
        pce.peer().report(lsp("x"), *rest)

        assert come_back(pce, (lsp("x"), *rest), (lsp("y", 2), *rest)) == []

        [lightpath] = pce.engine.lightpaths.values()
        assert (lightpath.mode.id, lightpath.connections) == ("200G", {X, Y})


def test_groomed_lsps_share_a_lightpath_in_maintenance_although_a_fiber_is_free(db, clock):
    links = [(ends, {"fibers": 2}) for ends in TRIANGLE]
    with running(db, clock, network(links, transceivers=1)) as pce:
        pce.rest("PATCH", "/links/AC", maintenance=True)
        ero = pce.ero(("ACB", 0), two_way=True)

        assert come_back(pce, (lsp("x"), ero, *SMALL), (lsp("y", 2), ero, *SMALL)) == []

        assert pce.booked() == dict.fromkeys((X, Y), ("active", "ACB0", "BCA0"))


def test_the_way_back_of_an_lsp_that_is_not_groomed_is_not_cut_to_fit_other_lightpaths(db, clock):
    with running(db, clock, network([(ends, {"fibers": 2}) for ends in TRIANGLE])) as pce:
        pce.rest("POST", "/connections", source="B", destination="C", bandwidth=1)

        pce.peer().report(lsp("x"), pce.ero(("ACB", 0), two_way=True))

        assert pce.booked()[X] == ("active", "ACB0", "BCA0")


def test_one_path_of_a_pair_comes_up_and_the_other_stays_reserved(pce, peer):
    both = *request("AB", lsp("x"), id=1), *request("AB", lsp("x"), id=2)
    _, second = peer.ask(codec.Svec((1, 2), link_diverse=True), *both)

    assert peer.report(lsp("x", lsp_id=2), second.first(codec.ExplicitRoute)) == []

    assert sorted(pce.booked().values()) == [("active", "ACB0"), ("reserved", "AB0")]


def test_an_lsp_is_booked_although_rest_has_taken_its_id(pce):
    pce.rest("POST", "/connections", id=X, source="C", destination="B", bandwidth=1)

    assert come_back(pce, (lsp("x"), pce.ero(("AB", 0)))) == []

    assert pce.booked() == {X: ("active", "CB0"), f"{X}#old": ("active", "AB0")}


def test_lsp_ids_that_are_never_removed_leave_a_state_that_loads(pce):
    ero = pce.ero(("AB", 0))

    pce.peer().report(*(item for n in range(100) for item in (lsp("x", lsp_id=60_000 + n), ero)))

    assert Engine.from_snapshot(pce.engine.snapshot()).connections.keys() == {X}


def test_a_report_is_booked_although_the_default_policy_lacks_a_length(db, clock):
    with running(db, clock, network([("AB", {"length_km": None})])) as pce:
        pce.service.defaults = Defaults(policy="sp")

        assert pce.peer().report(lsp("x"), pce.ero(("AB", 0))) == []

    with running(db, clock) as pce:
        assert pce.booked() == {X: ("active", "AB0")}


def test_a_failed_synchronization_leaves_an_ended_id_ended(pce, peer):
    ero = pce.ero(("AB", 0))
    peer.report(lsp("x"), ero)
    pce.rest("DELETE", f"/connections/{X}")
    before = as_json(pce.engine)

    assert errors(come_back(pce, (lsp("x"), ero), (lsp("y", 2), ero))) == [(20, 1)]

    assert as_json(pce.engine) == before
