"""Records a release, for `make record-release COMMIT=...`. The release itself writes each file."""

import sys
import tempfile
import tomllib
from pathlib import Path

from tests.support.releases import RECORDS, git, install


def record(revision):
    commit = git("rev-parse", f"{revision}^{{commit}}")
    version = tomllib.loads(git("show", f"{commit}:pyproject.toml"))["project"]["version"]
    folder = RECORDS / version
    if (folder / "commit").exists() and (folder / "commit").read_text().strip() != commit:
        sys.exit(f"{version} is recorded from another commit: a new release needs a new version")
    with tempfile.TemporaryDirectory() as scratch:
        release = install(commit, Path(scratch))
        files = {"commit": f"{commit}\n", "surface.json": release.surface(scratch)}
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)


if __name__ == "__main__":
    record(sys.argv[1])
