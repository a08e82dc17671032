"""How long a standby takes to be ready: `python -m benchmarks.takeover`. It needs PostgreSQL."""

import os
import signal
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.networks import from_topohub
from benchmarks.processes import running
from benchmarks.report import Result, print_header, show
from benchmarks.scale import fill
from lbag_client import Client
from tests.support.postgres import Postgres


def seconds_to_take_over(serve: tuple[str, ...], failure: signal.Signals, prepare) -> float:
    with running(*serve) as active, running(*serve, ready_path="/healthz") as standby:
        with Client(f"http://127.0.0.1:{active.port}", timeout=300) as client:
            prepare(client)
        with Client(f"http://127.0.0.1:{standby.port}") as client:
            failed = time.perf_counter()
            os.kill(active.pid, failure)
            while not client.ready() and time.perf_counter() < failed + 60:
                time.sleep(0.02)
            seconds = time.perf_counter() - failed
        os.kill(active.pid, signal.SIGKILL)
    return seconds


def main() -> None:
    postgres = Postgres()
    print_header()
    try:
        with TemporaryDirectory() as folder:
            large = Path(folder, "network.json")
            large.write_text(from_topohub("gabriel/500/0", 96, 32).model_dump_json())
            for what, network, prepare in (
                ("nsf, empty", "nsf", Client.stats),
                ("10,000 connections", large, fill),
            ):
                serve = (
                    "lbag",
                    "serve",
                    "--network",
                    str(network),
                    "--db",
                    postgres.new_database(),
                )
                for failure in (signal.SIGKILL, signal.SIGSTOP):
                    seconds = seconds_to_take_over(serve, failure, prepare)
                    show(Result(f"seconds after {failure.name}, {what}", "", seconds, at_most=5))
    finally:
        postgres.remove()


if __name__ == "__main__":
    main()
