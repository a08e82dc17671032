"""What load balancers, Kubernetes and Docker do to a service without asking."""

import subprocess
import sys

import httpx
import pytest

from tests.support.servers import ENVIRONMENT, ROOT, run_lbag, server_process


def link_variables(service, address="tcp://127.0.0.1:8000"):
    """All that Kubernetes sets for a Service, and Docker for a link."""
    host, port = address.partition("//")[2].rsplit(":", 1)
    values = {
        "SERVICE_HOST": host,
        "SERVICE_PORT": port,
        "SERVICE_PORT_HTTP": port,
        "PORT": address,
        f"PORT_{port}_TCP": address,
        f"PORT_{port}_TCP_PROTO": "tcp",
        f"PORT_{port}_TCP_PORT": port,
        f"PORT_{port}_TCP_ADDR": host,
        "NAME": f"/web/{service}",
        "ENV_LBAG_HOST": "0.0.0.0",
    }
    return {f"{service.upper().replace('-', '_')}_{name}": value for name, value in values.items()}


@pytest.mark.parametrize(
    "path", ["/healthz", "/readyz", "/metrics", "/", "/console/main.js", "/docs"]
)
def test_head_is_get_without_the_body(http, path):
    head, get = http.head(path), http.get(path)

    assert (head.status_code, head.content) == (200, b"")
    assert head.headers["content-type"] == get.headers["content-type"]


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:80", "udp://[::1]:80"])
def test_link_variables_are_not_settings(monkeypatch, lbag, address):
    served = []
    monkeypatch.setattr("lbag.api.server.serve", lambda *arguments: served.append(arguments[2:]))
    monkeypatch.setattr("lbag.runtime.logs.configure", lambda **_: None)
    lbag("serve")
    for service in ("lbag", "lbag-db", "lbag-url", "lbag-network", "lbag-token", "lbag-allow"):
        for name, value in link_variables(service, address).items():
            monkeypatch.setenv(name, value)

    assert lbag("links")[0] == lbag("serve")[0] == 0
    assert served[0] == served[1]


@pytest.mark.parametrize("typo", ["80o0", "tcp://8000", "http://127.0.0.1:8000"])
def test_a_mistyped_port_is_still_an_error(db, typo):
    result = run_lbag("serve", "--db", db, env={"LBAG_PORT": typo})

    assert (result.returncode, "--port" in result.stderr) == (2, True)


def test_the_containers_health_check_reads_the_port_as_the_service_does(db):
    def check(value, default):
        # The default is replaced, so that the test asks no server but its own.
        source = (ROOT / "docker" / "healthcheck.py").read_text().replace("8000", default)
        environment = ENVIRONMENT | {"LBAG_PORT": value}
        return subprocess.run([sys.executable, "-c", source], env=environment).returncode

    with server_process("--db", db) as server:
        port = str(httpx.URL(server.url).port)

        assert [check(value, port) for value in ("tcp://127.0.0.1:0", "")] == [0, 0]
        assert check(port, "0") == 0
