"""Real servers on loopback: in a thread where that will do, and as a process where it will not."""

import os
import re
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import uvicorn

from lbag import load_network
from lbag.api.access import Access
from lbag.api.app import create_app
from lbag.api.middleware import Middleware
from lbag.api.server import Server
from lbag.engine.state import State
from lbag.network.network import Network
from lbag.runtime import roles
from lbag.runtime.service import Service
from lbag.store.store import Store
from lbag_client import Client

LBAG = (sys.executable, "-m", "lbag")
ROOT = Path(__file__).parents[2]
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("LBAG_")}


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


def is_ready(server):
    with Client(server.url, timeout=1) as client:
        return client.ready()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        return spare.getsockname()[1]


def new_state(network=None):
    return State(Network(network or load_network("nsf")))


class Clock:
    def __init__(self):
        self.now = 1_800_000_000.0

    def __call__(self):
        return self.now


def serving(db, clock=time.time, network=None, access=None, **settings):
    """Yields the URL."""
    return serving_with(Service(clock=clock, **settings), db, network, access)


@contextmanager
def serving_with(service, db, network=None, access=None):
    with Store(str(db)) as store, socket.create_server(("127.0.0.1", 0)) as listener:
        role = roles.active(service, roles.open_sequencer(service, store, network))
        app = create_app(service, roles.with_pcep(service, role))
        config = uvicorn.Config(
            Middleware(app, access or Access(), service.metrics), log_config=None, lifespan="on"
        )
        server = Server(config, service)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            wait_until(lambda: server.started)
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def server_process(*options, command=LBAG, env=None, cwd=None):
    """`lbag serve` on a free port. The process has `url`, and `greeting` for what it first said."""
    arguments = [*command, "serve", "--port", "0", *map(str, options)]
    environment = ENVIRONMENT | (env or {})
    with subprocess.Popen(
        arguments, stderr=subprocess.PIPE, text=True, env=environment, cwd=cwd
    ) as process:
        try:
            process.greeting = ""
            while not (found := re.search(r"(https?://\S+)/docs", process.greeting)):
                line = process.stderr.readline()
                assert line, f"the server did not start: {process.greeting}"
                process.greeting += line
            process.url = found[1]
            yield process
        finally:
            process.kill()


def run_lbag(*arguments, command=LBAG, env=None, cwd=None):
    result = subprocess.run(
        [*command, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=120,
        env=ENVIRONMENT | (env or {}),
        cwd=cwd,
    )
    assert "Traceback" not in result.stderr, result.stderr
    return result
