"""`lbag simulate` and `sweep`."""

import csv
import json
import signal
import subprocess
import sys
import threading

import psutil
import pytest

from tests.support.dask import dask_cluster
from tests.support.formulas import erlang_b
from tests.support.networks import document, only
from tests.support.servers import ENVIRONMENT, LBAG, wait_until

TIMES = ("cpu_seconds", "requests_per_second")
SMALL = ["--requests", 1500, "--warmup", 500, "--wavelengths", 2]


def result(lbag, *arguments):
    status, out, errors = lbag(*arguments, "--json")
    assert status == 0, errors
    return json.loads(out)


def untimed(report):
    return {name: value for name, value in report.items() if name not in TIMES}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def network_file(tmp_path, links, **equipment):
    file = tmp_path / "network.json"
    file.write_text(json.dumps(document(links, **equipment)))
    return file


def test_a_recorded_trace_replays_exactly_and_its_names_stay_text(lbag, tmp_path):
    network = network_file(
        tmp_path, [(("=1+1", "São, Paulo"), {}), (("'=x", "=1+1"), {})], capacity=16
    )
    run = ["simulate", "--network", network, "--warmup", 50]

    recorded = result(lbag, *run, "--load", 40, "--requests", 500, "--record", "trace.csv")

    assert recorded["blocked"] > 0
    assert untimed(result(lbag, *run, "--replay", "trace.csv")) == untimed(recorded)
    rows = list(csv.DictReader((tmp_path / "trace.csv").read_text().splitlines()))
    assert {row["source"] for row in rows} == {"'=1+1", "São, Paulo", "''=x"}


def test_a_trace_as_a_spreadsheet_saves_it(lbag, tmp_path):
    lines = [
        "Monday",
        "Source;Destination;Time;Holding Time;Bandwidth",
        "",
        "Seattle; Boulder ;0,5;1,5;4",
        ";;;;",
    ]
    (tmp_path / "trace.csv").write_text("\r\n".join(lines), "utf-16")

    assert result(lbag, "simulate", "--replay", "trace.csv")["carried_bandwidth_time"] == 6


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("0,Seattle,Boulder,1,1", "line 3: time 0 is before"),
        ("2,Seattle,Bolder,1,1", "line 3, destination: there is no node 'Bolder'"),
        ("2,Seattle,Seattle,1,1", "both source and destination"),
        ("2,Seattle,Boulder,17,1", "line 3, bandwidth: '17'"),
        ("2,Seattle,Boulder,1,nan", "line 3, holding_time: 'nan'"),
        ("2,Seattle,Boulder", "line 3, bandwidth: ''"),
    ],
)
def test_a_bad_row_of_a_trace_is_named(lbag, tmp_path, row, message):
    (tmp_path / "t.csv").write_text(
        f"time,source,destination,bandwidth,holding_time\n1,Seattle,Boulder,1,1\n{row}"
    )

    status, _, errors = lbag("simulate", "--replay", "t.csv")

    assert (status, message in errors) == (1, True), errors


def test_converters_go_only_where_they_are_asked_for(lbag, tmp_path):
    links = [("AB", only(0, of=2)), ("BC", only(1, of=2))]
    network = network_file(tmp_path, links, nodes={"B": {"transmitters": 0}})
    (tmp_path / "t.csv").write_text("time,source,destination,bandwidth,holding_time\n0,A,C,1,1")

    def blocked(*options):
        return result(lbag, "simulate", "--network", network, "--replay", "t.csv", *options)[
            "blocked"
        ]

    assert blocked() == blocked("--conversion", "full", "--converter", "A") == 1
    assert (
        blocked("--conversion", "limited:1", "--converter", "B")
        == blocked("--conversion", "full")
        == 0
    )
    assert blocked("--transceivers", 1) == 0


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("simulate --load 5", "give --load and --requests"),
        ("simulate --load 5 --requests 5 --k 2", "only algorithm 'cgsp'"),
        ("simulate --load 5 --requests 5 --mix 1,2", "mix"),
        ("simulate --load 5 --requests 5 --capacity 4", "above the network's capacity"),
        ("simulate --load 5 --requests 5 --wavelengths 2000", "1024"),
        ("simulate --load 5 --requests 5 --conversion some", "limited:RANGE"),
        ("simulate --load 5 --requests 5 --conversion full --converter Bolder", "'Boulder'"),
        ("simulate --load 5 --requests 5 --record no/such/folder.csv", "No such file"),
        ("simulate --replay t.csv --load 5", "takes no --load"),
        ("sweep", "either --loads"),
        ("sweep --loads 5 --policies lr,best", "there is no policy 'best'"),
        ("sweep --loads 5 --k 1,2", "only algorithm 'cgsp'"),
        ("sweep --target-tbp 1", "a fraction"),
    ],
)
def test_bad_options(lbag, command, message):
    status, out, errors = lbag(*command.split())

    assert (status, out, message in errors) == (1, "", True), errors


