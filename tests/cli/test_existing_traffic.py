"""The commands for labels, pinning, permanent lightpaths, outages and maintenance."""

import csv
import json

import pytest

from tests.cli.test_commands import rows
from tests.support.networks import document
from tests.support.optical import lit_at, optical

DUCT = {"srlgs": ["duct 7"]}
AWKWARD = "[bold]=SUM(1,2)[/] :smile: 東京"


@pytest.fixture(autouse=True)
def network(client):
    """From A to B there are the direct link, a way by C in the same duct, and a long way by D."""
    far = {"length_km": 500}
    client.replace_network(document([("AB", DUCT), ("AC", DUCT), "BC", ("AD", far), ("BD", far)]))


@pytest.fixture
def circuits(client):
    client.connect("A", "B", 1, id="K1", labels={"Customer": "Library"}, pinned=True, policy="sp")
    client.connect("A", "B", 2, id="K2", labels={"Customer": AWKWARD}, policy="sp")


def test_labels_and_pinning_are_set_shown_filtered_and_changed(lbag, client):
    labels = "--label", f"Customer={AWKWARD}", "--label", "Note="
    assert lbag("connect", "A", "B", "-b", 1, "--id", "K1", *labels, "--pinned")[0] == 0
    lbag("connect", "A", "B", "-b", 1, "--id", "K2")

    def listed(*filters):
        return rows(lbag("connections", *filters)[1])[2:]

    first = f"K1 A B 1 active, pinned lp-1 100 Customer={AWKWARD}, Note="
    assert listed() == [first, "K2 A B 1 active lp-1 100"]
    assert listed(*labels) == listed("--pinned") == [first]
    assert "Labels" not in lbag("connections", "--no-pinned")[1]

    changes = "--label", "Ticket=7", "--remove-label", "Note", "--no-pinned"
    status, out, errors = lbag("update", "K0", "K1", "K2", *changes, "--json")

    assert (status, errors) == (1, "error: there is no connection 'K0'\n")
    assert [c["id"] for c in json.loads(out)["updated"]] == ["K1", "K2"]
    assert [(c.labels, c.pinned) for c in client.connections()] == [
        ({"Customer": AWKWARD, "Ticket": "7"}, False),
        ({"Ticket": "7"}, False),
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--label", "Library"], "--label: write a label as KEY=VALUE"),
        (["--label", "a=1", "--label", "a=2"], "'a' is given two values"),
        (["--label", "a=1", "--remove-label", "a"], "'a' is given with --label too"),
        (["--label", "a=\x1b[2J"], "on one line"),
        ([], "give --label"),
    ],
)
def test_a_bad_update_changes_nothing(lbag, client, circuits, arguments, message):
    before = client.state()

    status, out, errors = lbag("update", "K1", *arguments)

    assert (status, out, message in errors, "\x1b" in errors) == (1, "", True, False)
    assert client.state() == before


def test_each_demand_of_a_file_gets_the_labels(lbag, client, tmp_path):
    demands, results = tmp_path / "demands.csv", tmp_path / "results.csv"
    demands.write_text("id,source,destination,bandwidth\n=1+1,A,B,6\n")

    lbag("connect", "--from", demands, "--label", "Year=2031", "--pinned", "-o", results)

    assert [(c.labels, c.pinned) for c in client.connections()] == [({"Year": "2031"}, True)] * 2
    [result] = csv.DictReader(results.read_text("utf-8-sig").splitlines())
    assert result["id"] == "'=1+1"


def test_a_duct_fails_as_one_change_and_the_labels_are_named(lbag, client, circuits):
    before = client.stats().revision
    foreseen = rows(lbag("fail", "--srlg", "duct 7", "--dry-run")[1])
    assert client.stats().revision == before

    done = rows(lbag("fail", "--srlg", "duct 7")[1])

    assert foreseen[0] == "AB, AC would be down. Connections changed: 2"
    assert done[0] == "AB, AC are down. Connections changed: 2"
    assert foreseen[1:] == done[1:]
    assert sorted(done[4:]) == [
        "K1 A B 1 down, pinned Customer=Library",
        f"K2 A B 2 rerouted 1,000 Customer={AWKWARD}",
    ]
    assert (client.stats().revision, client.connection("K2").reroutes) == (before + 1, 1)
    again = "connect", "A", "B", "-b", 1, "--id", "K1", "--policy", "sp", "--pinned"
    assert lbag(*again, "--label", "Customer=Library")[1] == "K1 exists, and is down\n"
    assert "K1 A B 1 restored, pinned 100 Customer=Library" in rows(lbag("repair", "AB", "AC")[1])


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["AB"], {"id": "AB"}),
        (["C", "--node"], {"id": "C"}),
        (["AB", "BC"], {"links": ["AB", "BC"], "nodes": []}),
        (["--node", "C", "D", "--link", "AB"], {"links": ["AB"], "nodes": ["C", "D"]}),
        (["BD", "--srlg", "duct 7"], {"links": ["BD", "AB", "AC"], "nodes": []}),
    ],
)
def test_what_a_failure_names(lbag, client, arguments, named):
    reply = json.loads(lbag("fail", *arguments, "--json")[1])

    nothing = {"connections": [], "set_up": [], "torn_down": []}
    assert reply == named | nothing | {"status": "down", "revision": 2, "dry_run": False}
    lbag("repair", *arguments)
    assert client.state().down_links == client.state().down_nodes == []


