"""Duplex networks, flex grids and modes, over HTTP and through the client."""

from itertools import islice

import pytest

from lbag import Engine, NetworkDocument
from lbag_client import Blocked, Client, Conflict, InvalidRequest
from tests.support.networks import converts, document
from tests.support.optical import FAST, SLOW, TRIANGLE, lit_at, optical
from tests.support.oracle import audit, backward
from tests.support.servers import server_process, serving

A_TO_C = {"source": "A", "destination": "C"}
NEW_FIELDS = {"duplex", "modes", "mode", "width", "n", "m", "grooming"}


def keys_in(value):
    if isinstance(value, dict):
        return set(value).union(*map(keys_in, value.values()))
    return set().union(*map(keys_in, value)) if isinstance(value, list) else set()


def test_400ge_gets_a_mode_slots_and_a_mirror_image(http):
    http.put("/v1/network", json=optical(["AB", "BC"]))
    asked = A_TO_C | {"rate": "400GE"}

    one_way = http.post("/v1/paths", json=asked).json()["path"]
    both = http.post("/v1/connections", json=asked | {"bidirectional": True}).json()

    # Slots 0 to 5 run from 191.3 to 191.375 THz, and (191.3375 - 193.1) / 0.00625 is -282.
    channel = {"fiber": 0, "wavelength": 0, "width": 6, "frequency_thz": 191.3375}
    hops = [
        {"link": a + b, "source": a, "target": b, "n": -282, "m": 6, **channel}
        for a, b in ("AB", "BC")
    ]
    [there], [back] = both["path"]["segments"], both["path"]["reverse"]["segments"]
    assert "reverse" not in one_way
    assert (both["bandwidth"], there["mode"], there["hops"]) == (320, "400G", hops)
    assert back == there | {"source": "C", "destination": "A", "hops": backward(hops)}
    [lightpath] = http.get("/v1/lightpaths").json()["items"]
    assert (lightpath["mode"], lightpath["hops"], lightpath["free"]) == ("400G", hops, 0)


@pytest.mark.parametrize(
    ("first_thz", "slot", "width", "thz", "n"),
    [
        (193.075, 0, 4, 193.1, 0),
        (193.1, 0, 3, 193.11875, 3),
        (193.09375, 0, 1, 193.1, 0),
        (191.3, 381, 3, 196.08125, 477),
    ],
)
def test_n_and_m_are_those_of_g_694_1(client, first_thz, slot, width, thz, n):
    grid, mode = {"kind": "flex", "first_frequency_thz": first_thz}, SLOW | {"width": width}
    client.replace_network(optical(["AB"], slots=384, grid=grid, modes=[mode]))

    [hop] = client.connect("A", "B", 1, path=lit_at("AB", slot)).path.segments[0].hops

    assert (hop.frequency_thz, hop.n, hop.m, hop.label) == (thz, n, width, None)


def test_a_fixed_grid_can_have_modes_and_keeps_its_labels(client):
    grid = {"spacing_ghz": 100, "first_frequency_thz": 193.1}
    client.replace_network(optical(["AB"], grid=grid, modes=[{"id": "x", "gbps": 200}]))

    connection = client.connect("A", "B", rate="200G")

    [hop] = connection.path.segments[0].hops
    assert (hop.width, hop.frequency_thz, hop.label, hop.n) == (1, 193.1, 0x22000000, None)
    assert connection.request.assignment == "first-fit"


@pytest.mark.parametrize(("unit_gbps", "units"), [(1.25, 30), (2, 18), (0.15552, 241), (25, 1)])
def test_a_rate_no_greater_than_a_modes_fits_it_whatever_the_rounding(client, unit_gbps, units):
    modes = [{"id": "odd", "gbps": 37.5}, FAST]
    client.replace_network(optical(["AB"], unit_gbps=unit_gbps, modes=modes))

    for rate in ("37.5G", "37.49G"):
        assert (
            client.connect("A", "B", rate=rate, constraints={"modes": ["odd"]}).bandwidth == units
        )
    assert client.compute("A", "B", rate="38G", policy="lph").path.segments[0].mode == "400G"


