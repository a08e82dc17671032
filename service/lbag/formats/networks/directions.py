"""From a file's edges to links: which edges are single directions, and which of those pair up."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from dataclasses import replace
from math import isclose

from lbag.errors import listed
from lbag.formats.networks.topology import Edge
from lbag.formats.reading import Notes, settle

# The two fibers of a pair are measured apart, and differ by their slack and patch cords.
_SAME_WITHIN, _SAME_WITHIN_KM = 0.05, 0.5


def are_nearly_equal(one_km: float | None, other_km: float | None) -> bool:
    if one_km is None or other_km is None:
        return one_km is other_km
    return isclose(one_km, other_km, rel_tol=_SAME_WITHIN, abs_tol=_SAME_WITHIN_KM)


def links_of(edges: list[Edge], flag: bool | None, asked: bool | None, notes: Notes) -> list[Edge]:
    """Each with `directed` settled. `flag` is the file's word, and `asked` the user's."""
    directed = next((said for said in (asked, flag) if said is not None), None)
    if directed is None:
        directed = _lists_directions(edges, notes)
    elif asked is not None:
        notes.assume(f"each entry is {'one direction' if asked else 'a two-way link'}, as asked")

    def is_one_way(edge: Edge) -> bool:
        if edge.pair or asked is not None:
            return bool(edge.pair or asked)
        if edge.equipment.get("bidirectional") is not None:
            return not edge.equipment["bidirectional"]
        return directed if edge.directed is None else edge.directed

    links = [replace(edge, directed=is_one_way(edge)) for edge in edges]
    parallel = _reversed_too([link for link in links if not link.directed])
    if parallel and (flag is None or asked is not None):
        names = listed([f"{source} to {target}" for source, target in parallel])
        notes.add(f"{len(parallel)} links also appear reversed, and are kept parallel: {names}")
    links = _paired(links, lambda edge: edge.pair, lambda *_: True, notes)
    # Among parallel fibers, those of the same length and in the same ducts belong together.
    for likeness in (
        lambda edge: edge.id and (edge.id, _meters(edge)),
        lambda edge: (frozenset(edge.srlgs), _meters(edge)),
        lambda edge: (_meters(edge),),
        lambda edge: edge.id,
        lambda edge: frozenset(edge.srlgs),
    ):
        links = _paired(links, likeness, are_nearly_equal, notes)
    links = _paired_by_length(links, notes)
    for link in links:
        if link.directed:
            notes.add("one-way links", f"{link.source} to {link.target}")
    return links


def _meters(edge: Edge) -> int | None:
    return None if edge.length_km is None else round(min(edge.length_km, 1e12) * 1000)


def _reversed_too(edges: list[Edge]) -> list[tuple[str, str]]:
    ways = dict.fromkeys((edge.source, edge.target) for edge in edges)
    return [(a, b) for a, b in ways if a < b and (b, a) in ways]


def _lists_directions(edges: list[Edge], notes: Notes) -> bool:
    """For a file that does not say. One that lists directions may have lost a row or two."""
    unsaid = [e for e in edges if e.directed is None and e.equipment.get("bidirectional") is None]
    lengths = {(edge.source, edge.target): edge.length_km for edge in edges}
    pairs, both_ways = len(set(map(frozenset, lengths))), _reversed_too(edges)
    alike = sum(are_nearly_equal(lengths[a, b], lengths[b, a]) for a, b in both_ways)
    all_are_reversed = len(both_ways) == pairs
    many_are = bool(unsaid) and alike > 1 and 2 * alike >= pairs
    lone = next((f"{a} to {b}" for a, b in lengths if (b, a) not in lengths), "")
    directed = settle(
        {"one direction": True, "a two-way link": False},
        lambda directed: (all_are_reversed or many_are) if directed else not all_are_reversed,
        doubt=f"{len(both_ways)} of {pairs} links also appear reversed, but {lone} does not, "
        "so each entry may be",
        advice="say --directed to join opposite entries, or --undirected to keep them parallel",
    )
    if unsaid and directed:
        notes.assume("each entry is one direction, since each also appears reversed")
    elif unsaid:
        notes.assume("each entry is a two-way link (--directed)")
    return directed


def _can_pair(edge: Edge) -> bool:
    return bool(edge.directed) and edge.equipment.get("bidirectional") is not False


def _paired(
    edges: list[Edge],
    likeness: Callable[[Edge], Hashable],
    lengths_fit: Callable[[float | None, float | None], bool],
    notes: Notes,
) -> list[Edge]:
    """An edge whose `likeness` is empty is like no other."""
    links: list[Edge] = []
    waiting: dict[Hashable, deque[Edge]] = defaultdict(deque)
    for edge in edges:
        if _can_pair(edge) and (like := likeness(edge)):
            kind = repr(edge.equipment), like
            opposites = waiting.get((edge.target, edge.source, kind))
            if opposites and lengths_fit(opposites[0].length_km, edge.length_km):
                _join(opposites.popleft(), edge, notes)
                continue
            waiting[edge.source, edge.target, kind].append(edge)
        links.append(edge)
    return links


def _paired_by_length(edges: list[Edge], notes: Notes) -> list[Edge]:
    """From the shortest up, so that each direction meets the opposite that is nearest to it."""
    waiting: dict[Hashable, deque[int]] = defaultdict(deque)
    joined = set()
    for index in sorted(range(len(edges)), key=lambda index: edges[index].length_km or 0):
        if _can_pair(edge := edges[index]):
            opposites = waiting[edge.target, edge.source, repr(edge.equipment)]
            while opposites and not are_nearly_equal(edges[opposites[0]].length_km, edge.length_km):
                opposites.popleft()
            if opposites:
                first, second = sorted((opposites.popleft(), index))
                _join(edges[first], edges[second], notes)
                joined.add(second)
            else:
                waiting[edge.source, edge.target, repr(edge.equipment)].append(index)
    return [edge for index, edge in enumerate(edges) if index not in joined]


def _join(link: Edge, opposite: Edge, notes: Notes) -> None:
    link.directed, link.srlgs = False, list(dict.fromkeys(link.srlgs + opposite.srlgs))
    there, back = link.qualities.get("quality"), opposite.qualities.get("quality")
    if there and back:
        link.qualities = {"quality": there} | ({} if back == there else {"reverse_quality": back})
    elif there or back:
        link.qualities = {}
        name = f"{link.source} to {link.target}"
        notes.add("links with figures for only one direction, which are dropped", name)
    if _meters(link) != _meters(opposite):
        # The longer, so that no lightpath is taken for shorter than it is.
        link.length_km = max(link.length_km or 0, opposite.length_km or 0)
        name = f"{link.source} to {link.target}"
        notes.add("fiber pairs whose directions differ in length, given the longer", name)
