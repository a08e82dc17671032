"""The OpenAPI document is current, complete and true, and its page works offline."""

import json
import subprocess
import sys

from playwright.sync_api import expect, sync_playwright

from lbag.api.openapi import document_text
from lbag.api.problems import _KINDS
from lbag_client import models
from tests.support.servers import ROOT
from tests.support.tools import need

COMMITTED = (ROOT / "openapi" / "openapi.json").read_text()
DOCUMENT = json.loads(COMMITTED)
OPERATIONS = [operation for path in DOCUMENT["paths"].values() for operation in path.values()]


def test_the_committed_document_is_the_one_that_is_served(http):
    assert document_text() == COMMITTED, "run `make openapi`"
    assert http.get("/openapi.json").json() == DOCUMENT


def test_every_error_is_a_documented_problem():
    errors = [r for op in OPERATIONS for status, r in op["responses"].items() if int(status) >= 400]

    assert {media for error in errors for media in error["content"]} == {"application/problem+json"}
    codes = {code for e in errors for code in e["content"]["application/problem+json"]["examples"]}
    assert all(f"`{code}`" in DOCUMENT["info"]["description"] for code in _KINDS.keys() - codes)


def test_the_request_examples_work(http):
    schemas = DOCUMENT["components"]["schemas"]
    for method, path, schema in [
        ("POST", "/v1/paths", "PathRequest"),
        ("POST", "/v1/batch", "BatchRequest"),
        ("POST", "/v1/circuits/import", "ImportRequest"),
        ("PUT", "/v1/network", "NetworkDocument"),
        ("POST", "/v1/connections", "ConnectionRequest"),
    ]:
        assert http.request(method, path, json=schemas[schema]["examples"][0]).is_success


def test_the_reply_examples_fit_their_models():
    for model in (models.Path, models.Connection):
        [example] = DOCUMENT["components"]["schemas"][model.__name__]["examples"]
        parsed = model.model_validate(example, extra="forbid")
        assert parsed.model_dump(mode="json", exclude_unset=True) == example


def test_schemathesis_finds_nothing(url, tmp_path):
    config = ROOT / "tests" / "api" / "schemathesis.toml"
    command = [sys.executable, "-m", "schemathesis.cli", "--config-file", config, "run"]
    options = ["--checks", "all", "--seed", "1", "--max-examples", "30", "--no-color"]
    options += ["--exclude-path", "/v1/events"]  # Its reply never ends.

    run = subprocess.run(
        [*command, f"{url}/openapi.json", *options], cwd=tmp_path, capture_output=True, text=True
    )

    assert run.returncode == 0, run.stdout + run.stderr
    assert f"Tested: {len(OPERATIONS) - 1}" in run.stdout


def test_the_docs_page_computes_a_path_with_nothing_from_other_hosts(url):
    chromium, elsewhere = need("chromium", "chromium-browser", "google-chrome"), []

    def refuse(route):
        elsewhere.append(route.request.url)
        route.abort()

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.route(lambda address: not address.startswith(url), refuse)
        page.goto(f"{url}/docs")
        page.get_by_text("Compute Path").click()
        page.get_by_role("button", name="Try it out").click()
        page.get_by_role("button", name="Execute").click()

        expect(page.locator(".live-responses-table")).to_contain_text("seattle_champaign")
    assert elsewhere == []
