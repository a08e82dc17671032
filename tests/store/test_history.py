"""The stored history against a plain list, its bounds, and the work that a page takes."""

from contextlib import suppress
from datetime import UTC, datetime
from itertools import product
from random import Random

import pytest
from sqlalchemy import event

from lbag import Blocked, Request
from lbag.engine.journaled import JournaledEngine
from lbag.store.errors import StoreError
from lbag.store.history import index, log
from lbag.store.history.retention import Retention
from lbag.store.rows import Delta
from lbag.store.store import Store
from tests.support.history import Reader
from tests.support.networks import engine_on
from tests.support.servers import new_state
from tests.support.stores import sql

START = 1_800_000_000
DAY = 86_400
LINKS = ["ab", "bc", "cd", "da", "ac"]


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    """So that a few hundred events meet every boundary."""
    monkeypatch.setattr(index, "BLOCK", 16)
    monkeypatch.setattr(index, "_EVENTS_IN_A_STEP", 5)
    monkeypatch.setattr(log, "_RUN_BYTES", 2_000)
    monkeypatch.setattr(log, "_READ_BYTES", 20_000)


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    if request.param == "sqlite":
        return str(tmp_path / "lbag.db")
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def store(db):
    network = engine_on([(id.upper(), {"id": id}) for id in LINKS], wavelengths=4).network
    with Store(db) as store:
        store.create(new_state(network))
        yield store


def at(seconds):
    return datetime.fromtimestamp(seconds, UTC)


def commit(store, engine, time, actor="alice", retention=None, spared_from=2**60):
    delta = Delta(time=time)
    delta.add(engine.take_changes(), engine.state, actor)
    store.write(delta, spared_from, retention)


def churn(engine, count, ends="AB"):
    for _ in range(count):
        engine.release(engine.connect(Request(*ends, 1), id=f"c{engine.revision}").id)


def crossings(engine):
    return {
        (c.id, hop.link, segment.lightpath.id)
        for c in engine.state.connections.values()
        for segment in c.segments
        for hop in segment.hops
    }


def act(engine, random):
    """Gives the link that it names, if any."""
    id, link = random.choice(["x", "y", "zäta", f"c{engine.revision}"]), random.choice(LINKS)
    if random.random() < 0.1 and (
        engine.links[link].down or len(engine.state.network.outages.links) < 1
    ):
        engine.set_link_status(link, "up" if engine.links[link].down else "down")
        return link
    if id in engine.connections:
        engine.release(id)
    elif len(engine.connections) > 5:
        engine.release(next(iter(engine.connections)))
    else:
        with suppress(Blocked):
            engine.connect(Request(*random.sample("ABCD", 2), 1), id=id)
    return None


def test_every_filter_agrees_with_watching_the_state(store):
    random, engine, seen = Random(1), JournaledEngine.on(store.load()), []
    for second in range(START, START + 70):
        delta = Delta(time=second)
        for _ in range(random.choice([1, 1, 2, 3, 20])):
            actor = random.choices(["alice", "bob", "rare"], [20, 20, 1])[0]
            before, named = crossings(engine), act(engine, random)
            changed = before ^ crossings(engine)
            links = {link for _, link, _ in changed} | {named}
            [change] = engine.take_changes()
            delta.add([change], engine.state, actor)
            seen.append((engine.revision, second, actor, {id for id, *_ in changed}, links))
        store.write(delta)
        if second % 9 == 0:
            engine = JournaledEngine.on(store.load())

    reader, found = Reader(store, START + 100), 0
    periods = [(None, None), (START + 20, None), (START + 11, START + 50)]
    for connection, link, actor in product(
        [None, "x", "zäta"], [None, "ab", "ac"], [None, "bob", "rare"]
    ):
        for newest_first, (since, until) in zip(
            [False, True, random.random() < 0.5], periods, strict=True
        ):
            expected = [
                revision
                for revision, time, by, ids, links in (seen[::-1] if newest_first else seen)
                if (since or 0) <= time < (until or 2 * START)
                and actor in (None, by)
                and (connection is None or connection in ids)
                and (link is None or link in links)
            ]
            found += bool(expected)
            assert expected == reader.revisions(
                limit=random.choice([7, 50]),
                newest_first=newest_first,
                since=since and at(since),
                until=until and at(until),
                connection=connection,
                link=link,
                actor=actor,
            )
    assert found > 60


def test_a_connection_with_many_events_is_read_a_few_at_a_time(store):
    engine = JournaledEngine.on(store.load())
    engine.connect(Request("A", "B", 1), id="busy")
    for number in range(99):
        engine.update_connection("busy", labels={"number": str(number)})
        commit(store, engine, START)

    reader, everything = Reader(store, START), list(range(1, 101))
    assert len(store.log.find(index.Term("busy"), range(1, 101))[0]) == 5
    assert reader.revisions(connection="busy", actor="alice", limit=40) == everything
    assert reader.revisions(connection="busy", newest_first=True, limit=40) == everything[::-1]


def test_events_leave_at_their_age_even_if_nothing_is_written(store):
    engine, week = JournaledEngine.on(store.load()), Retention(days=7)
    for day in range(5):
        churn(engine, 1)
        commit(store, engine, START + day * DAY, retention=week)

    assert Reader(store, START + 7 * DAY, week).revisions() == list(range(1, 11))
    assert Reader(store, START + 8.5 * DAY, week).revisions(link="ab") == list(range(5, 11))
    assert Reader(store, START + 12 * DAY, week).revisions() == []


