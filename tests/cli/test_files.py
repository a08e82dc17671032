"""Commands that take users' files."""

import csv
import json

import pytest

from tests.support.files import SAMPLES

RING = SAMPLES / "ring.gml"


def test_convert_prints_the_document_and_reports_on_standard_error(lbag, http):
    status, output, errors = lbag("network", "convert", RING, "--wavelengths", 8, "--fibers", 2)

    assert status == 0
    assert http.put("/v1/network", json=json.loads(output)).json()["wavelengths"] == 8
    assert "to itself, dropped (1): 'Oslo'" in errors


@pytest.mark.parametrize("source", ["nsf", SAMPLES / "line.sndlib.txt", SAMPLES / "ring.csv"])
def test_show_draws(lbag, tmp_path, source):
    assert lbag("network", "show", source, "--draw", tmp_path / "map.png")[0] == 0
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_show_finds_bridges_and_parts(lbag, tmp_path):
    (tmp_path / "net").write_text("A B\nB C\nC A\nC D\nE F\nE F\n")

    summary = json.loads(lbag("network", "show", tmp_path / "net", "--json")[1])

    assert (summary["parts"], summary["bridges"], summary["max_degree"]) == (2, ["C_D"], 3)


def test_connect_from_a_list_goes_on_past_a_blocked_row(lbag, client, tmp_path):
    assert lbag("network", "apply", RING, "--transceivers", 3)[0] == 0
    demands, results = tmp_path / "demands.csv", tmp_path / "results.csv"
    demands.write_text("id,from,to,units\n=1+1,Köln,Oslo,20\nbig,Köln,Oslo,32\nlast,Oslo,Köln,1\n")

    for _ in range(2):  # The second run finds the first one's connections.
        status, _, errors = lbag("connect", "--from", demands, "--output", results)

        rows = [(r["id"], r["status"], r["reason"]) for r in csv.DictReader(results.open())]
        assert rows == [
            ("'=1+1", "connected", ""),
            ("big", "blocked", "transceivers"),
            ("last", "connected", ""),
        ]
        assert (status, "2 of 3 demands are connected" in errors) == (1, True)
        live = {c.id: c.bandwidth for c in client.connections()}
        assert live == {"=1+1/1": 16, "=1+1/2": 4, "last": 1}


def test_converted_demands_can_be_connected(lbag, client, tmp_path):
    lbag("network", "apply", RING)
    _, output, _ = lbag("demands", "convert", SAMPLES / "demands.csv", "--network", RING)
    (tmp_path / "demands.json").write_text(output)

    assert [(d["id"], d["parts"]) for d in json.loads(output)] == [
        ("video", 1),
        ("backup", 4),
        ("voice", 1),
    ]
    assert lbag("connect", "--from", tmp_path / "demands.json")[0] == 0
    assert sum(c.bandwidth for c in client.connections()) == 16 + 64 + 4


def test_simulate_sweep_and_traffic_take_the_same_matrix(lbag, tmp_path):
    network = [RING, "--transceivers", 2]
    run = ["--load", 30, "--requests", 300, "--warmup", 0, "--json"]
    matrix = ["--demands", SAMPLES / "matrix.csv"]
    lbag("network", "apply", *network)

    def result(*command):
        return json.loads(lbag(*command, *run)[1])

    tbp = result("simulate", "--network", *network, *matrix)["tbp"]
    [swept] = result("sweep", "--network", *network, *matrix, "--out", tmp_path, "--workers", 1)
    assert tbp == swept["tbp"] == result("traffic", *matrix)["tbp"]
    assert tbp != result("simulate", "--network", *network)["tbp"]
