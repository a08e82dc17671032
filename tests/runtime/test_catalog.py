"""Pages against a plain filter, whatever has happened, and what a page costs."""

import asyncio
from contextlib import suppress
from itertools import islice
from random import Random

import pytest

from lbag import Blocked, NetworkInUse, Request
from lbag.engine.connection import Connection
from lbag.engine.records.snapshots import describe_state
from lbag.engine.records.views import describe_link, describe_node
from lbag.network.lightpath import Lightpath
from lbag.runtime.listing import AtLeast
from lbag.runtime.service import Service
from lbag.store.errors import StoreError
from tests.support.networks import document, random_request, risky_network
from tests.support.servers import new_state
from tests.support.stores import HeldStore


class Abort(Exception):
    pass


def act(engine, random, now):
    ids = sorted(engine.connections)
    match random.randrange(12):
        case 0 | 1 if ids:
            engine.release(random.choice(ids), now=now)
        case 2 if ids:
            engine.confirm(random.choice(ids))
        case 3:
            status = random.choice(["up", "up", "down"])
            engine.set_link_status(random.choice(list(engine.links)), status)
        case 4:
            status = random.choice(["up", "up", "down"])
            engine.set_node_status(random.choice(list(engine.nodes)), status)
        case 5:
            drain = random.sample(list(engine.links), random.randrange(2))
            engine.reoptimize(drain_links=drain, hold_seconds=random.choice([None, 5]), now=now)
        case 6:
            engine.expire(now)
        case 7 if random.random() < 0.3:
            network = engine.network
            random.shuffle(network.links)
            network.capacity = random.randint(4, 6)
            with suppress(NetworkInUse):
                engine.replace_network(network)
        case _:
            request = random_request(
                random,
                engine,
                hold_seconds=random.choice([None, None, 8]),
                protection=random.choice(["none", "none", "dedicated"]),
                bidirectional=random.random() < 0.2,
            )
            with suppress(Blocked):
                engine.connect(request, now=now)


def rows_of(state):
    """For each list, each item's position and id, and what it matches, from what a user sees."""
    snapshot, network = describe_state(state), state.network
    lightpaths = snapshot["lightpaths"]
    rows = {"connections": [], "lightpaths": [], "links": [], "nodes": []}

    def add(name, position, view, fields, **more):
        rows[name].append((position, view["id"], {f: [view[f]] for f in fields.split()} | more))

    for c in snapshot["connections"]:
        ridden = [lp for lp in lightpaths if c["id"] in lp["connections"]]
        links, ids = [h["link"] for lp in ridden for h in lp["hops"]], [lp["id"] for lp in ridden]
        add("connections", c["revision"], c, "source destination state", link=links, lightpath=ids)
    for lp in lightpaths:
        links, least = [h["link"] for h in lp["hops"]], list(map(AtLeast, range(lp["free"] + 1)))
        add("lightpaths", int(lp["id"][3:]), lp, "source destination", link=links, free=least)
    for at, link in enumerate(describe_link(network, link) for link in network.links.values()):
        add("links", at, link, "status", node=[link["source"], link["target"]], srlg=link["srlgs"])
    for at, node in enumerate(describe_node(network, node) for node in network.nodes):
        add("nodes", at, node, "status", conversion=[node["conversion"]["kind"]])
    return rows


def check_pages(sequencer, random):
    for name, rows in rows_of(sequencer.engine.state).items():
        listing = getattr(sequencer.catalog, name)
        assert [item.id for _, item in listing.after(-1)] == [id for _, id, _ in rows]
        for _ in range(6 if rows else 0):
            after, wanted = random.choice([-1, -1, random.choice(rows)[0]]), {}
            for field in random.sample(list(rows[0][2]), random.randint(1, 2)):
                if values := random.choice(rows)[2][field]:
                    wanted[field] = random.choice(values)
            assert [(at, item.id) for at, item in listing.after(after, **wanted)] == [
                (at, id)
                for at, id, matched in rows
                if at > after and all(value in matched[field] for field, value in wanted.items())
            ]
    live = sequencer.engine.connections
    assert all(live[c.id] is c for _, c in sequencer.catalog.connections.after(-1))


@pytest.mark.parametrize("seed", range(12))
def test_pages_agree_with_a_plain_filter(db, seed):
    random = Random(seed)

    def some_changes(engine, now):
        with suppress(Abort), engine.atomic():
            for _ in range(random.randint(1, 4)):
                act(engine, random, now)
            if random.random() < 0.2:
                raise Abort

    async def scenario(sequencer):
        for now in range(60):
            store.broken = {"write"} if random.random() < 0.05 else set()
            with suppress(StoreError):
                await sequencer.write(lambda engine, now=now: some_changes(engine, now))
            await sequencer.read(lambda _: check_pages(sequencer, random))

    with HeldStore(db) as store:
        store.go.set()
        store.create(new_state(risky_network(random)))
        asyncio.run(scenario(Service().new_sequencer(store, store.load())))


@pytest.mark.parametrize(
    "path",
    [
        "connections?cursor=250",
        "connections?source=B",
        "connections?state=reserved",
        "connections?link=B_C",
        "connections?lightpath=lp-3",
        "connections?link=A_B&destination=B&state=active&cursor=200",
        "lightpaths?cursor=60",
        "lightpaths?min_free=1",
        "lightpaths?link=B_C&source=B",
    ],
)
def test_a_page_looks_at_no_more_than_it_shows(client, http, monkeypatch, path):
    links = [("AB", {"id": "A_B"}), ("BC", {"id": "B_C"})]
    client.replace_network(document(links, wavelengths=80, transceivers=80))
    client.batch([{"connect": {"source": "A", "destination": "B", "bandwidth": 1}}] * 300)
    http.get(f"/v1/{path}")
    client.connect("B", "C", 1, hold_seconds=60)
    seen = set()

    def spy(item, name):
        seen.add(item)
        return object.__getattribute__(item, name)

    kind = Connection if path.startswith("connections") else Lightpath
    monkeypatch.setattr(kind, "__getattribute__", spy, raising=False)

    items = http.get(f"/v1/{path}&limit=5").json()["items"]

    assert 0 < len(items) == len(seen) <= 5


def test_an_id_that_is_used_again_takes_its_new_place(db):
    def first(engine):
        for id in "ab":
            engine.connect(Request("Seattle", "Boulder", 1), id=id)

    def again(engine):
        engine.release("a")
        engine.connect(Request("Seattle", "Boulder", 1), id="a")

    async def scenario(sequencer):
        for change, expected in ((first, [(1, "a"), (2, "b")]), (again, [(2, "b"), (4, "a")])):
            await sequencer.write(change)
            found = islice(sequencer.catalog.connections.after(-1, source="Seattle"), 9)
            assert [(at, connection.id) for at, connection in found] == expected

    with HeldStore(db) as store:
        store.go.set()
        store.create(new_state())
        asyncio.run(scenario(Service().new_sequencer(store, store.load())))
