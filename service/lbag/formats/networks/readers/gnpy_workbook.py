"""GNPy's workbooks, whose rows are spans, with amplifier sites between the ROADMs."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from lbag.formats.networks.lengths import checked_length, length_km
from lbag.formats.networks.names import admit_undeclared
from lbag.formats.networks.readers.attributes import site_of
from lbag.formats.networks.topology import Edge, Site, Topology
from lbag.formats.parsing.records import Record
from lbag.formats.parsing.tables import Table
from lbag.formats.reading import Notes, Reading

_NODES = (["city"],)
_LINKS = (["nodea"], ["nodez"])
_DEFAULT_SPAN_KM = 80.0  # GNPy's own.


class _Span(NamedTuple):
    """One direction of a row."""

    row: Record
    target: str
    length_km: float
    cable: str


def recognizes(sheets: list[Table]) -> bool:
    named = {sheet.name.lower(): sheet for sheet in sheets}
    wanted = {"nodes": _NODES, "links": _LINKS}
    return all(name in named and named[name].header(*wanted[name]) is not None for name in wanted)


def read(sheets: list[Table], how: Reading, notes: Notes) -> Topology:
    rows = list(_rows(sheets, "nodes", _NODES))
    sites = [site_of(row, row.need("city")) for row in rows]
    kinds = {site.key: row.text("type").upper() for site, row in zip(sites, rows, strict=True)}
    spans_from = _spans(sheets, how, notes)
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
        notes.add("cable ids are read as shared risk link groups")
    sites = [site for site in sites if site.key not in in_line]
    return Topology("a GNPy workbook", "", sites, edges, directed=True, coordinates="degrees")


def _rows(sheets: list[Table], name: str, columns: tuple[list[str], ...]) -> Iterator[Record]:
    sheet = next(sheet for sheet in reversed(sheets) if sheet.name.lower() == name)
    return sheet.under(sheet.header(*columns) or 0)


def _spans(sheets: list[Table], how: Reading, notes: Notes) -> dict[str, list[_Span]]:
    spans_from: dict[str, list[_Span]] = defaultdict(list)
    for row in _rows(sheets, "links", _LINKS):
        a, z = row.need("nodea"), row.need("nodez")
        east = length_km(row, how, notes)
        if east is None:
            notes.add(
                f"spans with no distance, given GNPy's {_DEFAULT_SPAN_KM:g} km", f"{a} to {z}"
            )
            east = _DEFAULT_SPAN_KM
        west = row.value("distancekm2")
        west = east if west is None else checked_length(row, west)
        if a == z:
            notes.add("links from a node to itself, dropped", a)
            continue
        spans_from[a].append(_Span(row, z, east, row.text("cableid")))
        spans_from[z].append(_Span(row, a, west, row.text("cableid2", "cableid")))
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
    )
