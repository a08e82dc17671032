"""How long a short command takes: `python -m benchmarks.startup`.

Each is held against a Python that only imports httpx and pydantic, which any client of the service
needs. The commands take turns, so that a busy moment slows all of them alike.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.processes import running
from benchmarks.report import Result, print_header, show

ROUNDS = 21
YARDSTICK = ("-c", "import httpx, pydantic")
HIGHEST_RATIO = {
    "--version": 1,
    "links": 2,
    "path Seattle Princeton -b 4": None,
    "connect Seattle Princeton -b 4": None,
    "state export": None,
    "--help": None,
}


def seconds_to_run(arguments: tuple[str, ...], environment: dict[str, str]) -> float:
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, *arguments], env=environment, stdout=subprocess.DEVNULL, check=True
    )
    return time.perf_counter() - started


def main() -> None:
    print_header()
    programs = [YARDSTICK, *(("-m", "lbag", *command.split()) for command in HIGHEST_RATIO)]
    with (
        TemporaryDirectory() as folder,
        running("lbag", "serve", "--db", str(Path(folder, "lbag.db"))) as service,
    ):
        environment = os.environ | {
            "LBAG_URL": f"http://127.0.0.1:{service.port}",
            # An installed package has its bytecode. A first round, not counted, writes it here.
            "PYTHONPYCACHEPREFIX": folder,
            "PYTHONDONTWRITEBYTECODE": "",
        }
        _, *rounds = (
            [seconds_to_run(program, environment) for program in programs]
            for _ in range(1 + ROUNDS)
        )
    yardstick, *commands = zip(*rounds, strict=True)
    for (command, highest), seconds in zip(HIGHEST_RATIO.items(), commands, strict=True):
        ratio = median(own / other for own, other in zip(seconds, yardstick, strict=True))
        measured = f"{median(seconds) * 1000:.0f} ms against {median(yardstick) * 1000:.0f} ms"
        show(Result(f"lbag {command}", measured, ratio, at_most=highest))


if __name__ == "__main__":
    main()
