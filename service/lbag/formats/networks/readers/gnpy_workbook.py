"""GNPy's workbooks, whose rows are spans, with amplifier sites between the ROADMs."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from lbag.formats.networks.kinds import LINKS, SITES
from lbag.formats.networks.lengths import LENGTH, in_km
from lbag.formats.networks.names import admit_undeclared
from lbag.formats.networks.readers.attributes import site_of
from lbag.formats.networks.readers.edge_list import search_for_links
from lbag.formats.networks.topology import Edge, Site, Topology
from lbag.formats.parsing.records import Record, plain_name
from lbag.formats.parsing.tables import Table
from lbag.formats.reading import Notes, Reading
from lbag.formats.tables.headers import headings_of, named_header
from lbag.formats.tables.kinds import Column, Kind, Search
from lbag.formats.tables.lists import read_list

_NODES = replace(
    SITES,
    columns=(
        Column("site", ["city"], required=True, shared=True),
        *(column for column in SITES.columns if column.role != "site"),
        Column("type", ["type"]),
    ),
)
# The columns of the direction from A to Z come first, and then the same again for the way back.
_SPANS = replace(
    LINKS,
    columns=(
        replace(LENGTH, occurrence=1),
        replace(LENGTH, role="westlength", occurrence=2),
        Column("cable", ["cableid"], occurrence=1),
        Column("westcable", ["cableid"], occurrence=2),
    ),
)
_TYPES = ("ROADM", "ILA", "FUSED")
_DEFAULT_SPAN_KM = 80.0  # GNPy's own.


class _Span(NamedTuple):
    """One direction of a row."""

    row: Record
    target: str
    length_km: float
    cable: str


def recognizes(sheets: list[Table], how: Reading) -> bool:
    def has(name: str, kind: Kind, *columns: str) -> bool:
        sheet = _sheet(sheets, name)
        header = named_header(sheet, kind)
        return header is not None and {*columns} <= {
            *map(plain_name, headings_of(sheet.rows[header]))
        }

    return not how.layer and has("nodes", _NODES, "city") and has("links", _SPANS, "nodea", "nodez")


def read(sheets: list[Table], how: Reading, notes: Notes) -> Topology:
    how = replace(how, columns=())
    spans_from = _spans(_sheet(sheets, "links"), how, notes)
    nodes = read_list(_sheet(sheets, "nodes"), Search(_NODES, how, notes, spans_from.keys()))
    sites = [site_of(row, row.need("site")) for row in nodes.entries]
    kinds = {row.need("site"): row.text("type").upper() for row in nodes.entries}
    # With a Type column that is only blank, GNPy makes amplifiers of the sites that have two spans.
    is_as_in_gnpy = "type" in nodes.headings and not any(kinds.values())
    is_as_in_gnpy &= any(len(spans) != 2 for spans in spans_from.values())
    if not is_as_in_gnpy and set(kinds.values()).isdisjoint(_TYPES):
        notes.assume("every site is a ROADM, since none has the Type ROADM, ILA or FUSED")
        kinds = dict.fromkeys(kinds, "ROADM")
    for name, spans in spans_from.items():
        if name not in kinds:
            admit_undeclared(name, spans[0].row.where, how, notes)
            sites.append(Site(name, spans[0].row.where))
            kinds[name] = "ROADM"
    in_line = {name for name, kind in kinds.items() if _is_in_line(name, kind, spans_from, notes)}
    edges = [
        _line(name, span, spans_from, in_line)
        for name, spans in spans_from.items()
        if name not in in_line
        for span in spans
    ]
    if in_line:
        notes.add("amplifier and splice sites, joined into links", *sorted(in_line))
    if any(edge.srlgs for edge in edges):
        notes.assume("cable ids are shared risk link groups")
    sites = [site for site in sites if site.key not in in_line]
    return Topology(
        "a GNPy workbook",
        "",
        sites,
        edges,
        directed=True,
        coordinates="degrees",
        for_gnpy="workbook",
    )


def _sheet(sheets: list[Table], name: str) -> Table:
    return next((sheet for sheet in reversed(sheets) if sheet.sheet.lower() == name), Table([]))


def _spans(sheet: Table, how: Reading, notes: Notes) -> dict[str, list[_Span]]:
    spans_from: dict[str, list[_Span]] = defaultdict(list)
    for row in read_list(sheet, replace(search_for_links(how, notes), kind=_SPANS)).entries:
        a, z = row.need("source"), row.need("target")
        east, west = (
            in_km(row.quantity(role), row.where, how, notes) for role in ("length", "westlength")
        )
        if east is None:
            notes.add(
                f"spans with no distance, given GNPy's {_DEFAULT_SPAN_KM:g} km", f"{a} to {z}"
            )
            east = _DEFAULT_SPAN_KM
        west = east if west is None else west
        if a == z:
            notes.add("links from a node to itself, dropped", a)
            continue
        spans_from[a].append(_Span(row, z, east, row.text("cable")))
        spans_from[z].append(_Span(row, a, west, row.text("westcable", "cable")))
    return dict(spans_from)


def _is_in_line(name: str, kind: str, spans_from: dict[str, list[_Span]], notes: Notes) -> bool:
    """As in GNPy, a site that is not called a ROADM is one anyway unless it has two spans."""
    in_line = kind != "ROADM" and len(spans_from.get(name, ())) == 2
    if kind != "ROADM" and not in_line:
        notes.add("sites taken for ROADMs, as they do not have two spans", name)
    elif in_line and kind not in ("ILA", "FUSED"):
        notes.add("sites with two spans and no Type, taken for amplifiers as GNPy does", name)
    return in_line


def _line(source: str, span: _Span, spans_from: dict[str, list[_Span]], in_line: set[str]) -> Edge:
    spans = [span]
    while span.target in in_line:
        [span] = (other for other in spans_from[span.target] if other.row is not span.row)
        spans.append(span)
    return Edge(
        source,
        span.target,
        spans[0].row.where,
        round(sum(span.length_km for span in spans), 9),
        srlgs=sorted({span.cable for span in spans} - {""}),
        pair=frozenset(span.row.where for span in spans),
    )
