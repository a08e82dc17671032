"""A real Dask cluster on loopback."""

import re
import subprocess
import sys
from contextlib import ExitStack, contextmanager


@contextmanager
def dask_cluster(workers=2, scheduler_options=()):
    """Yields the scheduler's address. No process of it can see the folder of a test."""

    def start(module, *arguments):
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.{module}",
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        process = stack.enter_context(
            subprocess.Popen(
                [*command, "--dashboard-address", "127.0.0.1:0", *arguments],
                stderr=subprocess.PIPE,
                text=True,
                cwd="/",
            )
        )
        stack.callback(process.kill)
        return process

    with ExitStack() as stack:
        log = start("dask_scheduler", "--port", "0", *scheduler_options).stderr
        address = next(
            found[1] for line in log if (found := re.search(r"Scheduler at: +(\S+)", line))
        )
        for _ in range(workers):
            start("dask_worker", address, "--nthreads", "1", "--no-nanny")
        yield address
