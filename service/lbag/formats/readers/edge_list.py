"""Lists of links, as CSV, plain text or a sheet, with a sheet of nodes if there is one."""

import ast
from collections.abc import Iterable, Iterator

from lbag.formats.readers.attributes import LATITUDES, SOURCES, TARGETS, edge_of, site_of
from lbag.formats.reading import Notes, Reading
from lbag.formats.records import Record, plain_name, scalar_text
from lbag.formats.tables import Row, Table
from lbag.formats.topology import Edge, Site, Topology

_NODES = ("id", "node", "nodeid", "site", "name", "nodename", "sitename", "city")


def read(tables: list[Table], how: Reading, notes: Notes) -> Topology:
    lists = [table for table in tables if table.header(SOURCES, TARGETS) is not None] or tables
    links = next((t for t in lists if plain_name(t.name) in ("links", "edges")), lists[0])
    if tables[1:]:
        notes.add(f"the links are read from sheet {links.name!r}; --sheet names another")
    if links.rows and str(links.rows[0].cells[-1]).endswith("}"):
        records = _networkx_rows(links)
    else:
        records = links.listing((SOURCES, TARGETS), ("source", "target", "length"), how, notes)
    topology = _from_records(records, how, notes)
    _compare_with_counts(links, topology, notes)
    for table in tables:
        header = table.header(_NODES, (*LATITUDES, "transceivers", "transmitters"))
        if table is not links and header is not None:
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
        if (other := spellings.setdefault(name.casefold(), name)) != name:
            notes.add("nodes kept apart, though only their case differs", f"{other} and {name}")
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


def _compare_with_counts(table: Table, topology: Topology, notes: Notes) -> None:
    """Some lists start with a count of nodes and a count of links, which show a cut-off file."""
    counts = [scalar_text(row.cells[0]) for row in table.rows[:3] if _is_count(row)]
    found = [str(len(topology.sites)), str(len(topology.edges))]
    for what, stated, listed in zip(("nodes", "links"), counts, found, strict=False):
        if len(counts) == 2 and stated != listed:
            notes.add(f"it says that it has {stated[:20]} {what}, but lists {listed}")


def _is_count(row: Row) -> bool:
    return len(row.cells) == 1 and scalar_text(row.cells[0]).isdecimal()
