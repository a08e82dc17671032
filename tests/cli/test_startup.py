"""A command imports only what it needs. `benchmarks/startup.py` has the times."""

import json
import os
import pkgutil
import subprocess
import sys
from importlib import import_module

import pytest
import trustme
from typer import Typer
from typer.main import get_group

from lbag.cli import commands
from tests.support.servers import run_lbag, server_process

RUN_AND_LIST_MODULES = """
import json, sys
from lbag.cli import main
try:
    main()
finally:
    print(json.dumps([name for name, module in sys.modules.items() if module]), file=sys.stderr)
"""
NOT_FOR_A_CLIENT = {
    *("lbag.api", "lbag.engine", "lbag.network", "lbag.simulation", "lbag.store"),
    *("lbag.formats.demands", "lbag.formats.networks", "lbag.formats.parsing"),
    *("asyncio", "click", "fastapi", "networkx", "pygments", "rich.console", "sqlalchemy"),
}


def python(code, *arguments, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code, *arguments],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done


def run(command, **environment):
    done = python(RUN_AND_LIST_MODULES, *command.split(), **environment)
    return done.stdout, set(json.loads(done.stderr))


def test_version_imports_no_library():
    output, imported = run("--version")

    assert output.startswith("lbag-pce ")
    assert not imported & {*NOT_FOR_A_CLIENT, "httpx", "lbag_client", "pydantic", "rich"}


@pytest.mark.parametrize(
    ("command", "printed"),
    [
        ("links", "Free wavelengths"),
        ("connect Seattle Princeton -b 4", "Connected"),
        ("fail Seattle --node --dry-run", "would be down"),
        ("connections --label a=b", "No connections"),
        ("light Seattle Boulder", "Lit"),
        ("state export", '"revision"'),
    ],
)
def test_a_command_that_talks_to_a_service_imports_only_the_client(url, command, printed):
    output, imported = run(command, LBAG_URL=url)

    assert printed in output
    assert "lbag_client" in imported
    assert not imported & NOT_FOR_A_CLIENT


def test_the_table_names_every_command_and_its_module():
    defined = {}
    for module in pkgutil.iter_modules(commands.__path__):
        holder = Typer()
        holder.add_typer(import_module(f"{commands.__name__}.{module.name}").commands)
        defined |= dict.fromkeys(get_group(holder).commands, module.name)

    assert defined == commands.MODULE_OF_COMMAND


def test_a_mistyped_command_gets_a_suggestion(lbag):
    status, _, errors = lbag("lnks")

    assert status == 2
    assert "Did you mean 'links'?" in errors


@pytest.mark.parametrize(("package", "name"), [("lbag", "Engine"), ("lbag_client", "AsyncClient")])
@pytest.mark.parametrize(
    "first_use",
    [
        "assert '{name}' in dir({package})",
        "from {package} import *; assert {name}.__name__ == '{name}'",
        "assert not hasattr({package}, 'Nothing')",
    ],
)
def test_names_that_load_late_behave_as_any_other(package, name, first_use):
    python(f"import {package}; {first_use.format(package=package, name=name)}")


def test_authorities_are_loaded_if_any_instance_has_https(url, tmp_path):
    authority, trusted, chain = trustme.CA(), tmp_path / "ca.pem", tmp_path / "tls.pem"
    authority.cert_pem.write_to_path(trusted)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(chain)
    options = "--db", tmp_path / "secure.db", "--network", "europe22", "--tls-cert", chain
    with server_process(*options) as secure:
        both = f"{secure.url},{url}"
        done = run_lbag("state", "export", "--url", both, env={"SSL_CERT_FILE": str(trusted)})

    assert json.loads(done.stdout)["network"]["name"] == "europe22"


IMPORT_EACH_MODULE_FIRST = """
import importlib, pkgutil, sys
import lbag
names = [module.name for module in pkgutil.walk_packages(lbag.__path__, "lbag.")]
for name in names:
    if not name.endswith("__main__") and ".migrations." not in name:
        for loaded in [loaded for loaded in sys.modules if loaded.startswith("lbag.")]:
            del sys.modules[loaded]
        importlib.import_module(name)
        print(name)
"""


@pytest.mark.slow
def test_any_module_can_be_the_first_to_be_imported(tmp_path):
    """Each command imports in its own order, and a cycle fails only in some orders."""
    caching = {"PYTHONPYCACHEPREFIX": str(tmp_path), "PYTHONDONTWRITEBYTECODE": ""}

    assert "lbag.formats.demands.lists" in python(IMPORT_EACH_MODULE_FIRST, **caching).stdout
