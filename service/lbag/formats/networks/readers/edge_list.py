"""Lists of links and matrices of distances, with a sheet of sites if there is one."""

import ast
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

from lbag.formats.networks.directions import are_nearly_equal
from lbag.formats.networks.kinds import LATITUDE, LINKS, SITES, TRANSCEIVERS
from lbag.formats.networks.lengths import in_km, length_km
from lbag.formats.networks.names import admit_undeclared
from lbag.formats.networks.readers.attributes import edge_of, site_of
from lbag.formats.networks.topology import Edge, Site, Topology
from lbag.formats.parsing.limits import LinkCount
from lbag.formats.parsing.records import Record
from lbag.formats.parsing.tables import Table, table_of_objects
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import Notes, Reading, settle
from lbag.formats.tables.headers import headings_of, named_header
from lbag.formats.tables.kinds import Contents, Search
from lbag.formats.tables.matrices import find_matrix
from lbag.formats.tables.reader import read_table
from lbag.formats.tables.sheets import find_sheet, name_rank

_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.\w+\(([^()]*)\)")


def search_for_links(how: Reading, notes: Notes) -> Search:
    headings = {"length": how.length_field} if how.length_field else {}
    return Search(LINKS, how, notes, headings=headings, unit_is_given=bool(how.length_unit))


def read(tables: list[Table], how: Reading, notes: Notes) -> Topology:
    search = search_for_links(how, notes)
    sheet = find_sheet(tables, search)
    counts, links = _without_counts(sheet, search)
    if links.separator == " " and links.rows and str(links.rows[0].cells[-1]).endswith("}"):
        links = table_of_objects(_networkx_rows(links))
    topology = _topology(read_table(links, replace(search, count_ends=LinkCount().add)), how, notes)
    nodes, edges = len(topology.sites), len(topology.edges)
    if counts and counts[0] != nodes:
        notes.add(f"it says that it has {counts[0]} nodes, but lists {nodes}")
    if counts and not _counts_links(counts[1], edges):
        notes.add(f"it says that it has {counts[1]} links, but lists {edges}")
    _read_sites(topology, [table for table in tables if table is not sheet], how, notes)
    return topology


def read_objects(root: Record, how: Reading, notes: Notes) -> Topology:
    links = root.children("links", "edges")
    edges = [edge_of(link, length_km(link, how, notes), notes) for link in links]
    sites = _sites_named_by(edges, notes)
    return Topology("a list of links", sites=sites, edges=edges, directed=root.flag("directed"))


def _topology(contents: Contents, how: Reading, notes: Notes) -> Topology:
    edges = [
        edge_of(entry, in_km(entry.quantity("length"), entry.where, how, notes), notes)
        for entry in contents.entries
    ]
    if contents.matrix_nodes:
        return _of_a_matrix(contents, edges, notes)
    if contents.unread:
        advice = "; --length-field takes one for the length" * ("length" not in contents.headings)
        notes.add(f"columns not read{advice}", *contents.unread)
    return Topology("a list of links", sites=_sites_named_by(edges, notes), edges=edges)


def _of_a_matrix(contents: Contents, edges: list[Edge], notes: Notes) -> Topology:
    """A matrix has no parallel links. Half of one is enough to give both directions."""
    lengths = {(edge.source, edge.target): edge.length_km for edge in edges}
    for edge in edges:
        back = (edge.target, edge.source)
        if back in lengths and are_nearly_equal(edge.length_km, lengths[back]):
            edge.pair = frozenset(back)
    if {entry.quantity("length") for entry in contents.entries} == {(1, "")}:
        notes.add("the matrix has only ones, which are read as links and not as lengths")
        edges = [replace(edge, length_km=None) for edge in edges]
    nodes = len(contents.matrix_nodes)
    if nodes > 3 and 2 * len(set(map(frozenset, lengths))) >= nodes * (nodes - 1):
        notes.add("every pair of nodes gets a link; leave a cell blank where there is no fiber")
    return Topology(
        "a matrix of distances",
        sites=[Site(name, "") for name in contents.matrix_nodes],
        edges=edges,
        directed=any((target, source) in lengths for source, target in lengths if source != target),
    )


