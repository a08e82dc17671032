"""Lists of links, as CSV, plain text or a sheet, with a sheet of nodes if there is one."""

import ast
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace

from lbag.errors import InvalidInput
from lbag.formats.networks.lengths import is_length
from lbag.formats.networks.readers.attributes import LATITUDES, SOURCES, TARGETS, edge_of, site_of
from lbag.formats.networks.topology import Edge, Site, Topology
from lbag.formats.parsing.records import Record, plain_name, scalar_text
from lbag.formats.parsing.tables import Table
from lbag.formats.reading import Notes, Reading

_NODES = ("id", "node", "nodeid", "site", "name", "nodename", "sitename", "city")
_READ = ("id", "link", "linkid", "fibers", "fibres", "srlg", "srlgs", "bidirectional", "unit")


def read(tables: list[Table], how: Reading, notes: Notes) -> Topology:
    lists = [table for table in tables if table.header(SOURCES, TARGETS) is not None] or tables
    links = next((t for t in lists if plain_name(t.name) in ("links", "edges")), lists[0])
    if tables[1:]:
        notes.add(f"the links are read from sheet {links.name!r}; --sheet names another")
    counts, links = _without_counts(links)
    if links.rows and str(links.rows[0].cells[-1]).endswith("}"):
        records = list(_networkx_rows(links))
    else:
        _refuse_a_matrix(links, how)
        usual, named = ("source", "target", "length"), ("--columns", how.columns)
        records = list(links.listing((SOURCES, TARGETS), usual, named, notes))
    topology = _from_records(records, how, notes)
    for what, stated, found in zip(
        ("nodes", "links"), counts, (len(topology.sites), len(records)), strict=False
    ):
        if stated != str(found):
            notes.add(f"it says that it has {stated[:20]} {what}, but lists {found}")
    for name in records[0].fields if records else ():
        if name not in (
            *SOURCES,
            *TARGETS,
            *_READ,
            plain_name(how.length_field or ""),
        ) and not is_length(name):
            notes.add("columns not read; --length-field takes one for the length", name)
    for table in (table for table in tables if table is not links):
        is_of_nodes = plain_name(table.name) in ("nodes", "sites")
        header = table.header(_NODES, _NODES if is_of_nodes else (*LATITUDES, "transceivers"))
        if header is not None:
            topology.sites = [site_of(row, row.need(*_NODES)) for row in table.under(header)]
            topology.coordinates = "degrees"
    return topology


def read_objects(root: Record, how: Reading, notes: Notes) -> Topology:
    topology = _from_records(root.children("links", "edges"), how, notes)
    topology.directed = root.flag("directed")
    return topology


def _from_records(records: Iterable[Record], how: Reading, notes: Notes) -> Topology:
    edges = [edge_of(record, how, notes) for record in records]
    return Topology("a list of links", sites=_sites_named_by(edges, notes), edges=edges)


def _sites_named_by(edges: list[Edge], notes: Notes) -> list[Site]:
    sites = {end: Site(end, edge.where) for edge in edges for end in (edge.source, edge.target)}
    spellings: dict[str, str] = {}
    for name in sites:
        if (
            other := spellings.setdefault(
                unicodedata.normalize("NFKC", name).casefold().strip("."), name
            )
        ) != name:
            notes.add(
                "nodes kept apart, though their names are nearly the same", f"{other} and {name}"
            )
    if all(name.isdecimal() for name in sites):  # The order that a matrix with no header has.
        return sorted(sites.values(), key=lambda site: (len(site.key), site.key))
    return list(sites.values())


def _networkx_rows(table: Table) -> Iterator[Record]:
    """`write_edgelist` puts a Python dict after the two ends."""
    for row in table.rows:
        ends = Record(dict(zip(("source", "target"), row.cells, strict=False)), table.where(row))
        text = " ".join(map(str, row.cells[2:]))
        try:
            fields = {**ast.literal_eval(text[:2_000] or "{}"), **ends.raw}
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            ends.refuse(f"{text[:80]!r} is not a dict of attributes")
        yield Record(fields, ends.where)


def _without_counts(table: Table) -> tuple[list[str], Table]:
    """Some lists start with a count of nodes and a count of links, on one line or two."""
    for lines in (2, 1):
        counts = [scalar_text(cell) for row in table.rows[:lines] for cell in row.cells]
        rest = table.rows[lines:]
        if rest and len(counts) == 2 and all(map(str.isdecimal, counts)):
            nodes = {cell for row in rest for cell in row.cells[:2]}
            if lines == 2 or counts == [str(len(nodes)), str(len(rest))]:
                return counts, replace(table, rows=rest)
    return [], table


def _refuse_a_matrix(table: Table, how: Reading) -> None:
    rows = table.rows[bool(table.rows and table.rows[0].cells[0] == "") :]
    margin = len(table.rows) - len(rows)
    diagonal = [scalar_text(row.cells[i : i + 1]) for i, row in enumerate(rows, margin)]
    if len(rows) > 2 and set(diagonal) == {"0"} and not how.columns:
        raise InvalidInput(
            table.where(rows[0]),
            "this is a matrix, and a network is a list of links; if it is one, use --columns",
        )
