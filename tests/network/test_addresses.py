"""Router ids and interface ids: who gets which, and that they last."""

import json
import pickle
from ipaddress import IPv4Address
from random import Random

import pytest
from openpyxl import Workbook
from pydantic import ValidationError

from lbag import Engine, load_network
from lbag.engine.engine import state_of, trial
from lbag.engine.journaled import JournaledEngine
from lbag.formats.networks.writers import as_graphml, as_node_link
from lbag.store.store import Store
from lbag_client.models import NetworkDocument, Snapshot
from tests.support.stores import fill, save


def document(nodes="ABC", links=("AB", "BC"), **more):
    """`more` has further fields, by a node's name or a link's two."""
    return NetworkDocument(
        wavelengths=2,
        capacity=2,
        nodes=[{"id": id, "transmitters": 1, "receivers": 1, **more.get(id, {})} for id in nodes],
        links=[{"id": id, "source": id[0], "target": id[1], **more.get(id, {})} for id in links],
    )


def book(engine):
    return state_of(engine).network.addresses.book


def test_both_ends_of_a_link_are_found_and_only_one_leaves_a_one_way_link():
    named = document(
        B={"router_id": "10.0.0.1"}, BC={"bidirectional": False, "target_interface_id": 1}
    )
    network = state_of(Engine(named)).network
    addresses, (a, b, c) = network.addresses, map(IPv4Address, ("10.0.0.2", "10.0.0.1", "10.0.0.3"))
    ab, bc = network.links.values()

    assert list(map(addresses.router_id, network.nodes)) == [a, b, c]
    assert list(map(addresses.node_at, (a, b, c, c + 1))) == [*network.nodes, None]
    assert list(map(addresses.interface_of, network.bundles)) == [1, 2, 3]
    ends = (a, 1), (b, 2), (b, 3), (c, 1), (a, 2), (c + 1, 1)
    assert [addresses.link_at(*end) for end in ends] == [ab, ab, bc, bc, None, None]
    assert [addresses.bundle_at(*end) for end in ends] == [*network.bundles, None, None, None]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"A": {"router_id": "10.0.0"}}, "an IPv4 address"),
        ({"A": {"router_id": "0.0.0.0"}}, "other than 0.0.0.0"),
        ({"A": {"router_id": "1.1.1.1"}, "C": {"router_id": "1.1.1.1"}}, "'A' has 1.1.1.1 too"),
        ({"AB": {"source_interface_id": 0}}, "source_interface_id"),
        ({"AB": {"target_interface_id": 2**32}}, "target_interface_id"),
        (
            {"AB": {"target_interface_id": 7}, "BC": {"source_interface_id": 7}},
            "link 'AB' has interface 7 of 'B' too",
        ),
    ],
)
def test_a_bad_address_is_refused(more, message):
    with pytest.raises(ValidationError, match=message):
        document(**more)


def test_over_random_edits_only_a_named_address_displaces_one_and_none_comes_back():
    random, engine = Random(1), Engine(document())
    before, ever = {}, set()
    for _ in range(200):
        nodes = random.sample("ABCDEF", random.randint(3, 6))
        links = random.sample([a + b for a in nodes for b in nodes if a < b], 3)
        router, interface = f"10.0.0.{random.randint(1, 250)}", random.randint(1, 500)
        if before and random.random() < 0.3:
            router = book(engine).router_ids.get(nodes[1], router)
        more = {nodes[0]: {"router_id": router}, links[0]: {"source_interface_id": interface}}
        named = {nodes[0]: router, (links[0], links[0][0]): (links[0][0], interface)}

        engine.replace_network(document(nodes, links, **more))

        now = book(engine).router_ids | {
            (link, node): (node, number)
            for link, ends in book(engine).interface_ids.items()
            for node, number in ends.items()
        }
        assert len(set(now.values())) == len(now) == len(nodes) + 6
        for holder, address in now.items():
            if holder in named:
                assert address == named[holder]
            elif holder in before and before[holder] not in named.values():
                assert address == before[holder]
            else:
                assert address not in ever
        before = now
        ever.update(now.values())


def test_they_outlast_a_snapshot_a_copy_and_an_undo_in_format_1():
    engine = Engine(document())
    engine.replace_network(document("ABCD", ("AB", "BC", "CD")))
    assert "addresses" not in engine.snapshot().model_dump()
    engine.replace_network(document("CBA"))
    kept = book(engine)
    with trial(engine):
        engine.replace_network(document("EAB", ["AB"]))
    saved = engine.snapshot().model_dump_json()
    restored = Engine.from_snapshot(Snapshot.model_validate_json(saved, strict=True))

    assert (json.loads(saved)["format"], saved.count('"router_id"')) == (1, 0)
    for each in (engine, restored, pickle.loads(pickle.dumps(engine))):
        assert book(each).model_dump() == kept.model_dump()
        each.replace_network(document("CBAE"))
        assert book(each).router_ids["E"] == "10.0.0.5"
    assert Engine(document(A={"router_id": "10.0.0.1"})).snapshot().format == 2


@pytest.mark.parametrize("kind", ["sqlite", "postgres"])
def test_they_outlast_a_restart(kind, request, db):
    location = fill(
        request.getfixturevalue("postgres").new_database() if kind == "postgres" else str(db)
    )
    with Store(location) as store:
        engine = JournaledEngine.on(store.load())
        first, network = book(engine), engine.network
        network.nodes.reverse()
        network.links.reverse()
        engine.replace_network(network)
        save(store, engine)

    with Store(location) as store:
        assert store.load().network.addresses.book.model_dump() == first.model_dump()


def test_the_service_shows_them_everywhere_but_in_the_document(client, http, lbag):
    client.replace_network(document(C={"router_id": "192.0.2.3"}))

    assert [node.router_id for node in client.nodes()] == ["10.0.0.15", "10.0.0.16", "192.0.2.3"]
    assert (client.link("BC").source_interface_id, client.link("BC").target_interface_id) == (
        45,
        46,
    )
    assert http.get("/v1/network").text.count("_id") == 1
    assert client.state().addresses.router_ids["A"] == "10.0.0.15"
    last_row = lbag("links", "--addresses")[1].splitlines()[-1]
    assert last_row.split() == ["BC", "B", "10.0.0.16", "45", "C", "192.0.2.3", "46"]


@pytest.mark.parametrize(("suffix", "write"), [("json", as_node_link), ("graphml", as_graphml)])
@pytest.mark.parametrize("both_ways", [True, False])
def test_a_graph_file_keeps_them(tmp_path, suffix, write, both_ways):
    named = document(
        A={"router_id": "192.0.2.1"},
        AB={"source_interface_id": 7},
        BC={"source_interface_id": 8, "target_interface_id": 9, "bidirectional": both_ways},
    )
    (file := tmp_path / f"network.{suffix}").write_text(write(named))

    assert load_network(file).model_dump() == named.model_dump()


def test_a_sheet_of_sites_can_give_router_ids(tmp_path):
    workbook = Workbook()
    for name, rows in {
        "Links": [("From", "To", "km"), ("A", "B", 10)],
        "Sites": [("Site", "Router ID"), ("A", "192.0.2.1"), ("B", None)],
    }.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(file := tmp_path / "network.xlsx")

    assert [node.router_id for node in load_network(file).nodes] == ["192.0.2.1", None]
