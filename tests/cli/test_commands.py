"""The `lbag` command, as a person or a script runs it."""

import json
import signal
import socket
import subprocess

import pytest

from lbag_client import Client
from tests.support.networks import document
from tests.support.servers import ENVIRONMENT, LBAG, run_lbag, server_process, wait_until


def rows(table):
    return [" ".join(line.split()) for line in table.splitlines()]


def test_tables(lbag):
    _, connected, _ = lbag(
        "connect", "Seattle", "Pittsburgh", "--rate", "OC-12", "--id", "x", "--policy", "sp"
    )
    assert (
        rows(connected)[0] == "Connected x: Seattle to Pittsburgh, bandwidth 4, cost 3500, 3,500 km"
    )
    assert rows(connected)[4:] == [
        "lp-1 (new) Seattle Champaign seattle_champaign 0 0",
        "Champaign Pittsburgh champaign_pittsburgh 0 0",
    ]
    _, path, _ = lbag(
        "path", "Seattle", "Champaign", "-b", 1, "--algorithm", "cgsp", "--k", 2, "--no-dpp"
    )
    assert rows(path)[4:] == ["new Seattle Champaign seattle_champaign 0 1"]
    assert rows(lbag("connections")[1])[2:] == ["x Seattle Pittsburgh 4 active lp-1 3,500"]
    assert "seattle_champaign Seattle Champaign 2,800 1/16 1-15" in rows(
        lbag("links", "--node", "Seattle")[1]
    )
    assert lbag("release", "y", "x") == (1, "Released x\n", "error: there is no connection 'y'\n")
    assert lbag("connections") == (0, "No connections.\n", "")


def test_json_is_alone_on_standard_output(lbag):
    def result(*arguments):
        status, out, _ = lbag(*arguments, "--json")
        assert status == 0
        return json.loads(out)

    connection = result("connect", "Seattle", "Boulder", "-b", 16)
    assert result("connections") == [connection]
    assert result("path", "Seattle", "Boulder", "-b", 1)["revision"] == 1
    assert len(result("links")) == 21
    assert result("release", connection["id"]) == {"released": [connection["id"]], "not_found": []}
    assert result("traffic", "--load", 10, "--requests", 20, "--seed", 1)["tbp"] == 0


def test_names_stay_text(lbag, client):
    names = "[bold]São Paulo[/]", "Minneapolis/St Paul :smile:"
    client.replace_network(document([(names, {"id": "[/red]"})]))

    for command in (["connect", *names, "-b", 1], ["connections"], ["links"]):
        assert all(name in lbag(*command)[1] for name in names)


def test_a_blocked_request_gives_its_reason(lbag, client):
    client.replace_network(document(["AB"], transceivers=0))

    status, out, errors = lbag("connect", "A", "B", "-b", 1, "--json")

    assert (status, json.loads(out)["nodes"]) == (1, ["A", "B"])
    assert errors.startswith("blocked (transceivers): no path from 'A' to 'B'")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("path Seatle Boulder -b 1", "did you mean 'Seattle'?"),
        ("path Seattle Boulder", "either --bandwidth"),
        ("links --url localhost:8000", "is not an address like"),
        ("traffic --load 0 --requests 5", "load: must be"),
        ("traffic --load 5 --requests 5 --rates 1,x", "--rates"),
        ("traffic --load 5 --requests 5 --rates 1,64", "above the network's capacity, 16"),
        ("traffic --load 5 --requests 5 --holding-seconds 0", "holding_seconds"),
        ("serve --network nfs", "nfs: no such file, nor a built-in network (nsf, europe22, "),
        ("serve --network .", "cannot be read"),
        ("serve --alpha nan", "alpha"),
        ("state restore nothing.json --db nothing.db", "nothing.json: cannot be read"),
        ("state export --db nothing.db", "there is no file nothing.db"),
    ],
)
def test_bad_input_gives_a_message_and_leaves_no_file(
    lbag, command, message, tmp_path, monkeypatch
):
    (folder := tmp_path / "empty").mkdir()
    monkeypatch.chdir(folder)

    status, out, errors = lbag(*command.split())

    assert (status, out, len(errors.splitlines())) == (1, "", 1)
    assert message in errors
    assert not list(folder.iterdir())


def test_export_and_restore(lbag, client, http, tmp_path):
    client.release(client.connect("Seattle", "Boulder", 1).id)
    client.connect("Seattle", "Boulder", 4, duration_seconds=100 / 3, algorithm="cgsp")
    file, new = tmp_path / "state.json", tmp_path / "new.db"
    exported = lbag("state", "export")[1]
    assert json.loads(exported) == http.get("/v1/state").json()
    file.write_text(exported, "utf-16")  # As PowerShell's > saves it.

    assert lbag("state", "restore", file, "--db", new)[0] == 0
    assert lbag("state", "export", "--db", new)[1] == exported
    assert "is not empty" in lbag("state", "restore", file, "--db", new)[2]


def test_serve_takes_variables_and_a_stored_network_wins(db):
    variables = {"LBAG_DB": str(db), "LBAG_NETWORK": "europe22", "LBAG_POLICY": "lvh"}
    with server_process(env=variables) as server, Client(server.url) as client:
        assert client.connect("Lisbon", "London", 1).request.policy == "lvh"
    for options, warned in (
        (["--network", "nsf"], True),
        (["--network", "europe22"], False),
        ([], False),
    ):
        with server_process("--db", db, *options) as server:
            assert "Serving europe22" in server.greeting
            assert ("differs from the stored network" in server.greeting) == warned


def test_a_port_in_use_is_refused_before_a_database_is_made(db):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run_lbag("serve", "--db", db, "--port", taken.getsockname()[1])

    assert (result.returncode, db.exists()) == (1, False)
    assert "cannot listen on 127.0.0.1" in result.stderr


@pytest.mark.parametrize("pace", [[], ["--holding-seconds", "5"]])
def test_ctrl_c_stops_traffic_with_a_report_and_nothing_left(url, client, pace):
    command = [
        *LBAG,
        "traffic",
        "--url",
        url,
        "--load",
        "500",
        "--requests",
        "100000",
        "--json",
        *pace,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=ENVIRONMENT) as traffic:
        try:
            wait_until(lambda: client.stats().connections > 30)
            traffic.send_signal(signal.SIGINT)
            report = json.loads(traffic.communicate(timeout=30)[0])
        finally:
            traffic.kill()

    stats = client.stats()
    assert (traffic.returncode, report["interrupted"]) == (130, True)
    assert (stats.connections, stats.offered_requests) == (0, report["requests"])
