"""Tokens, TLS, other sites' pages, logs and metrics."""

import json
import ssl

import httpx
import pytest
import trustme
from prometheus_client.parser import text_string_to_metric_families

from lbag.api.access import Access
from lbag_client import Client, NotAllowed, Unreachable
from tests.api.test_openapi import DOCUMENT
from tests.support.networks import document
from tests.support.servers import run_lbag, server_process, serving

ASKED = {"source": "Seattle", "destination": "Princeton", "bandwidth": 1}


def test_each_route_needs_the_token_that_the_openapi_document_says(db):
    def status(method, path, authorization):
        headers = {"Authorization": authorization} if authorization else {}
        with http.stream(method, path, headers=headers) as response:
            assert (response.status_code == 401) == ("www-authenticate" in response.headers)
            return response.status_code

    with serving(db, access=Access("writer", "reader")) as url, httpx.Client(base_url=url) as http:
        for path, operations in DOCUMENT["paths"].items():
            for method, operation in operations.items():
                guarded = "security" in operation
                assert guarded == (path not in ("/healthz", "/readyz"))
                for wrong in (None, "Bearer", "Bearer write", "Basic writer", b"Bearer \xff"):
                    assert (status(method, path, wrong) == 401) == guarded
                changes = method != "get" and path != "/v1/paths"
                assert (status(method, path, "Bearer reader") == 403) == changes
                assert status(method, path, "bearer writer") not in (401, 403)
        assert status("GET", "/docs", None) == 200
        with Client(url, token="reader") as client, pytest.raises(NotAllowed, match="only read"):
            client.connect(**ASKED)


@pytest.mark.parametrize(
    ("headers", "allowed"),
    [
        ({"Host": "localhost:8000"}, True),
        ({"Host": "[::1]:8000"}, True),
        ({"Host": "PCE:8000"}, True),
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, True),
        ({"Host": "localhost:8000", "Origin": "http://localhost:9000"}, False),
        ({"Origin": "https://elsewhere.example"}, False),
        ({"Origin": "null"}, False),
        ({"Host": "rebound.example", "Origin": "http://rebound.example"}, False),
        ({"Host": "127.0.0.1.rebound.example"}, False),
    ],
)
def test_with_no_token_other_sites_can_neither_read_nor_change(db, headers, allowed):
    with serving(db, access=Access(hosts=["pce"])) as url, httpx.Client(base_url=url) as http:
        replies = (
            http.get("/v1/state", headers=headers),
            http.post("/v1/connections", json=ASKED, headers=headers),
        )

        assert [reply.status_code for reply in replies] == ([200, 201] if allowed else [403, 403])
        assert http.get("/v1/stats").json()["connections"] == allowed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--host", "0.0.0.0"], "give a --token, or else --allow-unauthenticated"),
        (["--token", "two words"], "--token: must be ASCII"),
        (["--read-token", "secret"], "needs a --token too"),
        (["--tls-key", "key.pem"], "needs --tls-cert"),
        (["--tls-cert", __file__], "not a PEM certificate"),
    ],
)
def test_unsafe_settings_are_refused(db, options, message):
    result = run_lbag("serve", "--db", db, "--port", 0, *options)

    assert (result.returncode, message in result.stderr, db.exists()) == (1, True, False)


def test_tls_and_a_json_log_with_request_ids_and_no_token(db, tmp_path):
    authority, context, token = trustme.CA(), ssl.create_default_context(), "a-very-secret-token"
    authority.configure_trust(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        tmp_path / "tls.pem"
    )
    options = "--db", db, "--tls-cert", tmp_path / "tls.pem", "--log-format", "json"
    with server_process(*options, env={"LBAG_TOKEN": token}) as server:
        with (
            Client(server.url, token=token, retries=0) as distrusting,
            pytest.raises(Unreachable, match="CERTIFICATE"),
        ):
            distrusting.stats()
        with Client(server.url, token=token, verify=context) as client:
            client.connect(**ASKED)
        trusting = {"LBAG_TOKEN": token, "SSL_CERT_FILE": str(tmp_path / "ca.pem")}
        assert "Princeton" in run_lbag("connections", "--url", server.url, env=trusting).stdout
        with httpx.Client(base_url=server.url, verify=context) as http:
            mine = http.get(f"/v1/nodes/a%0Ab?token={token}", headers={"X-Request-Id": "mine-1"})
            given = http.get("/healthz", headers={"X-Request-Id": 'not "an" id'})
        server.terminate()
        log = server.greeting + server.stderr.read()

    entries = {entry.get("request_id"): entry for entry in map(json.loads, log.splitlines())}
    assert token not in log
    assert (mine.headers["x-request-id"], entries["mine-1"]["status"]) == ("mine-1", 401)
    assert entries["mine-1"]["path"] == "/v1/nodes/a\nb"
    assert entries[given.headers["x-request-id"]]["path"] == "/healthz"
    assert " " not in given.headers["x-request-id"]


def test_metrics(http):
    http.put("/v1/network", json=document(["AB"], wavelengths=1))
    for _ in range(3):
        http.post("/v1/connections", json={"source": "A", "destination": "B", "bandwidth": 3})

    families = text_string_to_metric_families(http.get("/metrics").text)

    found = {(s.name, *sorted(s.labels.values())): s.value for f in families for s in f.samples}
    assert found.items() >= {
        (("lbag_http_requests_total", "409", "create_connection"), 2),
        (("lbag_blocked_requests_total", "wavelengths"), 2),
        (("lbag_offered_bandwidth_total",), 9),
        (("lbag_compute_seconds_count",), 3),
        (("lbag_commit_seconds_count",), 2),
        (("lbag_wavelengths_used",), 1),
        (("lbag_receivers_installed",), 8),
        (("lbag_active",), 1),
    }