def test_a_flex_grid_defaults_to_least_loss_unless_the_server_is_told_otherwise(db, client):
    def assignments(client):
        client.replace_network(optical(["AB"]))
        return [
            client.connect("A", "B", 1, assignment=asked).request.assignment
            for asked in (None, "random")
        ]

    assert assignments(client) == ["least-loss", "random"]
    options = "--db", db.with_name("other.db"), "--assignment", "first-fit"
    with server_process(*options) as server, Client(server.url) as other:
        assert assignments(other) == ["first-fit", "random"]


def test_new_fields_are_left_out_unless_they_are_used(http):
    http.put("/v1/network", json=document(TRIANGLE) | {"duplex": False, "modes": None, "grid": {}})
    asked = A_TO_C | {"bandwidth": 1, "grooming": True, "protection": "dedicated"}
    asked["constraints"] = {"max_lightpaths": 2, "modes": None}

    replies = [http.post(route, json=asked) for route in ("/v1/paths", "/v1/connections")]
    replies += map(http.get, ("/v1/state", "/v1/network", "/v1/lightpaths", "/v1/connections"))

    assert all(reply.is_success for reply in replies)
    assert keys_in([reply.json() for reply in replies]) & NEW_FIELDS == set()
    assert http.get("/v1/state").json()["format"] == 1


@pytest.mark.parametrize("options", [{"grooming": False}, {"assignment": "least-loss"}])
def test_a_snapshot_is_format_2_only_while_a_request_needs_it(client, options):
    connection = client.connect("Seattle", "Boulder", 1, **options)
    assert client.state().format == 2

    client.release(connection.id)

    assert client.state().format == 1


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("duplex", {"duplex": True}),
        ("flex grid", {"grid": {"kind": "flex"}}),
        ("modes", {"modes": [{"id": "x", "gbps": 10}]}),
    ],
)
def test_each_new_kind_of_network_needs_format_2_and_the_exact_search(client, name, fields):
    client.replace_network(document(["AB"]) | fields)

    assert client.state().format == 2
    for algorithm in ("cgsp", "layered", "overlay"):
        with pytest.raises(InvalidRequest, match=f"'{algorithm}' cannot honor .*{name}"):
            client.connect("A", "B", 1, algorithm=algorithm)


@pytest.mark.parametrize("algorithm", ["exact", "cgsp", "layered", "overlay"])
def test_a_wavelength_service_shares_nothing_on_the_papers_network(client, algorithm):
    client.replace_network(document(["AB"]))

    def ride(**options):
        connection = client.connect("A", "B", 1, algorithm=algorithm, **options)
        return connection.path.segments[0].lightpath

    assert [ride(grooming=False), ride(), ride()] == ["lp-1", "lp-2", "lp-2"]
    assert [(lp.grooming, lp.free) for lp in client.lightpaths()] == [(False, 3), (True, 2)]
    with pytest.raises(Blocked, match="no wavelength is free on 'AB'"):
        ride(grooming=False)


def test_the_books_count_both_directions_and_every_slot(client, http):
    client.replace_network(optical(["AB", "BC"], nodes={"C": {"transmitters": 6}}))
    client.connect("A", "C", 8, id="there", policy="lph")
    back = client.connect("C", "A", 16, id="back", policy="lph")

    [segment], stats = back.path.segments, client.stats()
    assert (segment.lightpath, [hop.source for hop in segment.hops]) == ("lp-1", ["C", "B"])
    assert (stats.lightpaths, stats.wavelengths.used, stats.wavelengths.total) == (1, 12, 96)
    assert (stats.transmitters.used, stats.transmitters.total, stats.receivers.used) == (2, 14, 2)
    assert "lbag_wavelengths_used 12.0" in http.get("/metrics").text
    assert [d.free_wavelengths for d in client.link("AB").directions] == [list(range(3, 24))] * 2
    free = [(node.free_transmitters, node.free_receivers) for node in client.nodes()]
    assert free == [(3, 3), (4, 4), (5, 3)]
    rides = [e for e in client.graph(policy="lph").edges if e.kind == "lightpath"]
    assert [(e.source, e.target, e.weight, e.free) for e in rides] == [
        ("virtual:A", "virtual:C", 6, 56),
        ("virtual:C", "virtual:A", 6, 56),
    ]
    assert [c.id for c in client.connections(lightpath="lp-1", link="BC")] == ["there", "back"]
    filters = {"source": "A"}, {"source": "C"}, {"link": "BC", "min_free": 56}, {"min_free": 57}
    assert [len(list(client.lightpaths(**one))) for one in filters] == [1, 0, 1, 0]


