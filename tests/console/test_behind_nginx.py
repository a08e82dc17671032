"""The client, the commands, the console and the API's docs, under a prefix of a real nginx."""

import re
import ssl
from contextlib import contextmanager
from dataclasses import dataclass

import httpx
import pytest
import trustme
from playwright.sync_api import expect, sync_playwright

from lbag_client import Client, NotFound
from tests.console.test_console import preview
from tests.support.console import find, opened, press
from tests.support.networks import document
from tests.support.nginx import nginx
from tests.support.servers import ROOT, free_port, run_lbag, server_process, wait_until
from tests.support.tools import need

MANUAL = (ROOT / "docs" / "operations.md").read_text()
LOCATIONS = {
    "prefix removed": "location /pce/ { proxy_pass http://127.0.0.1:8000/; }",
    "prefix kept": "location /pce/ { proxy_pass http://127.0.0.1:8000; }",
    "as in the manual": re.search(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)[1],
}
# Each comes before whatever nginx could turn it into.
IDS = [
    *("a//1", "a/./1", "a/1", "a/../b", "../b", "../../../../b", "b", "/a", "a/", "a/.", "/", "-"),
    *("a/confirm", "a%2F1", "%2F", "%", "a?x", "?", "a#x", "#", "a ", " a", "a+b", "a;b", "a\\b"),
    *("Łódź", "a"),
]


@dataclass
class Site:
    url: str
    """With the prefix, as a program on this machine reaches it."""
    browsed: str
    direct: str
    trust: ssl.SSLContext


@contextmanager
def proxied(folder, locations, *, scheme="http", name="pce.test", told=True):
    port, authority, trust = free_port(), trustme.CA(), ssl.create_default_context()
    authority.configure_trust(trust)
    pem = folder / "tls.pem"
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    browsed = f"{scheme}://{name}:{port}/pce"
    with server_process("--db", folder / "db", *["--public-url", browsed] * told) as server:
        locations = locations.replace("http://127.0.0.1:8000", server.url)
        with nginx(folder, port, locations, pem if scheme == "https" else None):
            yield Site(f"{scheme}://127.0.0.1:{port}/pce", browsed, server.url, trust)


@pytest.fixture(scope="module", params=LOCATIONS)
def site(request, tmp_path_factory):
    scheme = "https" if request.param == "as in the manual" else "http"
    with proxied(tmp_path_factory.mktemp("nginx"), LOCATIONS[request.param], scheme=scheme) as site:
        yield site


@pytest.fixture(scope="module")
def browser():
    """It finds `pce.test` on loopback."""
    path = need("chromium", "chromium-browser", "google-chrome")
    flags = ["--host-resolver-rules=MAP pce.test 127.0.0.1", "--no-proxy-server"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=[*flags, "--ignore-certificate-errors"]
        )


def test_every_id_reaches_its_own_item(site):
    with Client(site.url, verify=site.trust) as pce:
        pce.replace_network(document([(("hub", id), {"id": id}) for id in IDS], transceivers=64))
        for id in IDS:
            pce.connect("hub", id, 1, id=id, hold_seconds=600)

        for id in IDS:
            assert [pce.connection(id).id, pce.link(id).id, pce.node(id).id] == [id] * 3
            assert pce.confirm(id).id == id
            for change in (pce.set_link_status, pce.set_node_status):
                assert [hit.id for hit in change(id, "down", dry_run=True).connections] == [id]
        for done, id in enumerate(IDS, 1):
            pce.release(id)
            with pytest.raises(NotFound, match="there is no connection"):
                pce.release(id)
            assert [connection.id for connection in pce.connections()] == IDS[done:]


@pytest.mark.parametrize("id", ["plain", "x//1", "x/../y"])
def test_location_leads_to_the_connection(site, id):
    with httpx.Client(verify=site.trust) as http:
        http.put(f"{site.url}/v1/network", json=document(["AB"]))
        asked = {"id": id, "source": "A", "destination": "B", "bandwidth": 1}
        created = http.post(f"{site.url}/v1/connections", json=asked)

        location = created.url.join(created.headers["location"])
        assert http.get(location).json()["id"] == id
        assert http.delete(location).status_code == 204


def use_the_console(site, page):
    with Client(site.direct) as pce:
        pce.replace_network(document([("AB", {"id": "a//1"}), ("BC", {"id": "a/1"})]))
        opened(page, f"{site.browsed}/")
        preview(page, "A", "C", "1")
        press(page, "Commit")
        expect(page.locator("tbody tr")).to_have_count(1)  # Only the event stream tells it so.
        find(page, "a//1")
        press(page, "Cut link…")
        press(page, "Cut")

        [link] = wait_until(lambda: list(pce.links(status="down")))
        assert link.id == "a//1"
        pce.set_link_status(link.id, "up")
        pce.release(next(pce.connections()).id)

    page.get_by_role("link", name="API").click()
    page.get_by_text("Get Stats").click()
    press(page, "Try it out")
    with page.expect_response(f"{site.browsed}/v1/stats") as tried:
        press(page, "Execute")
    assert tried.value.status == 200


def test_the_console_and_the_docs(site, page):
    use_the_console(site, page)


def test_a_proxy_on_loopback_that_removes_the_prefix_needs_no_setting(tmp_path, page):
    with proxied(tmp_path, LOCATIONS["prefix removed"], name="localhost", told=False) as site:
        use_the_console(site, page)
        assert "a//1" in run_lbag("links", "--url", site.url).stdout


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.example", "Sec-Fetch-Site": "cross-site"},
        {"Origin": "http://localhost:1", "Sec-Fetch-Site": "same-site"},
        {"Origin": "http://pce.test:1"},
        {"Origin": "null", "Sec-Fetch-Site": "same-origin"},
        {"Origin": "https://re.example", "Host": "re.example", "Sec-Fetch-Site": "same-origin"},
    ],
)
def test_other_sites_are_still_refused(site, headers):
    reply = httpx.post(f"{site.url}/v1/reoptimize", json={}, headers=headers, verify=site.trust)

    assert reply.status_code == 403


@pytest.mark.parametrize("site", ["as in the manual"], indirect=True)
def test_the_manuals_configuration_passes_on_names_ids_and_large_bodies(site):
    with httpx.Client(base_url=site.url, verify=site.trust) as http:
        assert http.get("/v1/state", headers={"Host": "rebound.example"}).status_code == 403
        assert "'no//such'" in http.get("/v1/connections/no%2F%2Fsuch").json()["detail"]
        body = b'{"operations": []}' + b" " * (2 << 20)
        reply = http.post("/v1/batch", content=body, headers={"Content-Type": "application/json"})
        assert reply.status_code == 200


@pytest.mark.parametrize("url", ["/pce", "ftp://pce.test", "http://pce.test/v1", "http://a:b/"])
def test_a_public_url_that_cannot_work_is_refused(db, url):
    result = run_lbag("serve", "--db", db, "--port", 0, "--public-url", url)

    assert (result.returncode, "error: --public-url" in result.stderr) == (1, True)
