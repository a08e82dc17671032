"""The console, in a real browser against a real service."""

import re

import pytest
from playwright.sync_api import expect

from lbag import Equipment, load_network
from lbag.api.access import Access
from lbag_client import Client
from tests.support.console import MARKUP, find, opened, press
from tests.support.networks import converts, document, only
from tests.support.servers import free_port, run_lbag, server_process, serving


def node(page, name):
    return page.locator("#map").get_by_role("button", name=name, exact=True)


def preview(page, source, destination, size):
    page.get_by_label("Rate or units").fill(size)
    for name in (source, destination):
        node(page, name).locator("circle").click()


def only_failed_loads(page):
    """The browser itself logs each request that is refused or goes unanswered."""
    page.errors[:] = [error for error in page.errors if "Failed to load resource" not in error]


def test_connect_block_cut_restore_and_release(url, client, page):
    links = [(("A", MARKUP), {"id": "direct/1"}), "AC", (("C", MARKUP), {})]
    client.replace_network(document(links, wavelengths=1, transceivers=1))
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    opened(page, url)
    answer, details, rows = (page.locator(part) for part in ("#answer", "#details", "tbody tr"))
    expect(page.locator("#empty")).to_contain_text(f"lbag traffic --url {url}")

    preview(page, "A", MARKUP, "3")
    expect(answer).to_contain_text(f"New lightpath on λ0A → {MARKUP}")
    assert client.stats().connections == 0
    press(page, "Commit")
    expect(rows).to_contain_text([MARKUP])
    [connection] = client.connections()

    preview(page, "A", MARKUP, "1")
    expect(answer).to_contain_text("Existing lightpath lp-1")
    preview(page, "A", "C", "OC-12")
    expect(answer).to_contain_text("Blocked: out of transceivers")
    expect(answer).to_contain_text("Marked with ! on the map: A")
    expect(page.locator(".mark.blame")).to_have_count(1)
    expect(page.get_by_role("button", name="Commit")).to_be_disabled()

    find(page, "direct/1")
    expect(details).to_contain_text(f"λ0 lp-1, A → {MARKUP}, 3 of 4 units{connection.id}")
    dialog = page.get_by_role("dialog")
    for choice, status in (("Cancel", "up"), ("Cut", "down")):
        press(page, "Cut link…")
        expect(dialog).to_contain_text("1 connection (3 units) rerouted")
        press(dialog, choice)
        expect(details).to_contain_text(f"{status.title()} · 100 km")
        assert client.link("direct/1").status == status
    expect(details).to_contain_text("After the failure")

    client.set_link_status("AC", "down")
    expect(rows).to_contain_text(["down"])
    press(page, "Repair link…")
    expect(dialog).to_contain_text("restored")
    press(dialog, "Repair")
    expect(rows).to_contain_text(["active"])

    press(rows, connection.id)
    expect(page.locator("#route-layer .route")).to_have_count(1)
    press(page, "Release")
    expect(page.locator("#empty")).to_be_visible()
    assert client.stats().connections == page.locator("img").count() == 0
    assert all(each.startswith(url) for each in requested)


def test_conversion_constraints_and_protection(url, client, page):
    links = [("AB", only(0, of=2)), ("BC", only(1, of=2)), "AD", "DE", "EC"]
    client.replace_network(document(links, nodes={"B": converts("full")}))
    opened(page, url)
    answer = page.locator("#answer")

    page.get_by_label("Policy").select_option("Fewest hops")
    preview(page, "A", "C", "1")
    expect(answer).to_contain_text("B (◆ converts to λ1)")
    page.get_by_text("Protection and constraints").click()
    page.get_by_label("Dedicated backup").check()
    expect(answer).to_contain_text("Backup: 1 lightpath, 300 km")
    page.get_by_label("Avoid nodes").fill("E")
    page.keyboard.press("Enter")
    expect(answer).to_contain_text("there is no disjoint backup")
    press(page, "Remove: not node E")
    press(page, "Commit")

    expect(page.locator("tbody tr")).to_contain_text(["active, protected"])


def test_a_path_that_is_taken_meanwhile_is_previewed_again(url, client, page):
    client.replace_network(document(["AB"]))
    opened(page, url)
    preview(page, "A", "B", "4")
    expect(page.locator("#answer")).to_contain_text("λ0")
    client.connect("A", "B", 4)

    press(page, "Commit")

    expect(page.locator("#answer")).to_contain_text(re.compile("taken meanwhile.*λ1"))
    assert client.stats().connections == 1