def test_a_reservation_holds_both_directions_and_is_ridden_once_confirmed(client):
    client.replace_network(optical(["AB"], slots=3, modes=[SLOW]))
    held = client.connect("A", "B", 8, hold_seconds=5)
    with pytest.raises(Blocked):
        client.connect("B", "A", 8)

    client.confirm(held.id)

    assert client.connect("B", "A", 8).path.segments[0].lightpath == "lp-1"


def test_a_cut_switches_and_reroutes_as_its_dry_run_and_its_event_say(client):
    client.replace_network(optical(["AB", ("BC", {"length_km": 200}), "AC"], transceivers=8))
    client.connect("A", "C", 320, id="fast", policy="lph", bidirectional=True)
    client.connect("C", "A", 8, id="safe", policy="lph", protection="dedicated", grooming=False)
    before = client.state()

    foreseen = client.set_link_status("AC", "down", dry_run=True)
    assert client.state() == before
    done = client.set_link_status("AC", "down")

    [event] = islice(client.events(before.revision), 1)
    assert foreseen.connections == done.connections == event.connections
    assert {o.id: o.outcome for o in done.connections} == {"fast": "rerouted", "safe": "switched"}
    back = client.connection("fast").path.reverse  # 300 km is beyond 400G, so B regenerates.
    assert [(s.source, s.mode) for s in back.segments] == [("C", "400G"), ("B", "400G")]
    assert [o.outcome for o in client.set_link_status("AC", "up").connections] == ["new_backup"]
    audit(client.state().model_dump(mode="json"))


@pytest.mark.parametrize("duplex", [True, False])
def test_a_restart_and_a_restore_bring_everything_back(db, clock, duplex):
    network = NetworkDocument(**optical(TRIANGLE, slots=48, transceivers=12, duplex=duplex))
    with serving(db, clock, network) as url, Client(url) as client:
        client.connect("A", "C", 8, id="first", protection="dedicated")
        client.connect("C", "A", 8, bidirectional=True, protection="dedicated")
        client.connect("B", "A", 8, grooming=False, constraints={"modes": ["400G"]})
        client.connect("B", "C", 320, hold_seconds=9)
        client.release("first")
        assert client.reoptimize(drain_links=["AB"], hold_seconds=9).moves
        before = client.state()

    with serving(db, clock) as url, Client(url) as client:
        assert client.state() == before
    assert Engine.from_snapshot(before).snapshot() == before


def test_modes_can_be_added_and_those_not_in_use_changed(client):
    client.replace_network(optical(["AB"]))
    live = client.connect("A", "B", 8, policy="lph", constraints={"modes": ["100G", "400G"]})

    client.replace_network(optical(["AB"], modes=[{"id": "800G", "gbps": 800, "width": 2}, SLOW]))

    assert (client.connection(live.id), client.network().capacity) == (live, 640)
    assert client.connect("B", "A", rate="800G").path.segments[0].mode == "800G"
    assert Engine.from_snapshot(client.state()).snapshot() == client.state()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"modes": [FAST]}, "mode '100G' is in use"),
        ({"modes": [SLOW | {"gbps": 200}]}, "mode '100G' is in use"),
        ({"modes": [SLOW | {"width": 2}]}, "mode '100G' is in use"),
        ({"modes": [SLOW | {"reach_km": 4000}]}, "mode '100G' is in use"),
        ({"modes": None, "capacity": 80}, "mode '100G' is in use"),
        ({"duplex": False}, "duplex cannot change"),
        ({"max_reach_km": 99}, "longer than the reach"),
        ({"wavelengths": 8}, "has no wavelength 8"),
        ({"grid": {"kind": "flex", "first_frequency_thz": 192}}, "a new grid"),
    ],
)
def test_what_is_in_use_cannot_change(client, change, words):
    client.replace_network(optical(["AB"]))
    client.connect("A", "B", 8, id="live", path=lit_at("AB", 6))
    before = client.state()

    with pytest.raises(Conflict, match=f"'live'.*{words}"):
        client.replace_network(optical(["AB"]) | change)

    assert client.state() == before


