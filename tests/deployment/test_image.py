"""The real Dockerfile, built and run by buildah, which needs no container engine."""

import json
import os
import subprocess
import sys

import psutil
import pytest

from lbag_client import Client
from tests.support.servers import ENVIRONMENT, ROOT, free_port, wait_until
from tests.support.tools import need

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        os.environ.get("CI") != "true" and (sys.platform != "linux" or os.geteuid() != 0),
        reason="debootstrap needs root on Linux",
    ),
]


@pytest.fixture
def buildah(tmp_path):
    """A command line, with its storage in the test's folder."""
    storage = [
        "--storage-driver",
        "vfs",
        "--root",
        tmp_path / "root",
        "--runroot",
        tmp_path / "run",
    ]
    command = [need("buildah"), *storage]
    yield command
    subprocess.run([*command, "rm", "--all"], check=True)
    subprocess.run([*command, "rmi", "--all", "--force"], check=True)


def test_the_image_serves_as_no_root_keeps_its_state_and_stops_cleanly(buildah, tmp_path):
    def run(*arguments):
        return subprocess.run(
            [*buildah, *arguments], env=environment, check=True, stdout=subprocess.PIPE, text=True
        ).stdout.strip()

    environment = ENVIRONMENT | {"BUILDAH_ISOLATION": "chroot", "BUILDAH_FORMAT": "docker"}
    packages = "--include=python3,python3-venv,ca-certificates"
    subprocess.run(
        [need("debootstrap"), "--variant=minbase", packages, "bookworm", tmp_path / "base"],
        check=True,
    )
    scratch = run("from", "scratch")
    run("add", scratch, tmp_path / "base", "/")
    run("commit", "--rm", scratch, "base")
    # The build trusts what this machine trusts, for a package index behind a proxy.
    trust = "--volume", "/etc/ssl/certs/ca-certificates.crt:/etc/ssl/certs/ca-certificates.crt:ro"
    run(
        "bud",
        *trust,
        "--build-arg",
        "BASE=localhost/base",
        "-f",
        ROOT / "docker" / "Dockerfile",
        "-t",
        "lbag",
        ROOT,
    )

    config = json.loads(run("inspect", "--type", "image", "lbag"))["Docker"]["config"]
    port = free_port()
    assert list(config["Volumes"]) == ["/data"]
    settings = [
        f"--env={setting}"
        for setting in (f"LBAG_PORT={port}", "LBAG_HOST=127.0.0.1", "LBAG_TOKEN=t")
    ]
    inside = ["run", *settings, run("from", "localhost/lbag"), "--"]
    for expected in (1, 2):
        command = [*buildah, *inside, *config["Entrypoint"], *config["Cmd"]]
        with (
            subprocess.Popen(command, env=environment) as container,
            Client(f"http://127.0.0.1:{port}", token="t") as client,
        ):
            try:
                wait_until(client.ready, 120)
                client.connect("Seattle", "Princeton", 1)
                assert client.stats().connections == expected
                run(*inside, *config["Healthcheck"]["Test"][1:])
            finally:
                server = psutil.Process(container.pid).children(recursive=True)[-1]
                user = server.uids().effective
                server.terminate()
            assert (user, container.wait(30)) == (10001, 0)
        assert run(*inside, "ls", "/data") == "lbag.db"
