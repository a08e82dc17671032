"""`lbag cuts` on several processes."""

import os
import signal
import subprocess
from random import Random

import psutil
import pytest

from tests.support.servers import ENVIRONMENT, LBAG, wait_until


@pytest.fixture(autouse=True)
def traffic(client):
    random, nodes = Random(1), [node.id for node in client.network().nodes]
    ends = (random.sample(nodes, 2) for _ in range(150))
    client.batch({"connect": {"source": a, "destination": z, "bandwidth": 8}} for a, z in ends)


def test_workers_give_the_same_table_as_one_process(lbag):
    alone, shared = (lbag("cuts", "--workers", workers)[:2] for workers in (1, 2))

    assert alone == shared
    assert (alone[0], len(alone[1].splitlines()) > 20) == (0, True)


def test_ctrl_c_leaves_no_worker_no_file_and_no_traceback(url, tmp_path):
    (folder := tmp_path / "temporary").mkdir()
    with subprocess.Popen(
        [*LBAG, "cuts", "--workers", "2"],
        env=ENVIRONMENT | {"LBAG_URL": url, "TMPDIR": str(folder)},
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as cuts:
        command = psutil.Process(cuts.pid)
        wait_until(lambda: len(command.children()) == 3)  # With multiprocessing's own helper.
        children = command.children()
        os.killpg(cuts.pid, signal.SIGINT)  # As a terminal does.
        assert b"Traceback" not in cuts.communicate(timeout=30)[1]

    assert cuts.returncode == 130
    wait_until(lambda: not any(c.is_running() and c.status() != "zombie" for c in children))
    assert list(folder.iterdir()) == []
