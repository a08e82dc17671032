"""Earlier releases: what is recorded of each, and each as a user would install it."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from tests.support.servers import ENVIRONMENT, ROOT, server_process
from tests.support.tools import need

RECORDS = ROOT / "tests" / "compatibility" / "releases"
PROGRAMS = RECORDS.with_name("programs")
RELEASES = sorted(folder.name for folder in RECORDS.iterdir() if folder.is_dir())


@dataclass(frozen=True)
class Installation:
    """A Python that has lbag-pce. `command` is for `run_lbag` and `server_process`."""

    python: tuple

    @property
    def command(self):
        return (*self.python, "-m", "lbag")

    def run(self, *arguments):
        """Runs Python, and gives its output. It can import what `tests` holds."""
        result = subprocess.run(
            [*self.python, *map(str, arguments)],
            capture_output=True,
            text=True,
            timeout=300,
            env=ENVIRONMENT,
            cwd=ROOT,
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def surface(self, folder):
        with server_process(command=self.command, cwd=folder) as server:
            return self.run("-m", "tests.compatibility.surface", server.url)


TODAY = Installation((sys.executable,))


def git(*arguments):
    return subprocess.check_output([need("git"), "-C", ROOT, *arguments], text=True).strip()


def install(commit, folder: Path):
    """From this repository's history, with the versions that the commit pinned."""
    python = (folder / "venv" / "bin" / "python", "-E")  # PYTHONPATH could name today's code.
    pins = folder / "constraints.txt"
    pins.write_text(git("show", f"{commit}:constraints.txt"))
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    package = f"lbag-pce[postgres] @ git+file://localhost{quote(str(ROOT))}@{commit}"
    pip = [*python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--constraint", pins, package], check=True)
    return Installation(python)
