"""How an import's time grows with its table: `python -m benchmarks.circuits`.

Each run reads a CSV file and imports it into a fresh service, until it is on disk, and then imports
it again. No process's start is counted, since that would flatter the ratio. The sizes take turns.
"""

import json
import time
from itertools import product
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.processes import running
from benchmarks.report import Result, print_header, show
from lbag.formats.circuits.loading import read_circuits
from lbag.formats.reading import Reading
from lbag_client import Client

FEW, MANY = 1_000, 10_000
ROUNDS = 5
SIDE = 12
CIRCUITS_A_LIGHTPATH = 2
HIGHEST_RATIO = 12


def site(x: int, y: int) -> str:
    return f"Site {x}-{y}"


def mesh() -> dict[str, object]:
    places = list(product(range(SIDE), repeat=2))
    return {
        "duplex": True,
        "wavelengths": 80,
        "capacity": 80,
        "unit_gbps": 1.25,
        "grid": {"spacing_ghz": 50, "first_frequency_thz": 192.1},
        "nodes": [{"id": site(*at), "transmitters": 400, "receivers": 400} for at in places],
        "links": [
            {"source": site(x, y), "target": site(*other), "length_km": 80}
            for x, y in places
            for other in ((x + 1, y), (x, y + 1))
            if max(other) < SIDE
        ],
    }


def table(circuits: int) -> str:
    """Routes of three links, which share none, and then the same again on the next channel."""
    runs = list(product(range(SIDE), range(0, SIDE - 3, 3)))
    routes = [[site(start + step, line) for step in range(4)] for line, start in runs]
    routes += [[site(line, start + step) for step in range(4)] for line, start in runs]
    rows = ["Circuit;Customer;Rate;Route;Channel"]
    for number in range(circuits):
        channel, route = divmod(number // CIRCUITS_A_LIGHTPATH, len(routes))
        thz = 192.1 + 0.05 * channel
        rows.append(f"K{number};Customer {number % 300};10GE;{' > '.join(routes[route])};{thz:.2f}")
    return "\n".join(rows)


def seconds_to_import(circuits: int) -> list[float]:
    """The first time, and again."""
    with TemporaryDirectory() as folder:
        network, file, db = (Path(folder, name) for name in ("mesh.json", "circuits.csv", "db"))
        network.write_text(json.dumps(mesh()))
        file.write_text(table(circuits))
        with (
            running("lbag", "serve", "--network", str(network), "--db", str(db)) as service,
            Client(f"http://127.0.0.1:{service.port}", timeout=300) as client,
        ):
            seconds = []
            for outcome in ("created", "unchanged"):
                started = time.perf_counter()
                loaded = read_circuits(file, client.network(), Reading())
                result = client.import_circuits(loaded.circuits)
                seconds.append(time.perf_counter() - started)
                assert len(getattr(result, outcome)) == circuits
    return seconds


def main() -> None:
    print_header()
    rounds = [(seconds_to_import(FEW), seconds_to_import(MANY)) for _ in range(ROUNDS)]
    for turn, what in enumerate(("import", "the same again")):
        few, many = (median(sizes[size][turn] for sizes in rounds) for size in (0, 1))
        measured = f"{many:.2f} s against {few:.2f} s"
        show(Result(f"{what}, {MANY:,} over {FEW:,}", measured, many / few, at_most=HIGHEST_RATIO))


if __name__ == "__main__":
    main()
