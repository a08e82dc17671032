"""Servers on loopback, for as long as a `with` block lasts."""

import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection


@dataclass
class Running:
    pid: int
    port: int
    seconds_to_start: float


@contextmanager
def running(*module_and_arguments: str, ready_path: str = "/readyz") -> Iterator[Running]:
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    command = [sys.executable, "-m", *module_and_arguments, "--port", str(port)]
    started = time.perf_counter()
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            while not _answers(port, ready_path):
                if process.poll() is not None or time.perf_counter() > started + 120:
                    raise RuntimeError(f"this did not start: {' '.join(command)}")
                time.sleep(0.005)
            yield Running(process.pid, port, time.perf_counter() - started)
        finally:
            process.terminate()


def _answers(port: int, path: str) -> bool:
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request("GET", path)
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()
