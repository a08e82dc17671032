"""`http_proxy` and its kin. The proxy is a mock, and only it ever sees the name pce.invalid."""

import os
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest

from lbag_client import ClientError, InvalidRequest
from lbag_client._proxies import proxy_for
from tests.support.servers import free_port

FAR = "http://pce.invalid:8000"


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.fixture
def proxy(monkeypatch):
    """It refuses everything, and notes what it was asked for."""

    class Refusing(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_error(407)

        def do_CONNECT(self):
            self.do_GET()

    with HTTPServer(("127.0.0.1", 0), Refusing) as server:
        server.asked, server.address = [], f"127.0.0.1:{server.server_port}"
        for name in ("http_proxy", "HTTPS_PROXY"):
            monkeypatch.setenv(name, f"http://me:secret@{server.address}")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("host", ["127.0.0.1", "127.8.9.10", "127.1", "[::1]", "LocalHost"])
def test_loopback_bypasses_the_proxy(make_client, proxy, host):
    assert not make_client(f"http://{host}:{free_port()}").ready()
    assert proxy.asked == []


def test_each_instance_has_its_own_way(make_client, proxy, url):
    assert make_client([FAR.replace("http", "https"), url]).stats().connections == 0
    assert proxy.asked == ["pce.invalid:8000"]


@pytest.mark.parametrize("far", [FAR, "https://pce.invalid"])
@pytest.mark.parametrize("listens", [True, False])
def test_a_failure_names_the_proxy(make_client, proxy, monkeypatch, far, listens):
    address = proxy.address if listens else f"127.0.0.1:{free_port()}"
    for name in ("http_proxy", "HTTPS_PROXY"):
        monkeypatch.setenv(name, f"me:secret@{address}")

    with pytest.raises(ClientError, match=f"through the proxy http://{address}") as raised:
        make_client(far, retries=0).stats()
    assert "secret" not in str(raised.value)


@pytest.mark.parametrize(
    "setting",
    [
        *("socks5://me:secret@127.0.0.1:1", "socks4://127.0.0.1:1", "ftp://127.0.0.1", "http://"),
        *("http://me:secret/x@127.0.0.1:1", "http://me:1#secret@127.0.0.1:1", "http://[::1"),
        *("127.0.0.1:99999", "127.0.0.1:port", "http://a..invalid", "http://\udcff.invalid"),
    ],
)
def test_a_proxy_that_cannot_be_used_matters_only_when_needed(make_client, monkeypatch, setting):
    monkeypatch.setitem(sys.modules, "socksio", None)
    monkeypatch.setenv("all_proxy", setting)

    make_client("http://127.0.0.1:1")
    with pytest.raises(InvalidRequest, match="all_proxy") as raised:
        make_client(FAR)
    assert "secret" not in str(raised.value)


@pytest.mark.parametrize(
    ("host", "no_proxy", "bypassed"),
    [
        ("pce.invalid", "[::1], ::1/128, :, //, a:b, [, \udcff,,", False),
        ("pce.invalid", "other, *", True),
        ("pce.invalid", "[::1],PCE.invalid", True),
        ("pce.invalid", "invalid", True),
        ("pce.invalid", ".invalid", True),
        ("pce.invalid", "ce.invalid", False),
        ("pce.invalid", "pce.invalid:8000", True),
        ("pce.invalid", "pce.invalid:9000", False),
        ("pce.invalid", "http://pce.invalid", True),
        ("pce.invalid", "https://pce.invalid", False),
        ("192.0.2.7", "192.0.2.0/24", True),
        ("192.0.2.7", "2.7,192.0.2.8", False),
        ("[2001:db8::1]", "2001:db8::1", True),
        ("[2001:db8::1]", "[2001:db8::1]:8000", True),
    ],
)
def test_no_proxy(monkeypatch, host, no_proxy, bypassed):
    """Only the choice is tested, so nothing is sent."""
    monkeypatch.setenv("http_proxy", "127.0.0.1:1")
    monkeypatch.setenv("no_proxy", no_proxy)

    assert (proxy_for(httpx.URL(f"http://{host}:8000")) is None) == bypassed
