"""The console on networks with a grid, modes and duplex lightpaths."""

from contextlib import suppress
from random import Random

import pytest
from playwright.sync_api import expect

from lbag_client import Blocked
from tests.support.console import MARKUP, find, opened, press
from tests.support.networks import converts
from tests.support.optical import FIXED, FLEX, MODES, with_band

FOLLOW_THE_EVENTS = """async ([snapshot, last]) => {
  const [{ Model }, { events }] = await Promise.all(
    ["model", "api"].map((name) => import(`./console/${name}.js`)));
  const model = new Model(snapshot);
  if (model.revision < last)
    for await (const event of events(model.revision))
      if (!model.apply(event) || model.revision === last) break;
  const each = (items, of) => Object.fromEntries([...items].map(([id, item]) => [id, of(item)]));
  return {
    free: each(model.links, (link) => link.lit.map((lit) => link.channels - lit)),
    transceivers: each(model.nodes, (node) => [node.sending, node.receiving]),
    fullness: each(model.lightpaths, (lightpath) => model.fullness(lightpath)),
  };
}"""


def ask(page, source, destination, size=""):
    page.get_by_label("Rate or Gb/s").fill(size)
    page.keyboard.press("Tab")
    page.locator("[name=source]").select_option(source)
    page.locator("[name=destination]").select_option(destination)


def offered_rates(page):
    return page.locator("#rates option").all_text_contents()


def slots_of(block, in_view):
    """Where it is drawn, measured on the screen."""
    box, band = block.bounding_box(), block.locator("..").bounding_box()
    middle = (box["x"] + box["width"] / 2 - band["x"]) / band["width"] * in_view
    return pytest.approx(middle, abs=0.2)


@pytest.mark.parametrize("duplex", [True, False])
def test_its_books_agree_with_the_service(url, client, http, duplex, page):
    links = ["AB", ("BC", {"fibers": 2}), ("CD", {"reserved_wavelengths": [3, 4]}), "DA", "AC"]
    network = with_band(FLEX, links, duplex=duplex, wavelengths=40)
    network["nodes"][1] |= converts("full")
    client.replace_network(network)
    empty, random = http.get("/v1/state").json(), Random(1)
    for _ in range(60):
        with suppress(Blocked):
            connection = client.connect(
                *random.sample("ABCD", 2),
                rate=random.choice(["10GE", "100GE", "400GE"]),
                bidirectional=random.random() < 0.3,
                protection=random.choice(["none", "none", "dedicated"]),
            )
            if random.random() < 0.3:
                client.release(connection.id)
    for status in ("down", "up"):
        client.set_link_status("AC", status)
    client.reoptimize()
    now = http.get("/v1/state").json()
    opened(page, url)

    for snapshot in (empty, now):
        assert page.evaluate(FOLLOW_THE_EVENTS, [snapshot, now["revision"]]) == {
            "free": {k.id: [way.free_channels for way in k.directions] for k in client.links()},
            "transceivers": {
                n.id: [20 - n.free_transmitters, 20 - n.free_receivers] for n in client.nodes()
            },
            "fullness": {
                p.id: f"{(p.capacity - p.free) * 1.25:g} of {p.capacity * 1.25:g} Gb/s"
                for p in client.lightpaths()
            },
        }


def test_a_path_shows_its_slots_modes_and_regeneration(url, client, page):
    modes = [MODES[0], MODES[1] | {"id": MARKUP}]
    links = [("AB", {"reserved_wavelengths": [0, 1, 2, 3]}), "BC"]
    client.replace_network(with_band(FLEX, links, modes=modes))
    opened(page, url)
    page.get_by_text("Protection and constraints").click()
    page.get_by_label("Assignment").select_option("first-fit")
    page.get_by_label("Wavelength service").check()

    ask(page, "A", "C", "400")

    spectrum = page.locator("#answer + .spectrum")
    expect(spectrum.locator("h4")).to_have_text(
        [f"Path · new · {MARKUP}", f"■ Regenerated at B · new · {MARKUP}"]
    )
    expect(page.locator("#answer")).to_contain_text("191.3875 THz, 75 GHz (n -274, m 6)")
    assert [slots_of(block, 384) for block in spectrum.locator(".block.own").all()] == [7, 3]
    assert slots_of(spectrum.locator(".axis text", has_text="193.0"), 384) == 136
    spectrum.locator(".block.reserved").hover()
    expect(spectrum.locator(".readout")).to_have_text("Reserved: 191.3\u2013191.35 THz")

    press(page, "Commit")
    expect(page.locator("tbody tr")).to_contain_text(["AC400active"])
    expect(page.locator("#details .block.own")).to_have_count(2)
    assert [lightpath.grooming for lightpath in client.lightpaths()] == [False, False]
    assert page.locator("img").count() == 0


