"""The package works when it is installed, far from this checkout."""

import json
import subprocess
import sys

import httpx
import pytest

from tests.support.servers import ROOT, run_lbag, server_process
from tests.support.tools import need

pytestmark = pytest.mark.slow


def wheel(folder):
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    need("git")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_serve_and_traffic_run_from_an_install(source, tmp_path):
    scripts = tmp_path / "venv" / "bin"
    subprocess.run([sys.executable, "-m", "venv", scripts.parent], check=True)
    subprocess.run([scripts / "pip", "install", "--quiet", source(tmp_path)], check=True)
    installed = {"command": [scripts / "lbag"], "cwd": tmp_path}

    with server_process(**installed) as server:
        options = ["--load", 900, "--requests", 200, "--seed", 1, "--json"]
        traffic = run_lbag("traffic", "--url", server.url, *options, **installed)
        assert httpx.get(f"{server.url}/docs").is_success
        assert httpx.get(f"{server.url}/console/main.js").is_success

    assert json.loads(traffic.stdout)["requests"] == 200
