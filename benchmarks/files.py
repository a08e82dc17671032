"""Loading the largest network, and refusing a larger one: `python -m benchmarks.files [FORMAT...]`.

Each file is read by a process of its own. Times are CPU seconds, and include starting Python.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl

from benchmarks.report import Result, print_header, show
from lbag_client.wire.network import MAX_LINKS, MAX_NODES

MOST_MEGABYTES = 500
NODES = [f"n{number}" for number in range(MAX_NODES)]
LOAD = """
import sys, lbag
try:
    print(len(lbag.load_network(sys.argv[1]).links), "links")
except lbag.InvalidInput as error:
    print(error)
"""


def links(count: int) -> Iterator[tuple[str, str, int]]:
    for n in range(count):
        yield NODES[n % MAX_NODES], NODES[(n + 1 + n // MAX_NODES) % MAX_NODES], 10 + n % 90


def text(*parts: str) -> Callable[[Path, int], None]:
    """A start, a pattern for each node, a middle, a pattern for each link, and an end."""
    start, node, middle, link, end = parts

    def write(path: Path, count: int) -> None:
        with path.open("w") as file:
            file.write(start + "".join(map(node.format, NODES)) + middle)
            file.writelines(link.format(*fields) for fields in links(count))
            file.write(end)

    return write


def node_link(path: Path, count: int) -> None:
    with path.open("w") as file:
        file.write(f'{{"nodes": {json.dumps(NODES)}, "links": [')
        for n, (a, z, km) in enumerate(links(count)):
            file.write(f'{"," * bool(n)}{{"source":"{a}","target":"{z}","km":{km}}}')
        file.write("]}")


def workbook(path: Path, count: int) -> None:
    """The sheet's XML is written here, since openpyxl would take minutes."""
    openpyxl.Workbook().save(empty := path.with_suffix(".empty"))
    cell = '<c t="inlineStr"><is><t>{}</t></is></c>'
    row = f"<row>{cell}{cell}<c><v>{{}}</v></c></row>"
    with ZipFile(empty) as old, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            start, sheet, end = old.read(name).partition(b"</sheetData>")
            with new.open(name, "w") as member:
                member.write(start)
                member.writelines(row.format(*link).encode() for link in links(count * bool(sheet)))
                member.write(sheet + end)


FORMATS = {
    "csv": (text("from,to,km\n", "", "", "{},{},{}\n", ""), 1_000_000),
    "xlsx": (workbook, 400_000),
    "json": (node_link, 700_000),
    "yaml": (
        text("nodes:\n", "- id: {}\n", "links:\n", "- {{u: {}, v: {}, km: {}}}\n", ""),
        500_000,
    ),
    "gml": (
        text("graph [", ' node [ id "{}" ]', "", 'edge [ source "{}" target "{}" km {} ]\n', "]"),
        700_000,
    ),
    "graphml": (
        text(
            "<graphml><graph>",
            '<node id="{}"/>',
            "",
            '<edge source="{}" target="{}"><data key="km">{}</data></edge>\n',
            "</graph></graphml>",
        ),
        350_000,
    ),
    "sndlib": (text("NODES (\n", "{}\n", ")\nLINKS (\n", "L ( {} {} )\n", ")"), 450_000),
}


def load(path: Path) -> tuple[str, float, float]:
    """What the reader said, its seconds, and its peak megabytes."""
    command = [sys.executable, "-c", LOAD, str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        said = process.stdout.read().decode().strip()
        _, _, usage = os.wait4(process.pid, 0)
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return said, usage.ru_utime + usage.ru_stime, kilobytes / 1000


def main() -> None:
    print_header()
    with TemporaryDirectory() as folder:
        for name in sys.argv[1:] or FORMATS:
            write, too_many = FORMATS[name]
            for count, wanted in ((MAX_LINKS, f"{MAX_LINKS} links"), (too_many, "the limit of")):
                write(path := Path(folder, "network"), count)
                said, seconds, megabytes = load(path)
                if wanted not in said:
                    raise RuntimeError(f"{name} of {count:,} links: {said or 'it crashed'}")
                what = f"{name}: {'load' if count == MAX_LINKS else 'refuse'} {count:,} links"
                measured = f"{seconds:.1f} s, {megabytes:.0f} MB"
                share = megabytes / MOST_MEGABYTES
                show(Result(f"{what}, of {MOST_MEGABYTES} MB", measured, share, at_most=1))


if __name__ == "__main__":
    main()