@pytest.mark.parametrize(("spared_from", "oldest"), [(1, 1), (5, 5), (99, 9)])
def test_old_events_are_deleted_unless_the_stream_keeps_them(store, spared_from, oldest):
    engine = JournaledEngine.on(store.load())
    for day in (0, 1, 2, 3, 9, 10.5):
        churn(engine, 1)
        commit(store, engine, START + day * DAY, "alice", Retention(days=7), spared_from)

    assert len(store.load_events()) == 13 - oldest


def test_the_space_is_bounded_and_what_is_kept_is_found(store, db):
    class Tiny(Retention):
        bytes = 100_000

    engine = JournaledEngine.on(store.load())
    for second in range(100):
        churn(engine, 10)
        commit(store, engine, START + second, retention=Tiny())
    store.load()
    kept = Reader(store, START).revisions()

    assert kept == list(range(kept[0], 2001)) == Reader(store, START).revisions(link="ab")
    assert Reader(store, START).revisions(connection="c0") == []
    store.close()
    [(size,)] = sql(db, "SELECT sum(length(lines) + length(subjects)) FROM events")
    [(blocks,)] = sql(db, "SELECT count(DISTINCT block) FROM event_index")
    assert 100_000 <= size < 115_000
    assert blocks < 2 * len(kept) / index.BLOCK


def test_a_lowered_limit_is_reached_over_several_commits(store, monkeypatch):
    monkeypatch.setattr(log, "_PRUNE_BACKLOG_EVENTS", 40)
    engine, kept = JournaledEngine.on(store.load()), []
    churn(engine, 100)
    commit(store, engine, START)
    for second in range(6):
        churn(engine, 1)
        commit(store, engine, START + 2 * DAY + second, retention=Retention(days=1))
        kept.append(len(store.load_events()))

    assert kept[0] > kept[1] > kept[2] > kept[-1] == 12


def test_a_clock_that_is_set_back_keeps_the_order(store):
    for second in (10, 5, 20):
        engine = JournaledEngine.on(store.load())
        churn(engine, 1)
        commit(store, engine, START + second)

    events, _ = Reader(store, START).page(since=at(START + 10))

    assert [datetime.fromisoformat(e["time"]) for e in events[::2]] == [
        at(START + second) for second in (10, 10, 20)
    ]


def test_a_write_that_fails_leaves_no_trace(store):
    def fail(_):
        raise StoreError("the disk is full")

    engine = JournaledEngine.on(store.load())
    churn(engine, 20)
    commit(store, engine, START)
    churn(engine, 20, "BC")
    event.listen(store._db, "commit", fail)
    with pytest.raises(StoreError):
        commit(store, engine, START, "bob")

    event.remove(store._db, "commit", fail)
    store._db.connection.driver_connection.rollback()
    assert Reader(store, START).revisions(actor="bob") == []
    assert Reader(store, START).revisions(link="ab") == list(range(1, 41))


QUERIES = [
    {},
    {"newest_first": True},
    {"since": at(START + 3)},
    {"until": at(START + 3), "newest_first": True},
    {"connection": "rare"},
    {"connection": "unknown", "newest_first": True},
    {"link": "ab"},
    {"link": "cd", "newest_first": True},
    {"actor": "rare", "newest_first": True},
    {"link": "ab", "actor": "bob"},  # Each is common, and they never meet.
    {"connection": "rare", "actor": "bob"},
    {"connection": "rare", "link": "cd", "actor": "rare", "since": at(START), "newest_first": True},
]


def work_of(store, query):
    """For PostgreSQL, the rows that it looks at. For SQLite, the steps of its virtual machine."""
    raw = store._db.connection.driver_connection
    if hasattr(raw, "set_progress_handler"):
        steps = []
        raw.set_progress_handler(lambda: steps.append(1), 1)
        Reader(store, START).page(limit=5, **query)
        raw.set_progress_handler(None, 1)
        return len(steps)

    def rows_read():
        with store._transaction():
            raw.execute("SELECT pg_stat_force_next_flush()")
        with store._transaction():
            return raw.execute(
                "SELECT (SELECT sum(seq_tup_read)::int FROM pg_stat_user_tables) "
                "+ (SELECT sum(idx_tup_read)::int FROM pg_stat_user_indexes)"
            ).fetchone()[0]

    before = rows_read()
    Reader(store, START).page(limit=5, **query)
    return rows_read() - before


def test_a_page_takes_no_more_work_in_a_larger_history(store, db):
    if "://" in db:  # New statistics would change the plans halfway.
        for table in ("events", "event_index"):
            sql(db, f"ALTER TABLE {table} SET (autovacuum_enabled = off)")
    engine, seconds, work = JournaledEngine.on(store.load()), iter(range(10**6)), []
    engine.release(engine.connect(Request("C", "D", 1), id="rare").id)
    commit(store, engine, START, "rare")
    for turns in (10, 40):
        for actor, ends in [("alice", "AB"), ("bob", "BC")] * turns:
            churn(engine, 32, ends)
            commit(store, engine, START + next(seconds), actor)
        work.append([work_of(store, query) for query in QUERIES])

    assert sum(work[0]) > 0
    for query, small, large in zip(QUERIES, *work, strict=True):
        assert large <= small * 1.2 + 2, query
