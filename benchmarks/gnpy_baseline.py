"""The same service file through `gnpy-path-request` and `lbag connect --from`, on CORONET CONUS.

Both use GNPy's default equipment, and may choose any mode of its Voyager transceiver. Times are the
CPU time of whole processes. `--only lbag` leaves out GNPy's side, which takes most of the time.
"""

import json
import resource
import subprocess
import sys
from argparse import ArgumentParser
from collections import Counter
from importlib.resources import files
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import psutil

from benchmarks.processes import running
from benchmarks.report import Result, print_header, show
from lbag_client import Client

DEMANDS, RATES_GBPS = 200, (100, 200, 300, 400)
TRANSCEIVERS = 100
SPACING_GHZ = 75  # The least at which GNPy tries every mode. Here each takes its own width.
LBAG = sys.executable, "-m", "lbag"


def _write_inputs(folder: Path) -> tuple[Path, Path]:
    example = files("gnpy") / "example-data" / "CORONET_CONUS_Topology.json"
    topology = json.loads(example.read_bytes())
    del topology["metadata"]  # GNPy refuses it.
    sites = [e["uid"] for e in topology["elements"] if e["type"] == "Transceiver"]
    random, requests = Random(1), []
    for number in range(DEMANDS):
        source, destination = random.sample(sites, 2)
        wanted = {
            "technology": "flexi-grid",
            "trx_type": "Voyager",
            "trx_mode": None,
            "spacing": SPACING_GHZ * 1e9,
            "path_bandwidth": random.choice(RATES_GBPS) * 1e9,
        }
        requests.append(
            {
                "request-id": str(number),
                "source": source,
                "destination": destination,
                "src-tp-id": source,
                "dst-tp-id": destination,
                "bidirectional": True,
                "path-constraints": {"te-bandwidth": wanted},
            }
        )
    written = folder / "conus.json", folder / "services.json"
    written[0].write_text(json.dumps(topology))
    written[1].write_text(json.dumps({"path-request": requests}))
    return written


def _timed(*command: object, statuses: tuple[int, ...] = (0,)) -> tuple[float, str]:
    """Its CPU time, and its output."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode not in statuses:
        raise RuntimeError(done.stdout[-2000:] + done.stderr[-2000:])
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stdout


def _gnpy(topology: Path, services: Path) -> tuple[int, float]:
    """The demands that it carries, and its CPU time."""
    command, output = Path(sys.executable).with_name("gnpy-path-request"), "results.json"
    seconds, _ = _timed(command, topology, services, "--output", topology.with_name(output))
    results = json.loads(topology.with_name(output).read_text())
    responses = results.get("gnpy-path-computation:responses", results)["response"]
    # It joins like requests into one, with all their ids.
    served = (r["response-id"].split(" | ") for r in responses if "no-path" not in r)
    return sum(map(len, served)), seconds


def _lbag(topology: Path, services: Path, transceivers: int) -> float:
    """Shows what it carries, and gives its CPU time."""
    network, database = topology.with_name("network.json"), topology.with_name("lbag.db")
    equipment = "--gnpy-equipment", "default", "--transceivers", transceivers
    importing, _ = _timed(*LBAG, "network", "convert", topology, *equipment, "--output", network)
    with running("lbag", "serve", "--network", str(network), "--db", str(database)) as server:
        url, process = f"http://127.0.0.1:{server.port}", psutil.Process(server.pid)
        starting = sum(process.cpu_times()[:4])
        connect = "connect", "--from", services, "--url", url, "--json"
        of_client, output = _timed(*LBAG, *connect, statuses=(0, 1))
        of_server = sum(process.cpu_times()[:4]) - starting
        with Client(url) as client:
            paths = [connection.path for connection in client.connections()]
    carried = sum(result["status"] == "connected" for result in json.loads(output))
    lightpaths = {s.lightpath: s for path in paths for s in path.segments}
    ends = Counter(n for s in lightpaths.values() for n in (s.hops[0].source, s.hops[-1].target))
    regenerators = {
        frozenset((one.lightpath, other.lightpath))
        for path in paths
        for one, other in zip(path.segments, path.segments[1:], strict=False)
    }
    parts = f"client {of_client:.2f} + server {of_server:.2f}"
    for result in (
        Result("demands that lbag carries", f"of {DEMANDS}", carried, at_least=198),
        Result("lbag's CPU seconds", parts, of_client + of_server),
        Result("  left out: the import", "", importing),
        Result("  left out: starting the service", "", starting),
        Result("regenerators", "pairs of lightpaths in a row", len(regenerators)),
        Result("transceivers in use", f"{len(lightpaths)} lightpaths", ends.total()),
        Result("  at the busiest node", f"each node has {transceivers}", max(ends.values())),
    ):
        show(result)
    return of_client + of_server


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["lbag"])
    parser.add_argument("--transceivers", type=int, default=TRANSCEIVERS, help="at each node")
    options = parser.parse_args()
    print_header()
    with TemporaryDirectory() as folder:
        inputs = _write_inputs(Path(folder))
        ours = _lbag(*inputs, options.transceivers)
        if not options.only:
            carried, theirs = _gnpy(*inputs)
            show(Result("demands that GNPy carries", f"of {DEMANDS}", carried))
            show(Result("GNPy's CPU seconds", "", theirs))
            times = f"{theirs:.1f} s / {ours:.2f} s"
            show(Result("GNPy's time over lbag's", times, theirs / ours, at_least=10))


if __name__ == "__main__":
    main()
