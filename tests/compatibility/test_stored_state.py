"""What a release stored opens whole, and can be worked on. `history` says what is in it."""

import json
import shutil
from contextlib import contextmanager
from dataclasses import dataclass

import httpx
import pytest
from sqlalchemy import create_engine, inspect

from lbag import Engine
from lbag_client.models import Snapshot
from tests.compatibility import history
from tests.support.oracle import as_json, audit
from tests.support.releases import RECORDS
from tests.support.servers import run_lbag, serving, wait_until
from tests.support.stores import sql

DATABASES = ["sqlite", "postgres"]


def differences(stored, found, at=""):
    """Where `found` lacks or changes something of `stored`. It may have more fields."""
    if isinstance(stored, dict) and isinstance(found, dict):
        parts = [(f".{name}", stored[name], found.get(name, "nothing")) for name in stored]
    elif isinstance(stored, list) and isinstance(found, list):
        if len(stored) != len(found):
            return [f"{at} had {len(stored)} items, and has {len(found)}"]
        parts = [(f"[{index}]", item, found[index]) for index, item in enumerate(stored)]
    else:
        return [] if stored == found else [f"{at} was {stored!r}, and is {found!r}"]
    return [line for step, old, new in parts for line in differences(old, new, at + step)]


@dataclass
class Service:
    http: httpx.Client

    def state(self):
        state = self.http.get("/v1/state").json()
        audit(state)
        return state

    def connection(self, id):
        return self.http.get(f"/v1/connections/{id}").json()

    def connect(self, request):
        return self.http.post("/v1/connections", json=request)

    def confirm(self, id):
        return self.http.post(f"/v1/connections/{id}/confirm").raise_for_status().json()

    def set_status(self, element, status):
        reply = self.http.patch(f"/v1/{element}", json={"status": status}).raise_for_status()
        return {outcome["id"]: outcome["outcome"] for outcome in reply.json()["connections"]}


@contextmanager
def opened(location, clock):
    with serving(location, clock) as url, httpx.Client(base_url=url, timeout=20) as http:
        yield Service(http)


def links(path):
    return [hop["link"] for segment in path["segments"] for hop in segment["hops"]]


@pytest.fixture(scope="module")
def snapshot(version):
    return json.loads((RECORDS / version / "snapshot.json").read_bytes())


@pytest.fixture(scope="module")
def played(version):
    return json.loads((RECORDS / version / "history.json").read_bytes())


@pytest.fixture(scope="module")
def restored(version, tmp_path_factory):
    db = tmp_path_factory.mktemp("restored") / "lbag.db"
    result = run_lbag("state", "restore", RECORDS / version / "snapshot.json", "--db", db)
    assert result.returncode == 0, result.stderr
    return db


@pytest.fixture(params=[*DATABASES, "snapshot"])
def location(request, version, db):
    """Of a copy of what the release wrote."""
    if request.param == "postgres":
        url = request.getfixturevalue("postgres").new_database()
        sql(url, (RECORDS / version / "postgres.sql").read_bytes())
        return url
    if request.param == "snapshot":
        return shutil.copy(request.getfixturevalue("restored"), db)
    return shutil.copyfile(RECORDS / version / "database.sqlite", db)


@pytest.fixture
def service(location, clock):
    """Whatever a test does must leave a sound state, which the next start finds again."""
    with opened(location, clock) as service:
        yield service
        left = service.state()
    with opened(location, clock) as service:
        assert service.state() == left


def test_the_record_has_every_kind_of_connection(snapshot):
    by_id = {connection["id"]: connection for connection in snapshot["connections"]}

    assert by_id["protected two-way"]["backup"]["reverse"]
    assert by_id["reserved"]["state"] == "reserved"
    assert by_id["behind a down link"]["state"] == by_id["at a down node"]["state"] == "down"
    assert by_id["half-moved"]["pending_path"]
    assert by_id["plain"]["reroutes"]
    assert all(snapshot[part] for part in ("ended_ids", "down_links", "down_nodes"))


def test_it_is_there_whole(service, snapshot):
    assert differences(snapshot, service.state(), "state") == []


def test_the_library_opens_the_snapshot_whole(snapshot):
    engine = Engine.from_snapshot(Snapshot.model_validate(snapshot))

    assert differences(snapshot, as_json(engine), "state") == []


@pytest.mark.parametrize("location", DATABASES, indirect=True)
def test_its_events_can_be_followed_from_the_first(service, played):
    assert differences(played["events"], history.events(service.http), "events") == []


@pytest.mark.parametrize("location", DATABASES, indirect=True)
def test_its_events_are_in_the_history_with_no_time(location, clock, played, monkeypatch):
    def found(service, **filters):
        items = service.http.get("/v1/history", params=filters).json()["items"]
        return [(event["type"], "time" in event) for event in items]

    monkeypatch.setattr("lbag.store.history.index.BLOCK", 8)  # So that they fill some.
    old = [(event["type"], False) for event in played["events"]]
    [made] = [
        e for e in played["events"] if e.get("connection_id") == "ended" and "connection" in e
    ]
    link = links(made["connection"]["path"])[0]
    for start in range(2):
        with opened(location, clock) as service:
            items = service.http.get("/v1/history").json()["items"]
            assert items[: len(old)] == played["events"]
            assert found(service, connection="ended") == [
                ("connection.created", False),
                ("connection.released", False),
            ]
            assert ("connection.released", False) in found(service, link=link)
            new = [("connection.released", True)] * start
            assert found(service, until="2100-01-01T00:00:00Z")[:1] == new
            assert found(service, since="1960-01-01T00:00:00Z")[:1] == new
            service.http.delete("/v1/connections/plain")


