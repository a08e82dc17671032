"""The page of `lbag plan --report`, in a browser."""

import json
from itertools import combinations

import pytest

from tests.support.console import MARKUP
from tests.support.networks import document


@pytest.fixture
def report(lbag, tmp_path, browser):
    """Opens the page for some demands, with scripts off, and gives it with the plan's JSON."""
    page, requests = browser.new_page(java_script_enabled=False), []
    page.on("request", lambda request: requests.append(request.url))

    def open_it(*demands, options=()):
        keys = "id", "source", "destination", "bandwidth"
        file, html = tmp_path / "next.json", tmp_path / "plan.html"
        file.write_text(json.dumps([dict(zip(keys, demand, strict=True)) for demand in demands]))
        status, printed, errors = lbag("plan", file, "--report", html, "--json", *options)
        assert status == 0, errors
        page.goto(html.as_uri())
        assert requests == [html.as_uri()]
        return page, json.loads(printed)

    yield open_it
    page.close()


def rows_of(page, section):
    return [
        " ".join(text.split()) for text in page.locator(f"#{section} tbody tr").all_inner_texts()
    ]


def test_it_shows_the_plan_and_keeps_names_as_text(client, report):
    links = [((MARKUP, "B"), {"id": f"{MARKUP}1"}), ("BC", {"id": "east"})]
    client.replace_network(document(links, transceivers=1) | {"name": f"</title>{MARKUP}"})
    client.connect(MARKUP, "B", 4, id=f"{MARKUP}2", pinned=True)

    page, _ = report(
        ("far", MARKUP, "C", 4), (MARKUP, MARKUP, "B", 3), options=["--label", f"k={MARKUP}"]
    )

    assert page.locator("img, script").count() == 0
    assert page.title() == f"Capacity plan for </title>{MARKUP}"
    assert rows_of(page, "buy") == [f"{MARKUP} 1 0 / 1 1 / 0 1", "In all 1"]
    assert page.locator("#blocked li").all_inner_texts() == [f"{MARKUP} {MARKUP} to B, 3 units"]
    assert rows_of(page, "links") == [
        f"{MARKUP}1 {MARKUP} to B 50% 100% 0 of 2 full, blocks 1 demand",
        "east B to C 0% 50% 1 of 2",
    ]
    assert rows_of(page, "cuts") == [
        f"{MARKUP}1 {MARKUP} to B 8 4 8 2 0 0 far, {MARKUP}2",
        "east B to C 4 0 4 1 0 0 far",
    ]
    assert page.locator("figure > svg path.full").count() == 1
    assert page.locator("svg .count").all_text_contents() == ["+1"]


def test_a_crowded_coast_keeps_all_its_names(client, report):
    page, _ = report(("x", "Princeton", "College Park", 480), ("y", "Ithaca", "Pittsburgh", 480))

    assert page.locator("svg .name").all_text_contents() == [n.id for n in client.network().nodes]


def at(latitude, longitude):
    return {"latitude": latitude, "longitude": longitude}


@pytest.mark.parametrize(
    "nodes",
    [
        {"Z": {}},
        dict.fromkeys("ABCD", at(50, 8)),
        {"A": at(35, 139), "B": at(21, -157), "C": at(-33, 151)},
        {name: at(index, 0) for index, name in enumerate("ABCD")},
    ],
    ids=["no coordinates, and an island", "one place", "some across the Pacific", "one meridian"],
)
def test_every_node_and_name_can_be_seen_on_the_map(client, report, nodes):
    client.replace_network(document(["AB", "BC", "CD", "DA", ("AB", {"id": "2"})], nodes=nodes))

    page, plan = report(("x", "A", "C", 1))

    frame = page.locator("figure > svg").bounding_box()
    boxes = [
        shape.bounding_box() for shape in page.locator("figure > svg :is(circle, .name)").all()
    ]
    assert len(boxes) == 2 * len(client.network().nodes)
    axes = ("x", "width"), ("y", "height")
    for box in boxes:
        assert all(0 < box[at] - frame[at] < frame[size] - box[size] for at, size in axes)
    for a, b in combinations(boxes[: len(boxes) // 2], 2):
        assert any(abs(a[at] - b[at]) > a[size] for at, size in axes)
    curves = {path.get_attribute("d") for path in page.locator("figure > svg path").all()}
    assert len(curves) == len(plan["links"])