def test_a_network_in_use_is_told_why_it_cannot_get_its_first_modes(client):
    client.replace_network(document(["AB"]))
    client.connect("A", "B", 1)

    with pytest.raises(Conflict, match="lit with no mode"):
        client.replace_network(document(["AB"]) | {"modes": [{"id": "x", "gbps": 10}]})


def test_a_connection_that_is_down_keeps_the_last_mode_that_it_allows(client):
    client.replace_network(optical(["AB"]))
    client.connect("A", "B", 8, constraints={"modes": ["100G"]})
    client.set_link_status("AB", "down")

    with pytest.raises(Conflict, match=r"no mode that it allows carries 8 units \(10 Gb/s\)"):
        client.replace_network(optical(["AB"], modes=[FAST]))


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (optical(["AB"], slots=5), "modes[1].width: '400G' takes 6 slots, and the band has only 5"),
        (optical([("AB", {"bidirectional": False})]), "links[0].bidirectional: a duplex network"),
        (optical(["AB"], grid={}), "modes[0].width: '100G' takes 3 slots, which needs a flex"),
        (optical(["AB"], modes=[SLOW, SLOW]), "modes[1].id: '100G' is used twice"),
        (optical(["AB"], modes=[SLOW | {"gbps": 1}]), "modes[0].gbps: '100G' carries 0 units"),
        (optical(["AB"], modes=[SLOW | {"id": f"m{i}"} for i in range(65)]), "at most 64"),
        (optical(["AB"], modes=[]), "modes: "),
        (optical(["AB"], modes=None), "capacity: field required"),
        (optical([("AB", {"length_km": None})]), "modes[0].reach_km: it needs the length"),
        (optical(["AB"], nodes={"A": converts("limited", range=1)}), "nodes[0].conversion.kind"),
        (optical(["AB"], grid={"kind": "flex", "spacing_ghz": 50}), "grid.spacing_ghz"),
        (optical(["AB"], grid={"kind": "flex", "first_frequency_thz": 191.301}), "6.25 GHz"),
    ],
)
def test_a_bad_document_is_named_and_changes_nothing(http, network, words):
    reply = http.put("/v1/network", json=network)

    assert (reply.status_code, http.get("/v1/stats").json()["revision"]) == (422, 0)
    assert words in reply.json()["detail"]


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"rate": "800GE"}, "rate: no mode carries '800GE'; the fastest, '400G', has 400 Gb/s"),
        ({"bandwidth": 321}, "the fastest mode, 320"),
        ({"bandwidth": 1, "constraints": {"modes": ["200G"]}}, "there is no mode '200G'"),
        ({"bandwidth": 1, "constraints": {"modes": []}}, "constraints.modes"),
        (
            {"rate": "400GE", "constraints": {"modes": ["100G"]}},
            "(100 Gb/s), and not 320 (400 Gb/s)",
        ),
    ],
)
def test_a_bad_request_is_named_and_changes_nothing(http, asked, words):
    http.put("/v1/network", json=optical(TRIANGLE))

    reply = http.post("/v1/connections", json=A_TO_C | asked)

    assert (reply.status_code, http.get("/v1/stats").json()["revision"]) == (422, 1)
    assert words in reply.json()["detail"]