def test_a_link_has_a_strip_for_each_fiber_and_the_keyboard_is_enough(url, client, page):
    client.replace_network(with_band(FLEX, [("AB", {"fibers": 2})], wavelengths=1024))
    client.reserve_wavelengths("AB", range(3, 1000))
    for id, ends in (("low", "AB"), ("high", "BA"), ("next", "AB")):
        client.connect(
            *ends, rate="100GE", id=id, assignment="first-fit", constraints={"modes": ["100G"]}
        )
    opened(page, url)
    find(page, "AB")
    details = page.locator("#details")
    readout = details.locator(".readout")
    expect(details.locator(".strip")).to_have_count(2)
    expect(details).to_contain_text("A ⇄ B: 9 of 54 slots lit")

    details.get_by_label("Widen the spectrum shown").focus()
    page.keyboard.press("Tab")
    expect(readout).to_contain_text("191.31875 THz, 37.5 GHz (n -285, m 3) · lp-1 · 100G")
    for key in "++++":
        page.keyboard.press(key)
    expect(details.locator(".spectrum-tools")).to_contain_text("191.3\u2013192.1 THz")
    for key in ("ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    expect(readout).to_contain_text("203.81875 THz")
    expect(details.locator(".block:focus")).to_be_in_viewport()
    client.release("low")
    expect(details).to_contain_text("6 of 54 slots lit")
    page.keyboard.press("Enter")

    expect(details.locator("h2")).to_have_text("Lightpath lp-3")
    expect(page.locator("#route-layer .route")).to_have_count(1)
    press(details, "next")
    expect(details).to_contain_text("100 Gb/s · active")


def test_a_fixed_grid_has_channel_numbers_and_a_strip_each_way(url, client, page):
    client.replace_network(with_band(FIXED, [("AB", {"reserved_wavelengths": list(range(41))})]))
    for _ in range(2):
        client.connect("A", "B", rate="100GE")
    opened(page, url)
    find(page, "AB")
    details = page.locator("#details")

    expect(details.locator(".rider b")).to_have_text(["C34, 193.4 THz", "H34, 193.45 THz"])
    expect(details.get_by_role("group", name="B → A").locator(".lit")).to_have_count(0)
    assert slots_of(details.locator(".axis text", has_text="193.5"), 96) == 43.5
    details.get_by_role("button", name="H34").click()
    expect(details.locator("h2")).to_have_text("Lightpath lp-2")


def test_the_form_offers_what_the_network_takes(url, client, page):
    opened(page, url)
    page.get_by_text("Protection and constraints").click()
    assert offered_rates(page) == ["OC-3", "OC-12", "OC-48"]
    expect(page.locator("[name=mode]")).to_be_hidden()
    page.get_by_label("Both directions").check()

    client.replace_network(with_band(FLEX))
    expect(page.get_by_label("Both directions")).to_be_hidden()
    assert offered_rates(page) == ["1GE", "10GE", "25GE", "40GE", "100GE", "200GE", "400GE"]
    for rate in offered_rates(page):
        client.compute("A", "B", rate=rate)
    page.locator("[name=mode]").select_option("100G")
    assert offered_rates(page)[-1] == "100GE"
    page.locator("[name=mode]").select_option("400G")
    page.get_by_label("Assignment").select_option("least-loss")
    ask(page, "A", "B")
    press(page, "Commit")
    expect(page.locator("tbody tr")).to_contain_text(["AB100active"])
    [connection] = client.connections()
    assert (connection.request.constraints.modes, connection.path.reverse) == (["400G"], None)

    client.release(connection.id)
    client.replace_network(with_band(FIXED, [("AB", {"length_km": None})]))
    expect(page.get_by_label("Most km")).to_be_hidden()
    expect(page.locator("[value=sp]")).to_have_js_property("disabled", True)
