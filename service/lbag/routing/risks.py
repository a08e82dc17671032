"""What a path can be told to stay away from, and the auxiliary graph without those things."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import replace
from typing import Generic, Literal, TypeAlias, TypeVar

from lbag.grooming.graph import AuxiliaryGraph
from lbag.grooming.path import Path
from lbag.grooming.searches import Query
from lbag.grooming.weights import WavelengthEdge
from lbag.network.equipment import Link
from lbag.network.lightpath import Lightpath
from lbag.network.network import Network
from lbag.routing.budget import Budget
from lbag.routing.constraints import Constraints
from lbag.routing.request import Request, needs_a_way_back

_Kind: TypeAlias = Literal[
    "link",
    "node",
    "srlg",
    "lightpath",
    "transmitter",
    "receiver",
    "transceiver",
    "regenerator",
    "any transmitter",
    "any lightpath",
]
Risk: TypeAlias = tuple[_Kind, str]
"""A kind and an id. One that the network does not have excludes nothing.

A duplex node's "transceiver" stands for all its pairs, and its "regenerator" for all but one.
"""
Risks: TypeAlias = frozenset[Risk]

NO_RISKS: Risks = frozenset()
NEW_LIGHTPATHS: Risk = ("any transmitter", "")
EXISTING_LIGHTPATHS: Risk = ("any lightpath", "")

T = TypeVar("T")


def excluded_by(constraints: Constraints) -> Risks:
    return frozenset[Risk]().union(
        (("node", id) for id in constraints.exclude_nodes),
        (("link", id) for id in constraints.exclude_links),
        (("srlg", id) for id in constraints.exclude_srlgs),
    )


def risks_of(path: Path, diversity: str) -> list[Risk]:
    """The links that it crosses, and under such a diversity its nodes or SRLGs too."""
    links = [bundle.link for bundle in path.bundles]
    risks: list[Risk] = [("link", link.id) for link in links]
    if diversity == "node":
        risks += (("node", node) for node in path.nodes)
    elif diversity == "srlg":
        risks += (("srlg", group) for link in links for group in link.srlgs)
    return list(dict.fromkeys(risks))


def to_be_disjoint(request: Request, *paths: Path) -> list[Risk]:
    """What a path for the request must avoid of these. Its own two ends can be shared."""
    ends = ("node", request.source), ("node", request.destination)
    return [
        risk for path in paths for risk in risks_of(path, request.diversity) if risk not in ends
    ]


def met_by(path: Path, risks: Risks) -> list[Risk]:
    passed = dict.fromkeys(risks_of(path, "node") + risks_of(path, "srlg")) if risks else ()
    return [risk for risk in passed if risk in risks]


def transceivers_of(network: Network, paths: Iterable[Path]) -> Counter[Risk]:
    """Those that paths would take when they are committed."""
    start: _Kind = "transceiver" if network.duplex else "transmitter"
    end: _Kind = "transceiver" if network.duplex else "receiver"
    return Counter(
        transceiver
        for path in paths
        for segment in path.both_ways
        if segment.lightpath is None
        for transceiver in ((start, segment.source), (end, segment.destination))
    )


def spare(network: Network, transceiver: Risk, taken: int) -> int:
    node = network.node_by_id[transceiver[1]]
    usable = node.usable_receivers if transceiver[0] == "receiver" else node.usable_transmitters
    return usable - taken


def against_a_backup(network: Network, request: Request, path: Path) -> list[Risk]:
    """The path's risks, and the transceivers of which it leaves too few."""
    risks = to_be_disjoint(request, path)
    for (kind, node), taken in transceivers_of(network, [path]).items():
        left, in_transit = (
            spare(network, (kind, node), taken),
            node not in (request.source, request.destination),
        )
        if left < 1 + (in_transit and needs_a_way_back(request, network)):
            risks.append((kind, node))
        elif left == 1 and in_transit and network.duplex:
            risks.append(("regenerator", node))
    return risks


def using_less(network: Network, path: Path, obstacle: Risk) -> Risk:
    """What another path must avoid so as to leave a backup more of this obstacle."""
    kind, node = obstacle
    if kind not in ("transceiver", "regenerator"):
        return obstacle
    regenerates = transceivers_of(network, [path])["transceiver", node] > 1
    return "regenerator" if regenerates else "transceiver", node


def links_under(network: Network, risks: Risks) -> set[Link]:
    links: set[Link] = set()
    for kind, id in risks:
        if kind == "link" and id in network.links:
            links.add(network.links[id])
        elif kind in ("node", "srlg"):
            links.update((network.links_at if kind == "node" else network.links_in).get(id, ()))
    return links


class _Filtered(Sequence[list[T]], Generic[T]):
    """Each node's edges, filtered when a search first asks. Asking is the work that is counted."""

    def __init__(self, size: int, edges_of: Callable[[int], list[T]], budget: Budget) -> None:
        self._edges: list[list[T] | None] = [None] * size
        self._edges_of, self._budget = edges_of, budget

    def __len__(self) -> int:
        return len(self._edges)

    def __getitem__(self, node: int) -> list[T]:  # type: ignore[override]
        edges = self._edges[node]
        if edges is None:
            edges = self._edges[node] = self._edges_of(node)
        self._budget.left -= 3 + 2 * len(edges)
        return edges


def without(
    risks: Risks, network: Network, graph: AuxiliaryGraph, query: Query, budget: Budget
) -> tuple[AuxiliaryGraph, Query]:
    """Any search can run on these. Lightpaths that are too full, or in no mode of the graph, go."""
    links, size = links_under(network, risks), graph.node_count
    lightpaths = {network.lightpath(id) for kind, id in risks if kind == "lightpath"}
    free = network.free.copy()
    for kind, id in risks:
        if kind in ("transmitter", "receiver", "transceiver", "regenerator"):
            pool = free.receivers if kind == "receiver" else free.transmitters
            node = network.node_by_id[id].index
            pool[node] = min(pool[node], int(kind == "regenerator"))
    bandwidth, ranks = query.bandwidth, {mode.rank for mode in graph.modes}

    def lightpaths_from(node: int) -> list[Lightpath]:
        return [
            lightpath
            for lightpath in graph.lightpaths_from[node]
            if lightpath.free >= bandwidth
            and lightpath.mode.rank in ranks
            and lightpath not in lightpaths
            and not (links and links.intersection([hop.bundle.link for hop in lightpath.hops]))
        ]

    def bundles_from(node: int) -> list[WavelengthEdge]:
        return [edge for edge in query.weights.bundles_from[node] if edge[0].link not in links]

    weights = query.weights
    if links:
        weights = copy(weights)
        weights.bundles_from = _Filtered(size, bundles_from, budget)
    return replace(
        graph,
        lightpaths_from=(
            [()] * size
            if EXISTING_LIGHTPATHS in risks
            else _Filtered(size, lightpaths_from, budget)
        ),
        free_transmitters=[0] * size if NEW_LIGHTPATHS in risks else free.transmitters,
        free_receivers=free.receivers,
    ), replace(query, weights=weights)
