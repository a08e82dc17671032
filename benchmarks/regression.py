"""Plain requests against an earlier commit: `python -m benchmarks.regression [COMMIT]`.

By default that is the last commit whose engine knew nothing of constraints.
"""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.report import Result, print_header, show

ROOT = Path(__file__).parent.parent
ROUNDS = 7

_WORK = """
import itertools, sys, time, lbag
from lbag_client.traffic import TrafficModel

network, policy = lbag.load_network("nsf"), getattr(lbag, sys.argv[2])()
arrivals = TrafficModel(600).arrivals([node.id for node in network.nodes], seed=1)
arrivals = list(itertools.islice(arrivals, 30_000))
started = time.process_time()
if sys.argv[1] == "simulate":
    lbag.simulate(network, arrivals, requests=len(arrivals), policy=policy)
else:
    engine = lbag.Engine(network)
    for number, a in enumerate(arrivals):
        request = lbag.Request(a.source, a.destination, a.bandwidth, policy=policy)
        engine.connect(request, id=str(number))
        if number >= 300:
            engine.release(str(number - 300))
print((time.process_time() - started) / len(arrivals) * 1e6)
"""


def git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, capture_output=True).stdout


def microseconds(tree: Path, *work: str) -> float:
    environment = os.environ | {"PYTHONPATH": f"{tree / 'service'}{os.pathsep}{tree / 'client'}"}
    return float(subprocess.check_output([sys.executable, "-c", _WORK, *work], env=environment))


def main() -> None:
    added = git(
        "log", "--diff-filter=A", "--format=%h", "--", "service/lbag/grooming/constraints.py"
    )
    commit = sys.argv[1] if sys.argv[1:] else f"{added.split()[-1].decode()}^"
    print_header()
    with TemporaryDirectory() as before:
        subprocess.run(["tar", "-x", "-C", before], input=git("archive", commit), check=True)
        for way in ("connect", "simulate"):
            for policy in ("Adaptive", "LR"):
                rounds = [
                    [microseconds(Path(tree), way, policy) for tree in (ROOT, before)]
                    for _ in range(ROUNDS)
                ]
                now, then = map(min, zip(*rounds, strict=True))
                show(
                    Result(
                        f"now / before, {way}, {policy}",
                        f"{now:.1f} µs, {then:.1f} µs",
                        now / then,
                        at_most=1.1,
                    )
                )


if __name__ == "__main__":
    main()
