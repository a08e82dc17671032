"""Records a release, for `make record-release COMMIT=...`. The release itself writes each file."""

import json
import sys
import tempfile
import tomllib
from pathlib import Path

import httpx

from tests.compatibility import history
from tests.support.postgres import Postgres
from tests.support.releases import PROGRAMS, RECORDS, git, install
from tests.support.servers import Clock, server_process


def fill(release, location):
    """Gives the snapshot and the history, which happens at the time where tests' clocks start."""
    command = (*release.python, PROGRAMS / "stopped_clock.py", str(Clock().now))
    with server_process("--db", location, command=command) as server:
        with httpx.Client(base_url=server.url) as http:
            played = history.play(http)
        snapshot = release.run("-m", "lbag", "state", "export", "--url", server.url)
        server.terminate()
        server.wait()
    return {"snapshot.json": snapshot, "history.json": json.dumps(played) + "\n"}


def records_of(release, postgres, scratch: Path):
    """The contents of each file."""
    sqlite, url = scratch / "stored.db", postgres.new_database()
    texts = fill(release, sqlite)
    assert fill(release, url) == texts, "one snapshot must describe both databases"
    texts |= {"postgres.sql": postgres.dump(url), "surface.json": release.surface(scratch)}
    return {name: text.encode() for name, text in texts.items()} | {
        "database.sqlite": sqlite.read_bytes()
    }


def record(revision):
    commit = git("rev-parse", f"{revision}^{{commit}}")
    version = tomllib.loads(git("show", f"{commit}:pyproject.toml"))["project"]["version"]
    folder = RECORDS / version
    if (folder / "commit").exists() and (folder / "commit").read_text().strip() != commit:
        sys.exit(f"{version} is recorded from another commit: a new release needs a new version")
    postgres = Postgres()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            files = records_of(install(commit, Path(scratch)), postgres, Path(scratch))
    finally:
        postgres.remove()
    folder.mkdir(exist_ok=True)
    for name, content in (files | {"commit": f"{commit}\n".encode()}).items():
        (folder / name).write_bytes(content)


if __name__ == "__main__":
    record(sys.argv[1])
