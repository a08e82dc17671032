"""What only a real process shows: kills, races, a full disk, and the stated limits."""

import resource
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from random import Random

import pytest

from lbag_client import Blocked, Client, Unavailable, Unreachable
from tests.support.networks import document
from tests.support.oracle import audit
from tests.support.servers import run_lbag, server_process, wait_until


class Writer:
    """Connects and releases until the server dies, and notes what it was promised."""

    def __init__(self, name):
        self.name, self.random, self.numbers = name, Random(name), count()
        self.live, self.released, self.pairs, self.acknowledged = {}, set(), [], 0

    def run(self, url):
        with Client(url, retries=0) as client, suppress(Unreachable):
            nodes = [node.id for node in client.network().nodes]
            while True:
                with suppress(Blocked):
                    self.step(client, *self.random.sample(nodes, 2))
                self.acknowledged += 1

    def step(self, client, source, destination):
        id = f"{self.name}-{next(self.numbers)}"
        if len(self.live) > 20:
            id = self.random.choice(sorted(self.live))
            del self.live[id]  # Until the reply comes, either outcome is allowed.
            client.release(id)
            self.released.add(id)
        elif self.random.random() < 0.7:
            self.live[id] = client.connect(
                source, destination, self.random.choice([1, 4, 16]), id=id
            )
        else:
            self.pairs.append(pair := (f"{id}-a", f"{id}-b"))
            asked = {"source": source, "destination": destination, "bandwidth": 1}
            client.batch([{"connect": asked | {"id": id}} for id in pair], atomic=True)


def test_every_acknowledged_change_survives_sigkill(db):
    writers = [Writer(f"writer{number}") for number in range(8)]
    for kills in range(4):
        with ThreadPoolExecutor(8) as pool, server_process("--db", db) as server:
            with Client(server.url) as client:
                state = client.state()
            audit(state.model_dump())
            stored = {connection.id: connection for connection in state.connections}
            for writer in writers:
                assert {id: stored.get(id) for id in writer.live} == writer.live
                assert writer.released <= {ended.id for ended in state.ended_ids} - stored.keys()
                assert all((one in stored) == (other in stored) for one, other in writer.pairs)
            if kills == 3:
                break
            runs = [pool.submit(writer.run, server.url) for writer in writers]
            enough = 500 * (kills + 1)
            wait_until(lambda enough=enough: sum(w.acknowledged for w in writers) > enough)
            server.kill()
            for run in runs:
                run.result()
    assert all(writer.live and writer.released for writer in writers)


def test_of_many_callers_racing_for_the_last_wavelength_exactly_one_wins(db):
    start = threading.Barrier(32)

    def race(_):
        start.wait()
        with suppress(Blocked):
            return client.connect("A", "B", 4)

    with (
        server_process("--db", db) as server,
        Client(server.url) as client,
        ThreadPoolExecutor(32) as pool,
    ):
        client.replace_network(document(["AB"], wavelengths=2, transceivers=64))
        client.connect("A", "B", 4)
        for _ in range(5):
            [winner] = filter(None, pool.map(race, range(32)))
            client.release(winner.id)


def test_a_second_server_on_the_file_is_refused_and_the_first_goes_on(db):
    with server_process("--db", db) as server, Client(server.url) as client:
        second = run_lbag("serve", "--db", db, "--port", 0)

        assert (second.returncode, "in use by another process" in second.stderr) == (1, True)
        assert client.connect("Seattle", "Boulder", 1).revision == 1


def test_sigterm_stops_cleanly_and_leaves_one_file(db):
    with server_process("--db", db) as server, Client(server.url) as client:
        client.connect("Seattle", "Boulder", 1)
        server.terminate()

        assert server.wait(30) == 0
        assert list(db.parent.iterdir()) == [db]


@pytest.mark.skipif(sys.platform != "linux", reason="prlimit is Linux's")
def test_a_disk_that_takes_no_more_gives_503_and_loses_nothing(db):
    def limit_files_to(size):
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    with server_process("--db", db) as server, Client(server.url, retries=0) as client:
        limit_files_to(200_000)
        made = []
        with pytest.raises(Unavailable, match=r"failed.*disk may be full"):  # noqa: PT012
            while True:
                made.append(client.connect("Seattle", "Boulder", 1))
        assert made
        assert list(client.connections()) == made
        assert not client.ready()

        limit_files_to(resource.RLIM_INFINITY)
        wait_until(client.ready)
        made.append(client.connect("Seattle", "Boulder", 1))
    with server_process("--db", db) as server, Client(server.url) as client:
        assert list(client.connections()) == made


def test_everything_works_at_the_stated_limits(db):
    links = [
        ((str(n), str((n + step) % 5000)), {"id": None})
        for n in range(5000)
        for step in range(1, 11)
    ]
    asked = [{"source": str(n // 2), "destination": str((n // 2 + 15) % 5000)} for n in range(20)]
    operations = [{"connect": ends | {"bandwidth": 1}} for ends in asked] * 500

    with server_process("--db", db) as server, Client(server.url, timeout=120) as client:
        client.replace_network(document(links, wavelengths=1024, capacity=1000))

        assert {result.status for result in client.batch(operations).results} == {201}
        assert len(client.connect("100", "2600", 1).path.segments[0].hops) == 250
        assert client.stats().wavelengths.total == 2 * 50_000 * 1024