@pytest.mark.parametrize("command", ["fail", "maintenance"])
def test_a_mistyped_link_changes_none_of_them(lbag, client, command):
    status, _, errors = lbag(command, "AB", "AX")

    assert (status, "no link 'AX'" in errors, client.stats().revision) == (1, True, 1)
    assert lbag(command)[0] == 2


def test_maintenance_and_a_drain_say_what_stays(lbag, client, circuits):
    spare = client.light("A", "B", policy="sp")

    assert lbag("maintenance", "AB")[1] == (
        "AB is in maintenance. Connections on it: 2, of which pinned: 1\n"
    )
    assert rows(lbag("links", "--maintenance")[1])[2] == "AB A B 100 2/2 maintenance none"
    status, out, errors = lbag("reoptimize", "--drain", "AB")

    assert (status, rows(out)[-1]) == (1, "K1 A B 1 stays, pinned 100 Customer=Library")
    assert errors.splitlines() == [
        f"Permanent lightpaths that stay lit: '{spare.id}'",
        "Not drained, because they are pinned: 'K1'",
    ]
    lbag("update", "K1", "--no-pinned")
    assert lbag("reoptimize", "--drain", "AB")[0] == 0
    assert lbag("maintenance", "AB", "--end")[1] == "AB is no longer in maintenance.\n"
    assert "no SRLG 'dukt'" in lbag("maintenance", "AB", "--srlg", "dukt")[2]
    assert "maintenance" not in lbag("links")[1]


def test_a_pinned_backup_that_is_cut_is_not_called_protection(lbag, client):
    client.connect("A", "B", 1, pinned=True, protection="dedicated", policy="sp")
    client.set_link_status("AB", "down")

    assert "active, pinned, backup down" in lbag("connections")[1]


def test_lightpaths_are_lit_listed_and_put_out(lbag, client):
    lit = rows(lbag("light", "A", "B", "--exclude-link", "AB", "--policy", "sp")[1])
    assert (lit[0], lit[-1]) == ("Lit lp-1", "lp-1 A > C > B 0 0/4 0 up, permanent")
    client.connect("A", "D", 3, id="rider")
    client.set_link_status("BC", "down")

    assert rows(lbag("lightpaths")[1])[2:] == [
        "lp-1 A > C > B 0 0/4 0 down, permanent",
        "lp-2 A > D 0 3/4 1 up",
    ]
    assert lbag("lightpaths", "--permanent") == lbag("lightpaths", "--state", "down")
    status, out, errors = lbag("put-out", "lp-2", "lp-9", "lp-1", "--json")
    assert json.loads(out) == {"put_out": ["lp-1"], "in_use": ["lp-2"], "not_found": ["lp-9"]}
    assert (status, "'rider'" in errors) == (1, True)
    assert lbag("lightpaths", "--permanent")[1] == "No lightpaths.\n"


def test_a_channel_with_edges_in_mid_slot_shows_its_own_width(lbag, client):
    client.replace_network(optical(["AB"]))
    [hop] = lit_at("AB", 6)["segments"][0]["hops"]
    client.light(hops=[hop | {"width": 4, "m": 3}], mode="100G")
    lbag("light", "A", "B", "--rate", "400GE")

    covered, fast = rows(lbag("lightpaths")[1])[2:]

    assert covered == "lp-1 A > B 100G 191.4 37.5 -272 3 0/100 0 up, permanent"
    assert fast.startswith("lp-2 A > B 400G ")


def test_cuts_count_a_pinned_circuit_as_lost_and_name_it(lbag, circuits):
    worst = json.loads(lbag("cuts", "--json")[1])[0]

    assert worst | {"link": "AB", "lost_bandwidth": 1, "rerouted": 1, "lost": ["K1"]} == worst
    assert rows(lbag("cuts")[1])[2] == "AB 1 3 1 1 0 0"
    assert rows(lbag("cuts", "--name-by", "Customer")[1])[2] == "AB 1 3 1 1 0 0 Library"
    assert "keys in use are 'Customer'" in lbag("cuts", "--name-by", "customer")[2]