def _read_sites(topology: Topology, sheets: Sequence[Table], how: Reading, notes: Notes) -> None:
    def is_of_sites(sheet: Table) -> bool:
        header = named_header(sheet, SITES)
        if header is None or named_header(sheet, LINKS) is not None:
            return False
        return name_rank(sheet, SITES) == 0 or any(
            LATITUDE.match(heading) or TRANSCEIVERS.match(heading)
            for heading in headings_of(sheet.rows[header])
        )

    if not (likely := {repr(sheet.sheet): sheet for sheet in sheets if is_of_sites(sheet)}):
        return
    named = {site.key: site for site in topology.sites}
    sheet = settle(
        likely,
        lambda sheet: not sheet.hidden,
        lambda sheet: name_rank(sheet, SITES) == 0,
        lambda sheet: named.keys() <= {text for row in sheet.rows for text in row.filled()},
        doubt="the sites may be in sheet",
        advice="call one of them Sites",
    )
    contents = read_table(sheet, Search(SITES, replace(how, columns=()), notes, named.keys()))
    if contents.unread:
        notes.add(f"columns of sheet {sheet.sheet!r} not read", *contents.unread)
    topology.sites = [site_of(entry, entry.need("site")) for entry in contents.entries]
    topology.coordinates = "degrees" if "latitude" in contents.headings else None
    if how.layer:  # The sheet that the user has picked may be one of several networks.
        listed = {site.key for site in topology.sites}
        for site in (site for key, site in named.items() if key not in listed):
            admit_undeclared(site.key, site.where, replace(how, add_missing_nodes=True), notes)
            topology.sites.append(site)


def _sites_named_by(edges: list[Edge], notes: Notes) -> list[Site]:
    sites = {end: Site(end, edge.where) for edge in edges for end in (edge.source, edge.target)}
    spellings: dict[str, str] = {}
    for name in sites:
        spelling = unicodedata.normalize("NFKC", name).casefold().strip(".")
        if (other := spellings.setdefault(spelling, name)) != name:
            notes.add(
                "nodes kept apart, though their names are nearly the same", f"{other} and {name}"
            )
    if all(name.isdecimal() for name in sites):  # The order that a matrix with no header has.
        return sorted(sites.values(), key=lambda site: (len(site.key), site.key))
    return list(sites.values())


def _networkx_rows(table: Table) -> Iterator[Record]:
    """`write_edgelist` puts a Python dict after the two ends."""
    for row in table.rows:
        *names, text = map(str, row.cells)
        ends = Record(dict(zip(("source", "target"), names, strict=False)), table.where(row))
        if len(names) != 2:
            ends.refuse(
                f"{quoted(' '.join(names))} is not two names; if a name has a space in it, "
                "write the list with delimiter=',' and data=['length'], or as GraphML"
            )
        try:
            fields = {**ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", text[:2_000])), **ends.raw}
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            ends.refuse(f"{text[:80]!r} is not a dict of attributes")
        yield Record(fields, ends.where)


def _counts_links(stated: int, rows: int) -> bool:
    """It may count directions where the rows are links, or the other way round."""
    return rows in (stated, 2 * stated, stated / 2)


def _without_counts(table: Table, search: Search) -> tuple[list[int], Table]:
    """Some lists start with a count of nodes and a count of links, on one line or two."""
    lines = 1 if table.rows and table.rows[0].cells[1:] else 2
    texts = [text for row in table.rows[:lines] for text in headings_of(row)]
    rest = table.rows[lines:]
    if not rest or len(texts) != 2 or not all(re.fullmatch("[0-9]{1,9}", text) for text in texts):
        return [], table
    if find_matrix(table, search):
        return [], table
    counts, without = [int(text) for text in texts], replace(table, rows=rest)
    if lines == 2 or named_header(without, LINKS) == 0:
        return counts, without
    nodes = {row.text(index) for row in rest for index in (0, 1)}
    fit = [counts[0] == len(nodes), _counts_links(counts[1], len(rest))]
    lacks_a_length = all(row.cells[2:] for row in rest)
    may_be_a_link = nodes.issuperset(texts) and texts[0] != texts[1]
    are_counts = all(fit) if not lacks_a_length or may_be_a_link else any(fit)
    is_exact = counts == [len(nodes), len(rest)]
    is_a_link = not are_counts or (may_be_a_link and not lacks_a_length and not is_exact)
    # Two new nodes with no length between them are as unlikely as two wrong counts.
    is_odd = lacks_a_length and nodes.isdisjoint(texts) and min(counts) > 0
    may_be_counts = are_counts or is_odd
    return settle(
        {"the counts of nodes and links": (counts, without), "a link": ([], table)},
        lambda reading: may_be_counts if reading[0] else is_a_link,
        where=table.where(table.rows[0]),
        doubt=f"{quoted(table.rows[0])} may be",
        advice="put a # and a space before counts, or a header above a link",
    )
