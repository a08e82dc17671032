"""What a path can be told to stay away from, and the auxiliary graph without those things."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import replace
from typing import Generic, Literal, TypeAlias, TypeVar

from lbag.grooming.graph import AuxiliaryGraph
from lbag.grooming.path import Path
from lbag.grooming.weights import Weights
from lbag.network.equipment import Link
from lbag.network.lightpath import Lightpath
from lbag.network.network import Network
from lbag.routing.budget import Budget
from lbag.routing.constraints import Constraints
from lbag.routing.request import Request

Risk: TypeAlias = tuple[
    Literal["link", "node", "srlg", "transmitter", "receiver", "lightpath", "any transmitter"], str
]
"""A kind and an id. One that the network does not have excludes nothing."""
Risks: TypeAlias = frozenset[Risk]

NO_RISKS: Risks = frozenset()
NEW_LIGHTPATHS: Risk = ("any transmitter", "")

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


def transceivers_of(paths: Iterable[Path]) -> Counter[Risk]:
    """Those that paths would take when they are committed."""
    needed: Counter[Risk] = Counter()
    for segment in (s for path in paths for s in path.both_ways if s.lightpath is None):
        needed.update((("transmitter", segment.source), ("receiver", segment.destination)))
    return needed


def spare(network: Network, transceiver: Risk, taken: int) -> int:
    node = network.node_by_id[transceiver[1]]
    return (
        node.free_transmitters if transceiver[0] == "transmitter" else node.free_receivers
    ) - taken


def against_a_backup(network: Network, request: Request, path: Path) -> list[Risk]:
    """The path's risks, and the transceivers of which it leaves too few."""
    ends = request.source, request.destination
    return to_be_disjoint(request, path) + [
        transceiver
        for transceiver, taken in transceivers_of([path]).items()
        if spare(network, transceiver, taken)
        < 1 + (request.bidirectional and transceiver[1] not in ends)
    ]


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
    risks: Risks,
    network: Network,
    graph: AuxiliaryGraph,
    weights: Weights,
    bandwidth: int,
    budget: Budget,
) -> tuple[AuxiliaryGraph, Weights]:
    """Any search can run on these."""
    links = links_under(network, risks)
    lightpaths = {network.lightpath(id) for kind, id in risks if kind == "lightpath"}
    free = {"transmitter": list(graph.free_transmitters), "receiver": list(graph.free_receivers)}
    for kind, id in risks:
        if kind in free:
            free[kind][network.node_by_id[id].index] = 0

    def is_allowed(lightpath: Lightpath) -> bool:
        if lightpath.free < bandwidth or lightpath in lightpaths:
            return False
        return not links or links.isdisjoint([hop.bundle.link for hop in lightpath.hops])

    size, allowed = graph.node_count, copy(weights)
    allowed.bundles_from = _Filtered(
        size, lambda node: [e for e in weights.bundles_from[node] if e[0].link not in links], budget
    )
    return replace(
        graph,
        lightpaths_from=_Filtered(
            size, lambda node: list(filter(is_allowed, graph.lightpaths_from[node])), budget
        ),
        free_transmitters=[0] * size if NEW_LIGHTPATHS in risks else free["transmitter"],
        free_receivers=free["receiver"],
    ), allowed