def test_a_retry_is_still_the_same_request(service, played):
    before = service.state()

    for id, request in played["requests"].items():
        reply = service.connect(request | {"id": id})
        other = service.connect(request | {"id": id, "restoration_priority": 7})
        if id == "ended":
            assert reply.json()["code"] == "id_ended"
        else:
            assert (id, reply.status_code, reply.json()) == (id, 200, service.connection(id))
            assert other.json()["code"] == "id_conflict"

    assert service.state() == before


def test_the_reservation_and_the_move_are_confirmed(service):
    reserved, moving = service.connection("reserved"), service.connection("half-moved")

    confirmed, moved = service.confirm("reserved"), service.confirm("half-moved")

    assert (confirmed["state"], links(confirmed["path"])) == ("active", links(reserved["path"]))
    assert (links(moved["path"]), moved["pending_path"]) == (links(moving["pending_path"]), None)


def test_deadlines_still_run_out(service, clock):
    def live():
        return {connection["id"] for connection in service.state()["connections"]}

    before, path = live(), service.connection("half-moved")["path"]

    clock.now += history.MOVE_SECONDS
    wait_until(lambda: service.connection("half-moved")["pending_path"] is None)
    assert before - live() == {"reserved"}
    assert service.connection("half-moved")["path"] == path

    clock.now += history.REQUESTS["timed"]["duration_seconds"]
    wait_until(lambda: before - live() == {"reserved", "timed"})


def test_a_repair_restores_and_a_cut_switches(service):
    protected = service.connection("protected two-way")

    assert service.set_status("links/sea", "up") == {"behind a down link": "restored"}
    assert service.set_status("nodes/Umeå", "up") == {"at a down node": "restored"}
    outcomes = service.set_status(f"links/{links(protected['path'])[0]}", "down")

    assert outcomes["protected two-way"] == "switched"
    assert links(service.connection("protected two-way")["path"]) == links(protected["backup"])


def test_new_connections_fill_what_is_free_and_then_all_are_released(service, snapshot):
    for source, destination in [("Lund", "Solna"), ("Malmö", "Kalmar"), ("Solna", "Malmö")]:
        request = {"source": source, "destination": destination, "bandwidth": 3}
        while (reply := service.connect(request)).status_code == 201:
            pass
        assert reply.json()["code"] == "blocked"
    old, full = snapshot["connections"], service.state()["connections"]

    assert len(full) > len(old)
    assert differences(old, full[: len(old)], "connections") == []
    for connection in full:
        assert service.http.delete(f"/v1/connections/{connection['id']}").status_code == 204
    assert service.state()["lightpaths"] == []


def tables_of(location):
    url = str(location).replace("postgresql:", "postgresql+psycopg:")
    engine = create_engine(url if "://" in url else f"sqlite:///{url}")
    found = inspect(engine)
    tables = {
        table: {
            "columns": [c | {"type": str(c["type"])} for c in found.get_columns(table)],
            "key": found.get_pk_constraint(table),
            "indexes": found.get_indexes(table),
            "unique": found.get_unique_constraints(table),
            "checks": found.get_check_constraints(table),
        }
        for table in found.get_table_names()
    }
    engine.dispose()
    return tables


@pytest.mark.parametrize("location", DATABASES, indirect=True)
def test_an_upgraded_database_has_the_tables_of_a_new_one(location, request, clock, tmp_path):
    """A released migration never runs again where it has run, so an edit to it parts the two."""
    is_postgres = "://" in str(location)
    new = request.getfixturevalue("postgres").new_database() if is_postgres else tmp_path / "new.db"
    for database in (location, new):
        with opened(database, clock):
            pass

    upgraded, fresh = tables_of(location), tables_of(new)

    assert differences(upgraded, fresh, "tables") == []
    assert fresh.keys() == upgraded.keys()


@pytest.mark.parametrize(
    ("damage", "noticed"),
    [
        ("DELETE FROM connections WHERE record LIKE '%down node%'", "connections had 16 items"),
        ("UPDATE connections SET record = json_remove(record, '$.reroutes')", "reroutes was 1"),
        ("UPDATE connections SET record = json_remove(record, '$.request.dpp')", "dpp was False"),
        ("UPDATE network SET document = json_remove(document, '$.grid')", "network.grid was"),
        ("UPDATE counters SET next_lightpath = 1000", "next_lightpath was"),
        ("DELETE FROM ended_ids", "ended_ids had 1 items"),
        ("DELETE FROM outages WHERE kind = 'node'", "down_nodes had 1 items"),
        ("DELETE FROM events WHERE revision = 1", "events had"),
    ],
)
def test_a_loss_that_leaves_a_sound_state_is_noticed(damage, noticed, db, clock):
    """As a faulty migration could cause. The service starts on each of these."""
    folder = RECORDS / "0.1.0"
    stored = {
        "state": json.loads((folder / "snapshot.json").read_bytes()),
        "events": json.loads((folder / "history.json").read_bytes())["events"],
    }
    sql(shutil.copyfile(folder / "database.sqlite", db), damage)

    with opened(db, clock) as service:
        found = {"state": service.state(), "events": history.events(service.http)}

    assert noticed in "\n".join(differences(stored, found))