def test_the_keyboard_is_enough(url, client, page):
    opened(page, url)
    page.get_by_role("button", name="Fit").focus()

    for key in ("Tab", "Enter", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#commit")).to_be_enabled()
    for _ in range(8):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")

    expect(page.locator("tbody tr")).to_contain_text(["Seattle"])


def test_it_keeps_up_with_traffic_and_its_books_agree(page, db):
    with server_process("--db", db) as server, Client(server.url) as client:
        client.replace_network(load_network("nsf", equipment=Equipment(wavelengths=4)))
        opened(page, server.url)
        page.get_by_label("Show lightpaths").check()
        for target in ("Atlanta", "Houston", "Ithaca"):
            client.connect("Seattle", target, 4, id=f"to {target}", protection="dedicated")
        run_lbag("traffic", "--url", server.url, "--load", 300, "--requests", 1500)
        stats = client.stats()

        expect(page.locator("#summary")).to_contain_text(
            f"{stats.lightpaths} lightpaths · 3 connections · revision {stats.revision}"
        )
        expect(page.locator("#blocking-chart")).to_contain_text(re.compile("[1-9].*% since"))
        find(page, "Seattle")
        used = 24 - client.node("Seattle").free_transmitters
        expect(page.locator("#details")).to_contain_text(f"Transmitters: {used} of 24")
        page.get_by_label("Filter connections").fill("ithaca")
        expect(page.locator("tbody tr")).to_have_count(1)
        page.close()


def test_it_says_when_the_service_is_gone_and_comes_back(page, db):
    options = "--db", db, "--port", free_port()
    with server_process(*options) as server:
        opened(page, server.url)
    expect(page.get_by_role("alert")).to_contain_text("The service is gone")

    with server_process(*options) as server, Client(server.url) as client:
        client.connect("Seattle", "Boulder", 1)
        expect(page.locator("tbody tr")).to_have_count(1)
        expect(page.locator("#outage")).to_be_hidden()
        page.close()
    only_failed_loads(page)


def test_it_asks_for_a_token_and_for_a_stronger_one(page, db):
    def sign_in(reason, token):
        expect(page.get_by_role("dialog")).to_contain_text(reason)
        page.get_by_role("textbox", name="Token").fill(token)
        press(page, "Continue")

    with serving(db, access=Access("writer", "reader")) as url:
        page.goto(url)
        sign_in("needs a token", "wrong")
        sign_in("was refused", "reader")
        preview(page, "Seattle", "Boulder", "1")
        press(page, "Commit")
        sign_in("can only read", "writer")
        expect(page.locator("tbody tr")).to_have_count(1)
        page.close()
    only_failed_loads(page)


def test_500_nodes_can_be_searched_zoomed_and_dragged(url, client, page):
    opened(page, url)
    client.replace_network(load_network("topohub:gabriel/500/0"))
    expect(page.locator("#map").get_by_role("button")).to_have_count(500)

    def place():
        page.evaluate("new Promise(requestAnimationFrame)")
        box = node(page, "R77").locator("circle").bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    find(page, "r77")
    x, y = place()
    frame = page.locator("#map").bounding_box()
    assert x == pytest.approx(frame["x"] + frame["width"] / 2, abs=2)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y + 40, steps=3)
    page.mouse.up()
    assert place() == pytest.approx((x + 60, y + 40), abs=2)
    expect(page.get_by_role("combobox", name="From", exact=True)).to_have_value("")


def test_the_files_come_with_a_strict_policy(http):
    assert "default-src 'none'" in http.get("/").headers["Content-Security-Policy"]
    assert http.get("/console/main.js").headers["Content-Type"].startswith("text/javascript")
    assert http.get("/console/missing.js").status_code == 404


def test_an_event_source_that_reconnects_before_any_event_misses_nothing(db, page):
    options = "--db", db, "--port", free_port()
    with server_process(*options) as server:
        page.goto(f"{server.url}/healthz")
        page.evaluate(
            """() => new Promise((opened) => {
              window.seen = [];
              const source = new EventSource("/v1/events");
              source.onmessage = () => seen.push("a frame that is no event");
              source.addEventListener("connection.created", (e) => seen.push(e.lastEventId));
              source.onopen = () => setTimeout(opened, 200);
            })"""
        )
    with serving(db) as elsewhere, Client(elsewhere) as client:
        client.connect("Seattle", "Boulder", 1)
    with server_process(*options):
        page.wait_for_function("seen.length", timeout=15_000)

        assert page.evaluate("seen") == ["1"]
    page.goto("about:blank")
    only_failed_loads(page)


@pytest.mark.parametrize("status", [None, 504])
def test_a_commit_whose_reply_is_lost_is_not_called_undone(url, client, status, page):
    def lose_the_reply(route):
        route.fetch()
        route.fulfill(status=status, body="<html>") if status else route.abort()

    opened(page, url)
    preview(page, "Seattle", "Boulder", "1")
    expect(page.get_by_role("button", name="Commit")).to_be_enabled()
    page.route("**/v1/batch", lose_the_reply, times=1)
    press(page, "Commit")

    expect(page.locator("#answer")).to_contain_text("may have been done", timeout=5_000)
    press(page, "Commit")
    expect(page.locator("#answer")).to_contain_text("Connected as")
    assert client.stats().connections == 1
    only_failed_loads(page)


def test_details_show_the_pcep_addresses(url, page):
    opened(page, url)

    node(page, "Palo Alto").locator("circle").click()
    expect(page.locator("#details")).to_contain_text("Router id 10.0.0.2")
    press(page.locator("#details"), "seattle_palo-alto")
    expect(page.locator("#details")).to_contain_text("Interface 1 at Seattle, and 2 at Palo Alto")
