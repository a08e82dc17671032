"""`--policy` and `--assignment` with the user's own code, each time in a process of its own."""

import json

import httpx
import pytest

from lbag_client import Client
from tests.support.dask import dask_cluster
from tests.support.servers import run_lbag, server_process

MINE = """
import lbag
from weights import HOP

class Hops(lbag.LR, static=True):
    def wavelength(self, bundle):
        return HOP

class Needy(lbag.Policy):
    def __init__(self, weight): ...

class LPH(lbag.LPH): ...

free_transceivers = Hops(alpha=0)

def lowest(choice):
    return min(choice.wavelengths)

def last_fit(choice):
    return choice.wavelengths[-1]
"""
SMALL = ["--wavelengths", 2, "--requests", 600, "--warmup", 100, "--load", 100]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "weights.py").write_text("HOP = 1")
    (tmp_path / "broken.py").write_text("import lbag\nlbag.Polcy")


def result(*arguments):
    done = run_lbag(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def blocking(rows):
    return {(row["policy"], row["assignment"]): row["tbp"] for row in rows}


def test_simulate_blocks_what_the_same_built_in_code_does(lbag):
    _, built_in, _ = lbag("simulate", *SMALL, "--policy", "lph", "--json")

    own = ["--policy", "mine.py:free_transceivers", "--assignment", "mine:lowest"]

    assert result("simulate", *SMALL, *own)["tbp"] == json.loads(built_in)["tbp"] > 0


def test_a_sweep_sends_the_code_to_its_workers_and_runs_again_once_it_is_edited(tmp_path):
    grid = ["--policies", "lr,mine.py:Hops", "--assignments", "first-fit,mine.py:lowest,random"]

    rows = result("sweep", *SMALL, *grid)

    tbp = blocking(rows)
    assert len(tbp) == 6
    assert tbp["hops", "lowest"] == tbp["lr", "first-fit"] != tbp["hops", "random"]
    assert result("sweep", *SMALL, *grid) == rows
    (tmp_path / "weights.py").write_text("HOP = 0.0")
    assert blocking(result("sweep", *SMALL, *grid))["hops", "lowest"] != tbp["hops", "lowest"]


def test_a_dask_worker_needs_none_of_the_files():
    grid = ["--policies", "lr,mine:Hops", "--assignments", "first-fit,mine.py:lowest"]

    with dask_cluster(workers=1) as address:
        tbp = blocking(result("sweep", *SMALL, *grid, "--scheduler", address))

    assert (len(tbp), len(set(tbp.values()))) == (4, 1)


def test_a_service_uses_the_code_and_keeps_its_connections_without_it(db, tmp_path):
    def wavelength(client):
        return client.connection("x").path.segments[0].hops[0].wavelength

    own = ["--db", db, "--policy", "mine.py:Hops", "--assignment", "mine.py:last_fit"]
    with server_process(*own) as server, Client(server.url) as client:
        made = client.connect("Seattle", "Palo Alto", 1, id="x")
        assert (made.request.policy, made.path.cost, wavelength(client)) == ("hops", 2, 15)
        asked = {"source": "Seattle", "destination": "Boulder", "bandwidth": 1}
        named = httpx.post(f"{server.url}/v1/paths", json=asked | {"policy": "mine.py:Hops"})
        assert named.status_code == 422

    with server_process(*own) as server, Client(server.url) as client:
        assert client.connect("Seattle", "Palo Alto", 1, id="x") == made
        client.set_link_status("seattle_palo-alto", "down")
        assert wavelength(client) == 15

    (tmp_path / "mine.py").write_text("raise SystemExit('a stored name must not load code')")
    with server_process("--db", db) as server, Client(server.url) as client:
        assert "the policy 'hops' is not loaded" in server.greeting
        assert client.connection("x").request == made.request
        client.set_link_status(client.connection("x").path.segments[0].hops[0].link, "down")
        assert wavelength(client) == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--policy mine.py", "write module:name or file.py:name"),
        ("--policy gone.py:Hops", "there is no file gone.py"),
        ("--policy gone:Hops", "No module named 'gone'"),
        ("--policy broken.py:Hops", "at line 2 of broken.py: AttributeError"),
        ("--policy mine.py:Hop", "has no 'Hop'; it defines 'Hops', "),
        ("--policy mine.py:lowest", "not a subclass of lbag.Policy"),
        ("--policy mine.py:Needy", "needs arguments"),
        ("--policy mine.py:LPH", "called 'lph', as is a built-in one"),
        ("--policy mine.py:Hops,./mine.py:Hops", "called 'hops', as is mine.py:Hops"),
        ("--policy mine.py:Hops --alpha 2", "only policy 'lr' takes it"),
        ("--assignment mine.py:Hops", "must be a function"),
        ("--assignment best", "there is no assignment 'best'"),
    ],
)
def test_code_that_cannot_be_used_is_named(lbag, monkeypatch, options, message):
    monkeypatch.syspath_prepend(".")  # So that what the command adds is undone.

    status, _, errors = lbag("sweep", *SMALL, *options.split())

    assert (status, message in errors) == (1, True), errors
