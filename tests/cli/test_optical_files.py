"""The shipped example, and demands and traffic on its duplex flex grid."""

import json

import pytest

from lbag import Engine, Equipment, Request, load_network
from lbag.engine.parts import cheapest_split, splits_of
from lbag.errors import Blocked
from lbag.grooming.policies import LPH, LR
from lbag_client import Client
from tests.support.servers import ROOT, server_process

EXAMPLES = ROOT / "examples"
SPANS, MODES = EXAMPLES / "spans.csv", EXAMPLES / "modes.csv"
FLEX = [SPANS, "--duplex", "--grid", "flex", "--modes", MODES]


def live(client):
    return {connection.id: connection.bandwidth for connection in client.connections()}


@pytest.fixture
def connect(lbag, tmp_path):
    assert lbag("network", "apply", *FLEX)[0] == 0

    def run(text, *options):
        (tmp_path / "demands").write_text(text)
        status, output, errors = lbag("connect", "--from", tmp_path / "demands", "--json", *options)
        return status, json.loads(output), errors

    return run


def test_the_example_runs_as_its_readme_says(lbag, tmp_path):
    with server_process("--network", *FLEX, "--db", tmp_path / "x.db") as server:
        assert lbag("connect", "--from", EXAMPLES / "demands.csv", "--url", server.url)[0] == 0
        with Client(server.url) as client:
            carried = live(client)
    converted = lbag("demands", "convert", EXAMPLES / "demands.csv", "--network", *FLEX)[1]

    # Both of Willow's spans are beyond the reach of 400G.
    halves = {"long-haul/1": 160, "long-haul/2": 160}
    assert carried == {"metro": 320, **halves, "campus": 80, "office": 8}
    assert [demand["parts"] for demand in json.loads(converted)] == [1, 2, 1, 1]


@pytest.mark.parametrize("policy", [LPH(), LR(5)])
def test_the_choice_is_the_cheapest_of_all_the_splits(policy):
    network = load_network(SPANS, equipment=Equipment(duplex=True, grid="flex", modes=MODES))
    engine, chosen = Engine(network), set()
    for destination in ("Birch", "Elm", "Fir", "Willow"):
        costs = {}
        for parts in ([320, 160], [160] * 3, [80] * 6):
            trial = Engine(network)
            try:
                made = [
                    trial.connect(Request("Alder", destination, n, policy=policy)) for n in parts
                ]
            except Blocked:
                continue
            costs[len(parts)] = sum(connection.path.cost for connection in made)

        request = Request("Alder", destination, 1, policy=policy)
        split = cheapest_split(engine, request, splits_of(network, "600G"), "d")

        assert split.parts == min(costs, key=costs.get)
        chosen.add(split.parts)
    assert len(chosen) > 1
    assert engine.snapshot() == Engine(network).snapshot()


def test_a_demand_that_no_split_can_carry_says_why_as_does_the_next_request():
    network = load_network(SPANS, equipment=Equipment(duplex=True, grid="flex", modes=MODES))
    engine, request = Engine(network), Request("Alder", "Willow", 1)
    for link in engine.links:
        engine.set_link_status(link, "down")

    with pytest.raises(Blocked) as demand:
        cheapest_split(engine, request, splits_of(network, "600G"), "d")
    with pytest.raises(Blocked) as single:
        engine.connect(request)

    assert demand.value.reason == single.value.reason == "no_route"


def test_trying_leaves_no_trace_and_a_second_run_changes_nothing(connect, client, http):
    before = http.get("/v1/state").json()["revision"]

    for _ in range(2):
        status, [result], _ = connect("id,from,to,rate\nd,Alder,Willow,400G")

        state = http.get("/v1/state").json()
        assert (status, result["parts"], state["revision"]) == (0, 2, before + 2)
        assert not state["ended_ids"]
    metrics = http.get("/metrics").text.splitlines()
    assert {"lbag_offered_requests_total 2.0", "lbag_blocked_bandwidth_total 0.0"} <= set(metrics)


def test_a_connected_demand_keeps_its_split_and_cannot_change_its_size(connect, client):
    for number in (1, 2):
        client.connect("Alder", "Birch", 160, id=f"d/{number}")

    assert connect("id,from,to,rate\nd,Alder,Birch,400G")[0] == 0
    assert connect("id,from,to,rate\nd,Alder,Birch,200G")[1][0]["reason"] == "id_conflict"
    assert live(client) == {"d/1": 160, "d/2": 160}


def test_a_demand_is_all_or_nothing(connect, lbag, client):
    lbag("network", "apply", *FLEX, "--transceivers", 1)

    status, [result], _ = connect("from,to,rate\nFir,Willow,400G")

    assert (status, result["reason"], live(client)) == (1, "transceivers", {})


def test_a_rate_fits_its_modes_whatever_the_unit(connect, lbag, client):
    lbag("network", "apply", *FLEX, "--unit-gbps", 3)

    connect("id,from,to,rate\na,Alder,Birch,400G\nb,Elm,Fir,300G", "--mode", "100G")
    connect("id,from,to,rate\nc,Alder,Birch,400G")

    assert sorted(live(client).values()) == [33] * 7 + [133]


def test_opposite_demands_are_one_unless_they_have_ids(connect, client):
    _, results, errors = connect("Gb/s,Alder,Birch\nAlder,0,10\nBirch,100,0")

    assert [(result["source"], result["bandwidth"]) for result in results] == [("Birch", 80)]
    assert "listed in both directions" in errors

    _, results, errors = connect("id,from,to,rate\na,Elm,Fir,10G\nb,Fir,Elm,10G")

    assert len(results) == 2
    assert "each booked both ways" in errors


@pytest.mark.parametrize(
    "asked", [["--no-grooming"], ["--max-lightpaths", 1], ["--protection", "dedicated"]]
)
def test_simulate_sweep_and_traffic_agree_on_requirements(lbag, tmp_path, asked):
    network = [*FLEX, "--transceivers", 4]
    lbag("network", "apply", *network)

    def result(*command):
        return json.loads(
            lbag(*command, "--load", 30, "--requests", 80, "--warmup", 0, "--json")[1]
        )

    report = result("simulate", "--network", *network, *asked)
    [swept] = result("sweep", "--network", *network, *asked, "--out", tmp_path, "--workers", 1)
    served = result("traffic", *asked, "--rates", "10G,100GE,320")

    assert list(report["by_rate"]) == ["8", "80", "320"]
    assert report["tbp"] == swept["tbp"] == served["tbp"]
    assert report["tbp"] != result("simulate", "--network", *network)["tbp"]


def test_a_rate_that_no_mode_carries_is_named(lbag):
    status, _, errors = lbag(
        "simulate", "--network", *FLEX, "--load", 1, "--requests", 1, "--rates", "800G"
    )

    assert status == 1
    assert "--rates: no mode carries '800G'" in errors


def test_the_emulator_takes_rates_by_name(lbag):
    lbag("network", "apply", *FLEX)

    status, output, _ = lbag(
        "emulator", "--load", 5, "--requests", 20, "--rates", "100GE,400GE", "--json"
    )

    assert (status, json.loads(output)["faults"]) == (0, [])
