"""Demands in tables: a list with a row for each, or a matrix."""

from collections.abc import Iterator

from lbag.formats.demands.units import BANDWIDTH, GNPY_BANDWIDTH
from lbag.formats.networks.readers.gnpy import (
    BOTH_WAYS,
    DISJOINTNESS,
    OPTICAL_SETTINGS,
    POWER,
    ROUTE,
)
from lbag.formats.networks.topology import GnpyService, ListedDemand
from lbag.formats.parsing.limits import DEMANDS as MOST_DEMANDS
from lbag.formats.parsing.records import Record, plain_name
from lbag.formats.parsing.tables import Table
from lbag.formats.tables.kinds import Column, Kind, Search
from lbag.formats.tables.reader import read_table
from lbag.formats.tables.sheets import find_sheet
from lbag.formats.tables.words import words

_GNPY_COLUMNS = {
    "routingdisjointfrom": DISJOINTNESS,
    **dict.fromkeys(("routingpath", "routingisloose"), ROUTE),
    **dict.fromkeys(("trxtype", "mode", "systemspacing", "systeminputpowerdbm"), OPTICAL_SETTINGS),
    "systemnbofchannels": OPTICAL_SETTINGS,
}
_COUNTS = """quantity qty count numberofcircuits numberofservices anzahl menge quantité cantidad
    quantidade quantità aantal"""
_WRITTEN_BY_CONVERT = ("parts", "unmet")

DEMANDS = Kind(
    "demands",
    "--demand-columns",
    (
        BANDWIDTH,
        Column("id", words("id routeid demandid requestid circuitid serviceid circuit")),
        Column("count", [_COUNTS], numeric=True),
        Column("bidirectional", ["bidirectional"]),
    ),
    ends=("source", "destination"),
    matrix_of=BANDWIDTH,
    most_cells=MOST_DEMANDS,
    other_words=words("no nr index name customer description comment notes status priority"),
    sheet_words=["service services demands demand traffic verkehr trafic tráfico demandas"],
    other_sheets=words("link span fiber fibre distance length"),
    sheet_option="--demand-sheet",
    unit_option="--demand-unit",
)


def read(tables: list[Table], search: Search) -> Iterator[ListedDemand]:
    contents = read_table(find_sheet(tables, search), search)
    is_of_gnpy = plain_name(contents.headings.get("bandwidth", "")) == GNPY_BANDWIDTH
    if is_of_gnpy:
        search.notes.assume(BOTH_WAYS)
    for entry in contents.entries:
        amount, unit = entry.raw["bandwidth"]
        if (count := entry.count("count")) is not None:
            search.notes.assume(f"each amount is multiplied by its {contents.headings['count']!r}")
            amount *= count
        unmet = [
            _GNPY_COLUMNS.get(name, f"the column {name!r}")
            for name in map(plain_name, entry.labels)
            if name not in _WRITTEN_BY_CONVERT
        ]
        yield ListedDemand(
            entry.need("source"),
            entry.need("destination"),
            entry.where,
            amount,
            unit or None,
            entry.text("id"),
            is_of_gnpy or bool(entry.flag("bidirectional")),
            list(dict.fromkeys(unmet)),
            _gnpy_service(Record(entry.labels, entry.where)) if is_of_gnpy else None,
        )


def _gnpy_service(row: Record) -> GnpyService:
    def items(column: str) -> list[str]:
        return list(filter(None, map(str.strip, row.text(column).split("|"))))

    return GnpyService(
        row.text("trxtype"),
        row.text("mode"),
        row.number("systemspacing"),
        items("routingpath"),
        row.text("routingisloose").lower() != "no",
        disjoint_from=items("routingdisjointfrom"),
        disjointness={"node", "link"},  # What GNPy makes of a sheet.
        others=[POWER] if row.text("systeminputpowerdbm", "systemnbofchannels") else [],
    )
