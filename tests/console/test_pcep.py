"""PCEP peers, and what they book, in the console."""

import pytest
from playwright.sync_api import expect

from lbag.pcep import codec
from tests.support.console import MARKUP, opened, press
from tests.support.pcep import END_OF_SYNC, Peer, path_request, report, serving_pcep


@pytest.fixture
def pce(db):
    with serving_pcep(db) as pce:
        yield pce


def test_a_peer_is_listed_and_the_name_of_its_lsp_stays_text(pce, page):
    opened(page, pce.url)
    expect(page.locator("#peers-tab")).to_be_hidden()

    with Peer(pce.port, "127.0.0.2") as peer:
        peer.open(stateful=True).send(END_OF_SYNC)
        peer.send(report(MARKUP, peer.ask(path_request(1)).first(codec.ExplicitRoute)))

        press(page.locator("#connections"), f"{MARKUP}@127.0.0.2")
        expect(page.locator("#details")).to_contain_text(MARKUP)
        press(page.locator("#lists"), "History")
        expect(page.locator("#history")).to_contain_text(MARKUP)
        expect(page.locator("img")).to_have_count(0)

        press(page, "PCEP")
        cells = page.locator("#peers td")
        expect(cells).to_contain_text(["127.0.0.2", "up, stateful", ":", "1", "0", "2", "0"])
    expect(page.locator("#shown")).to_have_text("0 sessions")
    expect(cells).to_have_count(0)
