"""Labels, pinning, permanent lightpaths, outages, maintenance and history in the console."""

import pytest
from playwright.sync_api import expect

from lbag.api.access import Access
from lbag.api.tokens import Token
from lbag_client import Client
from tests.console.test_console import only_failed_loads, preview
from tests.support.console import MARKUP, find, opened, press
from tests.support.networks import document
from tests.support.optical import optical
from tests.support.servers import serving

DUCT, FAR = {"srlgs": ["duct 7"]}, {"length_km": 500}
KEY = "<img>Customer"
NETWORK = document([("AB", DUCT), ("AC", DUCT), "BC", ("AD", FAR), ("BD", FAR)])


@pytest.fixture
def circuits(client):
    client.replace_network(NETWORK)
    client.connect("A", "B", 1, id="K1", labels={"Customer": MARKUP}, pinned=True, policy="sp")
    client.connect("A", "B", 2, id="K2", labels={"Customer": "City Library"}, policy="sp")


def parts(page):
    return page.locator("#details"), page.locator("tbody tr"), page.get_by_role("dialog")


def fill_label(within, row, key, value):
    within.get_by_label("Label key").nth(row).fill(key)
    within.get_by_label("Label value").nth(row).fill(value)


def test_labels_and_pinning_are_given_edited_and_searched(url, client, circuits, page):
    page.context.new_cdp_session(page).send(
        "Emulation.setTimezoneOverride", {"timezoneId": "Asia/Tokyo"}
    )
    opened(page, url)
    (details, rows, dialog), form = parts(page), page.locator("#request")
    preview(page, "C", "D", "1")
    page.get_by_text("Id, labels and pinning").click()
    form.get_by_label("Connection id").fill("K3")
    form.get_by_label("Pinned").check()
    press(form, "Add a label")
    fill_label(form, 0, "a=b", MARKUP)
    fill_label(form, 1, "__proto__", "old")
    press(page, "Commit")
    expect(page.locator("#answer")).to_contain_text("without '='")
    fill_label(form, 0, KEY, MARKUP)
    press(page, "Commit")

    expect(details.locator(".tag")).to_have_text([f"{KEY} {MARKUP}", "__proto__ old"])
    expect(details).to_contain_text("active, pinned")
    expect(details).to_contain_text("Created 2027-01-15 17:00:00")  # The clock is at 08:00 UTC.

    press(details, "Edit labels…")
    client.update_connection("K3", labels={KEY: "set meanwhile"})
    fill_label(dialog, 1, KEY, "twice")
    press(dialog, "Save")
    expect(dialog).to_contain_text("two labels with the key")
    fill_label(dialog, 1, "Ticket", "4711")
    press(dialog, "Save")
    press(details, "Unpin")
    expect(details.get_by_role("button", name="Pin", exact=True)).to_be_visible()
    edited = client.connection("K3")
    assert (edited.labels, edited.pinned) == ({KEY: "set meanwhile", "Ticket": "4711"}, False)

    for words, id in (("city libr", "K2"), ("ticket=4711", "K3"), ("k1", "K1"), ("pinned", "K1")):
        page.get_by_label("Filter connections").fill(words)
        expect(rows.get_by_role("button")).to_have_text([id])
    press(rows, "K1")
    press(details, "Release…")
    assert page.locator("img").count() == 0
    assert client.stats().connections == 3
    press(dialog, "Release")
    expect(rows).to_have_count(0)
    only_failed_loads(page)


def test_a_duct_is_tried_cut_and_repaired_as_one_change(url, client, circuits, page):
    opened(page, url)
    details, rows, dialog = parts(page)
    before = client.stats().revision
    find(page, "AB")
    press(details, "duct 7")
    expect(dialog).to_contain_text(f"K1 A → B: pinned, and down until the repairCustomer {MARKUP}")
    expect(dialog).to_contain_text("K2 A → B: reroutedCustomer City Library")
    for link, answer in (("AX", "there is no link 'AX'"), ("AD", "K2 A → B: down, with no path")):
        dialog.get_by_label("Links").fill(link)
        page.keyboard.press("Enter")
        expect(dialog).to_contain_text(answer)
        assert dialog.get_by_role("button", name="Cut", exact=True).is_enabled() == (link == "AD")
        press(dialog, f"Remove: link {link}")
    assert client.stats().revision == before
    press(dialog, "Cut")

    expect(page.locator(".mark.cut")).to_have_count(2)
    expect(details).to_contain_text("After the failure")
    assert (client.stats().revision, client.state().down_links) == (before + 1, ["AB", "AC"])
    expect(page.locator("#summary")).to_contain_text("2 lightpaths, 1 down · 2 connections, 1 down")
    press(rows, "K1")
    expect(details).to_contain_text("It is pinned, so it keeps its path")
    expect(page.locator("#route-layer .route.down")).to_have_count(1)

    press(page, "Outage…")
    dialog.get_by_label("Change").select_option("Repair")
    dialog.get_by_label("Ducts").fill("duct 7")
    page.keyboard.press("Enter")
    press(dialog, "Repair")
    expect(rows).to_contain_text(["active, pinned", "active"])
    assert page.locator("img").count() == 0
    only_failed_loads(page)


