"""Clients generated from openapi/ work against a live server."""

import shutil
import subprocess
import sys

import pytest

from lbag.api.access import Access
from tests.support.servers import ENVIRONMENT, ROOT, serving
from tests.support.tools import need

pytestmark = pytest.mark.slow

DOCUMENT, EXAMPLES = ROOT / "openapi" / "openapi.json", ROOT / "openapi" / "examples"


def python_client(run, folder):
    run(sys.executable, "-m", "venv", "venv")  # Its own, because it pins other versions than we do.
    run("venv/bin/pip", "install", "--quiet", "openapi-python-client==0.29.1")
    options = "--meta", "none", "--output-path", "pce_client", "--fail-on-warning"
    run("venv/bin/openapi-python-client", "generate", "--path", DOCUMENT, *options)
    return "venv/bin/python", shutil.copy(EXAMPLES / "generated_client.py", folder)


def typescript_client(run, folder):
    (folder / "package.json").write_text('{"type": "module"}')
    run(
        need("npm"),
        "install",
        "--silent",
        "openapi-typescript@7",
        "openapi-fetch@0.14",
        "typescript@5",
        "@types/node@20",
    )
    run(
        "node_modules/.bin/openapi-typescript",
        DOCUMENT,
        "--default-non-nullable=false",
        "-o",
        "pce.ts",
    )
    source = shutil.copy(EXAMPLES / "generated_client.ts", folder)
    run("node_modules/.bin/tsc", "--strict", "--module", "nodenext", "--target", "es2022", source)
    return need("node"), "generated_client.js"


@pytest.mark.parametrize("generate", [python_client, typescript_client])
def test_compute_connect_block_and_release(generate, db, tmp_path):
    def run(*command):
        environment = ENVIRONMENT | {"PATH": f"{tmp_path}/venv/bin:{ENVIRONMENT['PATH']}"}
        result = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    command = generate(run, tmp_path)

    with serving(db, access=Access("secret")) as url:
        printed = run(*command, url, "secret")

    assert printed.splitlines() == ["hops 3", "blocked transceivers after 24", "released 204"]
