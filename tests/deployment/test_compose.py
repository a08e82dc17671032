"""The compose files fit their schema, and their own commands work together as plain processes."""

import json
import re
import subprocess
import sys
from contextlib import ExitStack

import pytest
import yaml

from lbag_client import Client
from tests.support.postgres import PASSWORD
from tests.support.servers import ENVIRONMENT, LBAG, ROOT, free_port, wait_until

FILES = [ROOT / "docker" / name for name in ("compose.yaml", "compose.standby.yaml")]
SECRETS = {"LBAG_TOKEN": "a-token", "POSTGRES_PASSWORD": PASSWORD}


def services(files):
    merged = {}
    for file in files:
        text = re.sub(r"\$\{(\w+):\?[^}]*\}", lambda found: SECRETS[found[1]], file.read_text())
        for name, service in yaml.safe_load(text)["services"].items():
            before = merged.get(name, {})
            merged[name] = (
                before
                | service
                | {"environment": before.get("environment", {}) | service["environment"]}
            )
    return merged


def test_the_files_fit_the_compose_schema_with_no_default_secret_or_open_port():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*check, *FILES], check=True)

    for service in services(FILES).values():
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
        assert not any("4189" in port for port in service.get("ports", []))
        secrets = {v for k, v in service["environment"].items() if "TOKEN" in k or "PASSWORD" in k}
        assert secrets <= set(SECRETS.values())


@pytest.mark.parametrize("files", [FILES[:1], FILES], ids=["alone", "with a standby"])
def test_the_commands_work_together(files, request, tmp_path):
    described = services(files)
    ports = {name: free_port() for name, service in described.items() if "ports" in service}
    on_loopback = {f"{name}:8000": f"127.0.0.1:{port}" for name, port in ports.items()}
    pcep_ports = {name: free_port() for name in ports}
    on_loopback |= {f"{name}:4189": f"127.0.0.1:{port}" for name, port in pcep_ports.items()}
    on_loopback["172.16.0.0/12"] = "127.0.0.0/8"  # Where Docker's first networks are.
    if "postgres" in described:
        on_loopback["postgres:5432/lbag"] = (
            request.getfixturevalue("postgres").new_database().partition("@")[2]
        )

    def start(name):
        text = json.dumps([described[name]["command"], described[name]["environment"]])
        for address, local in on_loopback.items():
            text = text.replace(address, local)
        command, variables = json.loads(text)
        environment = ENVIRONMENT | variables | {"LBAG_PORT": str(ports.get(name))}
        if name in ports:
            assert variables["LBAG_PCEP_PORT"] == "4189"
            environment["LBAG_PCEP_PORT"] = str(pcep_ports[name])
        process = subprocess.Popen([*LBAG, *command], env=environment, cwd=tmp_path)
        stack.callback(process.kill)
        if name in ports:
            check = [sys.executable, ROOT / "docker" / "healthcheck.py"]
            wait_until(lambda: subprocess.run(check, env=environment).returncode == 0)
        return process

    with ExitStack() as stack:
        servers = [start(name) for name in ports]
        callers = [start(name) for name in ("emulator", "pcep-emulator", "traffic")]
        client = stack.enter_context(
            Client([f"http://127.0.0.1:{p}" for p in ports.values()], token="a-token")
        )
        wait_until(
            lambda: (
                {c.id.split("-")[0] for c in client.connections() if c.state == "active"}
                == {"emulator", "gmpls", "traffic"}
            )
        )

        for process in callers:
            process.terminate()
        assert [process.wait(60) for process in callers] == [130] * 3
        assert client.stats().lightpaths == 0
        for process in servers:
            process.terminate()
            assert process.wait(30) == 0
