"""Small files in other people's formats."""

from io import BytesIO
from pathlib import Path

import openpyxl

from lbag import Equipment, Reading
from lbag.formats.demands.loading import read_demands
from lbag.formats.networks.loading import read_network
from lbag.formats.reading import DemandReading

SAMPLES = Path(__file__).parent.parent / "formats" / "samples"
RINGS = sorted(SAMPLES.glob("ring.*"))
RING = [
    ("Köln", "Oslo", 1200, True),
    ("Köln", "Oslo", 1300, True),
    ("Köln", "São Paulo", 9800.5, True),
    ("Oslo", "São Paulo", 10600, True),
]


def read(file, **how):
    return read_network(str(file), Equipment(), Reading(**how))


def links_in(file, **how):
    return sorted(
        (*(sorted if link.bidirectional else list)((link.source, link.target)), *rest)
        for link in read(file, **how).document.links
        for rest in [(link.length_km, link.bidirectional)]
    )


def demands_in(file, network=SAMPLES / "ring.gnpy.json", how=None, **choices):
    return read_demands(str(file), read(network), how or Reading(), DemandReading(**choices))


def workbook(merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(data := BytesIO())
    return data.getvalue()


def gnpy_workbook(*more_links):
    return workbook(
        Nodes=[
            ["A title"],
            [],
            ["City", "Latitude", "Longitude", "Type"],
            *([name, None, None, "ROADM"] for name in ("Köln", "São Paulo", "Oslo")),
            ["hut", None, None, "ILA"],
            [7, None, None, None],
        ],
        Eqpt=[["Node A", "Node Z", "amp type"], ["Köln", "hut", "std"]],
        Links=[
            [None, None, "east", None, "west"],
            ["Node A", "Node Z", "Distance (km)", "Cable id", "Distance (km)", "Cable id"],
            ["Köln", "São Paulo", 9800.5],
            ["São Paulo", "Oslo", "10600"],
            ["Köln", "hut", 1120, "duct"],
            ["Oslo", "hut"],
            ["Köln", 7, 1000, None, 300],
            [7.0, "Oslo", 300, None, 1000],
            *more_links,
        ],
        Service=[
            ["route id", "Source", "Destination", "routing: path", "path bandwidth"],
            [0, "Köln", "Oslo", "Köln | hut", 10],
        ],
    )


def short_id(value):
    """For a test's parameter. A workbook's bytes hold the time, which would differ by worker."""
    return "workbook" if isinstance(value, bytes) and value[:2] == b"PK" else str(value)[:30]
