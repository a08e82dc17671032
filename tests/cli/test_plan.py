"""`lbag plan`, against what a real service then does."""

import json
from random import Random

import pytest

from lbag import load_network
from tests.support.networks import document
from tests.support.optical import optical

RING = ["AB", "BC", "CD", "DA"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plan_of(lbag, *arguments):
    status, printed, errors = lbag("plan", *arguments, "--json")
    assert status == 0, errors
    return json.loads(printed)


def install(client, additions):
    network = client.network()
    for node in network.nodes:
        node.transmitters += additions.get(node.id, 0)
        node.receivers += additions.get(node.id, 0)
    client.replace_network(network)


def routes_in(connections):
    return {
        c["id"]: (c["path"]["segments"], c["backup"] and c["backup"]["segments"])
        for c in connections
    }


def check_the_service_agrees(client, plan):
    promised = routes_in(part for demand in plan["demands"] for part in demand["connections"])
    made = routes_in(c.model_dump(mode="json", exclude_unset=True) for c in client.connections())
    assert promised
    assert made == promised


@pytest.mark.parametrize(
    ("network", "sizes", "options"),
    [
        (document(RING, wavelengths=6, transceivers=1), [1, 3, 9], ["--assignment", "random"]),
        (document(RING, wavelengths=8, transceivers=0), [1, 2], ["--protection", "dedicated"]),
        (document(RING, transceivers=1), [2], ["--both-ways", "--exclude-link", "AB"]),
        (optical(RING, transceivers=1), ["10G", "100GE", "500G", "2xODU3"], ["--pinned"]),
        (optical(RING, transceivers=0), ["200G"], ["--mode", "100G", "--no-grooming"]),
    ],
)
def test_the_service_then_connects_the_saved_demands_as_planned(
    lbag, client, tmp_path, network, sizes, options
):
    client.replace_network(network)
    random = Random(1)
    rows = (",".join([*random.sample("ABCD", 2), str(random.choice(sizes))]) for _ in range(7))
    (tmp_path / "next.csv").write_text("\n".join(["source,destination,bandwidth", *rows]))
    before = client.state()

    plan = plan_of(lbag, "next.csv", "--output", "ordered.csv", "--orders", 4, *options)

    assert client.state() == before
    assert plan["transceivers_to_add"]
    install(client, plan["transceivers_to_add"])
    lbag("connect", "--from", "ordered.csv", *options)
    check_the_service_agrees(client, plan)
    again = plan_of(lbag, "ordered.csv", "--orders", 1, *options)
    assert again["transceivers_to_add"] == {}
    assert [d["status"] for d in again["demands"]] == [
        d["status"].replace("carried", "connected") for d in plan["demands"]
    ]


def test_a_files_own_disjointness_holds(lbag, client, tmp_path):
    client.replace_network(optical(RING, transceivers=0))
    (tmp_path / "services.csv").write_text(
        "route id,Source,Destination,routing: disjoint from,path bandwidth\n"
        "1,A,B,2,10\n2,A,B,1,10\n"
    )

    plan = plan_of(lbag, "services.csv", "--orders", 1)

    assert "with --orders 1" in lbag("plan", "services.csv", "-o", "ordered.csv")[2]
    assert (plan["carried"], [use["used_after"] > 0 for use in plan["links"]]) == (2, [True] * 4)
    install(client, plan["transceivers_to_add"])
    lbag("connect", "--from", "services.csv")
    check_the_service_agrees(client, plan)


def test_a_snapshot_gives_what_the_service_gives(lbag, client, tmp_path):
    client.connect("Seattle", "Ithaca", 16, id="demand-1")
    (tmp_path / "next.csv").write_text("source,destination,bandwidth\nSeattle,Ithaca,400\n")
    (tmp_path / "state.json").write_text(lbag("state", "export")[1])
    plan, cuts = plan_of(lbag, "next.csv"), lbag("cuts")[1]
    client.release("demand-1")

    assert plan_of(lbag, "next.csv", "--snapshot", "state.json") == plan
    assert lbag("cuts", "--snapshot", "state.json")[1] == cuts != lbag("cuts")[1]
    assert (plan["demands"][0]["id"], plan["carried"]) == ("demand2-1", 1)
    # 25 more lightpaths, and one of the 24 transceivers is taken.
    assert plan["transceivers_to_add"] == {"Seattle": 2, "Ithaca": 2}


def test_a_fiber_can_be_tried_in_a_snapshot(lbag, client, tmp_path):
    client.replace_network(document(["AB"], transceivers=2))
    client.connect("A", "B", 4)
    (tmp_path / "next.csv").write_text("source,destination,bandwidth\nA,B,8\n")
    state = json.loads(lbag("state", "export")[1])
    state["network"]["links"][0]["fibers"] = 2
    (tmp_path / "state.json").write_text(json.dumps(state))

    plans = plan_of(lbag, "next.csv"), plan_of(lbag, "next.csv", "--snapshot", "state.json")

    assert [(plan["carried"], plan["transceivers_to_add"]) for plan in plans] == [
        (0, {}),
        (1, {"A": 1, "B": 1}),
    ]


def test_the_tables_say_what_to_buy_what_fills_and_what_blocks(lbag, client, tmp_path):
    client.replace_network(document([("AB", {"id": "west"})], transceivers=1))
    client.connect("B", "A", 1, id="old")
    rows = "id,source,destination,bandwidth", "x,A,B,8", "y,A,B,4", "old,A,B,1", "huge,A,B,999999"
    (tmp_path / "next.csv").write_text("\n".join(rows))

    status, printed, _ = lbag("plan", "next.csv")

    text = " ".join(printed.split())
    assert status == 0
    assert "carries 1 of 4 demands" in text
    assert "A 1 1 / 0 1 / 0 2 B 1 0 / 1 0 / 1 2" in text
    assert "west A to B 50% 100% full, blocks 1 demand" in text
    assert "y A B 4 wavelengths no wavelength is free on 'west'" in text
    assert "old A B 1 id_conflict" in text
    assert "huge A B 999999 too_large" in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--exclude-link", "nowhere"], "there is no link 'nowhere'"),
        (["--max-lightpaths", 0], "constraints.max_lightpaths: input should be greater"),
        (["--report", "next.csv"], "--report: it would overwrite next.csv"),
        (["--report", "same", "--output", "same"], "--output: it would overwrite same"),
        (["--report", "no/such.html"], "--report: cannot write to no/such.html"),
        (["--snapshot", "next.csv"], "next.csv: "),
    ],
)
def test_a_mistake_is_an_error_and_no_plan(lbag, tmp_path, options, message):
    a, b, *_ = (node.id for node in load_network("nsf").nodes)
    (file := tmp_path / "next.csv").write_text(text := f"source,destination,rate\n{a},{b},1G\n")

    status, printed, errors = lbag("plan", "next.csv", *options)

    assert (status, printed, file.read_text()) == (1, "", text)
    assert message in errors.splitlines()[-1]