def test_a_sweep_is_a_simulation_for_each_combination(lbag, tmp_path):
    grid = [
        "--loads",
        "60,90",
        "--policies",
        "lr,adaptive",
        "--algorithms",
        "exact,cgsp",
        "--k",
        "1,2",
        "--seeds",
        "1,2",
    ]

    rows = result(lbag, "sweep", *grid, *SMALL)

    assert len({(r["load"], r["policy"], r["k"], r["seed"]) for r in rows}) == len(rows) == 24
    single = ["--load", 90, "--policy", "adaptive", "--algorithm", "cgsp", "--k", 2, "--seed", 2]
    assert rows[-1]["tbp"] == result(lbag, "simulate", *single, *SMALL)["tbp"] > 0
    folder = tmp_path / "sweep"
    assert json.loads((folder / "results.json").read_text()) == rows
    table = csv.DictReader((folder / "results.csv").read_text().splitlines())
    assert [float(row["blocking_16"]) for row in table] == [row["blocking_16"] for row in rows]
    assert (folder / "blocking.png").read_bytes().startswith(b"\x89PNG")
    assert result(lbag, "sweep", *grid, *SMALL) == rows  # CPU times too, so nothing ran again.
    other = result(
        lbag, "sweep", "--loads", 60, "--policies", "lr", "--seeds", 1, *SMALL, "--fibers", 2
    )
    assert other[0]["tbp"] < rows[0]["tbp"]


def test_a_sweep_finds_the_load_that_erlang_b_gives(lbag, tmp_path):
    network = network_file(tmp_path, ["AB"], transceivers=8)
    options = ["--network", network, "--rates", 4, "--wavelengths", "4,8", "--policies", "lph"]

    rows = result(lbag, "sweep", *options, "--target-tbp", 0.1, "--requests", 20_000)

    assert [erlang_b(r["wavelengths"], r["load"] / 2) for r in rows] == pytest.approx(
        [0.1, 0.1], abs=0.01
    )


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_sweep_leaves_no_worker_and_resumes(lbag, tmp_path, stop):
    journal = tmp_path / "sweep" / "finished.jsonl"
    options = [
        "sweep",
        "--loads",
        "800",
        "--seeds",
        "1,2,3,4",
        "--requests",
        "10000",
        "--workers",
        "1",
    ]
    with subprocess.Popen([*LBAG, *options], env=ENVIRONMENT, stderr=subprocess.PIPE) as sweep:
        wait_until(lambda: journal.exists() and journal.read_text().endswith("}}"))
        workers = psutil.Process(sweep.pid).children()
        sweep.send_signal(stop)
        assert b"Traceback" not in sweep.communicate(timeout=30)[1]
    wait_until(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers))
    before = [
        row for line in journal.read_text().split("\n")[1:] for row in json.loads(line).values()
    ]
    with journal.open("a") as file:
        file.write('\n{"half a li')

    rows = result(lbag, *options)

    assert 0 < len(before) < len(rows) == 4
    assert rows[: len(before)] == before


def test_a_sweep_on_a_real_dask_cluster_gives_the_same_rows(lbag):
    options = ["sweep", "--loads", "60,90", "--seeds", "1,2", *SMALL]
    with dask_cluster() as address:
        remote = result(lbag, *options, "--scheduler", address, "--out", "remote")

    assert list(map(untimed, remote)) == list(map(untimed, result(lbag, *options)))


def test_a_sweep_says_that_it_waits_for_workers():
    with dask_cluster(workers=0) as address:
        command = [*LBAG, "sweep", "--loads", "5", "--scheduler", address]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as sweep:
            giving_up = threading.Timer(30, sweep.kill)
            giving_up.start()
            said = any("has no workers; waiting" in line for line in sweep.stderr)
            giving_up.cancel()
            sweep.kill()

    assert said


def test_a_scheduler_that_lacks_the_package_is_named(lbag):
    hiding = "--preload", "import sys; sys.modules['lbag'] = None"
    with dask_cluster(workers=0, scheduler_options=hiding) as address:
        status, _, errors = lbag("sweep", "--loads", 5, "--scheduler", address)

    assert status == 1
    assert "do its scheduler and its workers have this release?" in errors


def test_a_missing_extra_is_one_line(lbag, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)

    status, _, errors = lbag("sweep", "--loads", 5, "--scheduler", "tcp://127.0.0.1:1")

    assert (status, errors) == (
        1,
        'error: distributed is not installed; run `pip install ".[dask]"` in a clone of lbag-pce\n',
    )
