"""From a file's edges to links: which edges are single directions, and which of those pair up."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from dataclasses import replace

from lbag.formats.networks.topology import Edge
from lbag.formats.reading import Notes


def links_of(edges: list[Edge], flag: bool | None, asked: bool | None, notes: Notes) -> list[Edge]:
    """Each with `directed` settled. `flag` is the file's word, and `asked` the user's."""
    directed = _lists_directions(edges, flag, asked, notes)

    def is_one_way(edge: Edge) -> bool:
        if asked is not None:
            return asked
        if edge.equipment.get("bidirectional") is not None:
            return not edge.equipment["bidirectional"]
        return directed if edge.directed is None else edge.directed

    links = [replace(edge, directed=is_one_way(edge)) for edge in edges]
    # Among parallel fibers, those in the same ducts belong together.
    for likeness in (lambda e: e.id or object(), lambda e: frozenset(e.srlgs), lambda e: None):
        links = _paired(links, likeness)
    if pairs := len(edges) - len(links):
        notes.add(f"{pairs} pairs of opposite directions of equal length are bidirectional links")
    for link in links:
        if link.directed:
            notes.add("one-way links", f"{link.source} to {link.target}")
    return links


def _lists_directions(
    edges: list[Edge], flag: bool | None, asked: bool | None, notes: Notes
) -> bool:
    ways = {(edge.source, edge.target) for edge in edges}
    reversed_too = sum((target, source) in ways for source, target in ways)
    if asked is not None:
        directed, why = asked, "as asked"
    elif flag is not None:
        directed, why = flag, "as the file says"
    elif directed := reversed_too == len(ways):
        why = "because each also appears reversed"
    else:
        why = "because not all appear reversed"
        if reversed_too:
            notes.add(f"{reversed_too // 2} links also appear reversed, which makes parallel links")
    reading, other = (
        ("one direction", "undirected") if directed else ("both directions", "directed")
    )
    override = "" if asked is not None else f"; --{other} overrides that"
    notes.add(f"each link in the file is read as {reading}, {why}{override}")
    return directed


def _paired(edges: list[Edge], likeness: Callable[[Edge], Hashable]) -> list[Edge]:
    links: list[Edge] = []
    waiting: dict[Hashable, deque[Edge]] = defaultdict(deque)
    for edge in edges:
        if edge.directed and edge.equipment.get("bidirectional") is not False:
            length = None if edge.length_km is None else round(edge.length_km, 3)
            kind = length, repr(edge.equipment), likeness(edge)
            if opposites := waiting.get((edge.target, edge.source, kind)):
                link = opposites.popleft()
                link.directed, link.srlgs = False, list(dict.fromkeys(link.srlgs + edge.srlgs))
                continue
            waiting[edge.source, edge.target, kind].append(edge)
        links.append(edge)
    return links