def test_maintenance_and_permanent_lightpaths_are_set_and_followed(url, client, circuits, page):
    opened(page, url)
    details, rows, dialog = parts(page)
    snapshots, marked = [], page.locator("#map .maintenance")
    page.on("request", lambda sent: sent.url.endswith("/state") and snapshots.append(sent))
    find(page, "AB")
    press(details, "Start maintenance")
    expect(marked).to_have_attribute("data-link", "AB")
    expect(details).to_contain_text("Up, in maintenance")

    preview(page, "A", "B", "1")
    page.get_by_label("Policy").select_option("Shortest in km")
    press(page, "Light only…")
    press(dialog, "Light")
    expect(details).to_contain_text("A → C → Bλ0 · 0 of 4 units · permanent")
    client.connect("A", "B", 1, id="rider", policy="sp")
    press(details, "Put out")
    expect(details.get_by_role("alert")).to_contain_text("'rider'")
    client.release("rider")
    client.set_link_status("BC", "down")
    press(page, "Lightpaths")
    expect(rows).to_contain_text(["0 of 4 unitsdown, permanent", "3 of 4 unitsup"])
    client.set_maintenance("AB", False)
    expect(marked).to_have_count(0)
    assert snapshots == []

    client.set_maintenance("BD")
    page.reload()
    expect(marked).to_have_attribute("data-link", "BD")
    press(page, "Lightpaths")
    press(rows, "lp-2")
    press(details, "Put out")
    expect(rows).to_have_count(1)
    assert list(client.lightpaths(permanent=True)) == []
    only_failed_loads(page)


def test_an_import_shows_its_faults_and_mid_slot_channels(url, client, lbag, tmp_path, page):
    client.replace_network(optical([("AB", FAR)]))
    opened(page, url)
    (file := tmp_path / "circuits.csv").write_text(
        "Circuit;Rate;Route;Channel;Mode;Pinned\n"
        "K1;10GE;A > B;191.35;100G;yes\nK2;10GE;A > B;191.45;400G;yes\nK3;10GE;A > B;191.55;400G;no"
    )
    lbag("circuits", "import", file)

    expect(page.locator("#summary")).to_contain_text("3 lightpaths, 2 beyond reach")
    find(page, "AB")
    expect(page.locator("#details")).to_contain_text("191.35 THz, 37.5 GHz (n -280, m 3)")
    press(page.locator("#details"), "lp-3")
    expect(page.locator("#details")).to_contain_text("longer than its reach")


def test_history_is_live_and_a_reader_is_told_what_it_cannot_do(db, page):
    tokens = [Token(name, name != "viewer", f"{name}-secret") for name in ("ann", "bo", "viewer")]
    with (
        serving(db, access=Access(named_tokens=tokens)) as url,
        Client(url, token="ann-secret") as ann,
        Client(url, token="bo-secret") as bo,
    ):
        ann.replace_network(NETWORK)
        ann.connect("A", "B", 1, id="K1", labels={"Customer": MARKUP}, pinned=True, policy="sp")
        bo.batch({"connect": {"source": "A", "destination": "D", "bandwidth": 1}} for _ in "12")
        page.goto(url)
        details, rows, dialog = parts(page)
        page.get_by_role("textbox", name="Token").fill("viewer-secret")
        press(page, "Continue")

        press(rows, "K1")
        press(details, "Unpin")
        expect(dialog).to_contain_text("This token can only read")
        press(dialog, "Cancel")
        expect(details.get_by_role("alert")).to_contain_text("A change needs a token that can")

        press(details, "History")
        expect(rows).to_contain_text([f"annConnected K1 (Customer={MARKUP}): 1 unit on A → B"])
        bo.set_outage("down", srlgs=["duct 7"])
        ann.update_connection("K1", labels={"Customer": "Mill"})
        expect(rows).to_contain_text(
            [f"from “{MARKUP}” to “Mill”", "boCut link AB, link ACK1", "annConnected"]
        )
        [event] = ann.history(connection="K1", actor="bo")
        shown = rows.nth(1).locator("time").get_attribute("datetime")
        assert event.time.isoformat().startswith(shown.removesuffix("Z").rstrip("0"))

        find(page, "AD")
        press(details, "History")
        expect(rows).to_contain_text(["boConnected"] * 2)
        for index in range(30):
            bo.update_connection("K1", labels={"Try": str(index)})
        page.get_by_label("Changes to this link").fill("")
        page.get_by_label("Changes by this actor").fill("bo")
        expect(rows).to_have_count(25)
        press(page, "Show older")
        expect(rows).to_have_count(33)
        assert page.locator("img").count() == 0
        page.close()
    only_failed_loads(page)
