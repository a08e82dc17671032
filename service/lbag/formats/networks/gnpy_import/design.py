"""A network as GNPy designs it, with every span and amplifier in place."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from gnpy.core.elements import Fiber, Roadm, Transceiver
from gnpy.tools.convert import xls_to_json_data
from gnpy.tools.json_io import network_from_json
from gnpy.tools.worker_utils import designed_network

from lbag.errors import InvalidInput, MissingLength
from lbag.formats.networks.gnpy_import import limits
from lbag.formats.networks.gnpy_import.calling import explaining, validated
from lbag.formats.networks.gnpy_import.library import Library
from lbag.formats.networks.readers.gnpy import site_name
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import Notes
from lbag.network.geography import great_circle_km
from lbag_client.models import NetworkDocument

_FIBER, _LOSS_DB_A_KM = "SSMF", 0.2
_SHORTEST_KM = 0.001  # GNPy cannot propagate over a fiber of no length.


class Line(NamedTuple):
    """One direction of a link, in GNPy's elements."""

    name: str
    path: list[Any]
    """A transceiver and a ROADM, the spans and amplifiers, and a ROADM and a transceiver."""

    @property
    def source(self) -> Any:
        return self.path[1]

    @property
    def target(self) -> Any:
        return self.path[-2]

    @property
    def meters(self) -> int:
        return round(float(sum(e.params.length for e in self.path if isinstance(e, Fiber))))


def design_lines(
    document: NetworkDocument,
    topology: Mapping[str, Any] | Path | None,
    node_ids: Mapping[str, str],
    library: Library,
    notes: Notes,
) -> list[tuple[Line, Line]]:
    """For each link, the line from its source and the line back.

    `topology` is GNPy's JSON or workbook, if the document was read from one. `node_ids` then go by
    that file's names.
    """
    lengths_km = _lengths_km(document)
    with explaining("read the topology"):
        if topology is None:
            _prepare_for_lengths(library, notes)
            tree, node_ids = _bare_topology(document, lengths_km)
        else:
            whole = xls_to_json_data(topology) if isinstance(topology, Path) else topology
            # GNPy refuses any other section, even the `metadata` of its own examples.
            tree = validated({name: whole[name] for name in ("elements", "connections")})
        graph = network_from_json(tree, library)
    limits.check_elements(graph)
    with explaining("design the network"):
        _add_missing_transceivers(graph)
        designed_network(library, graph)
    limits.check_elements(graph)  # The design may have added multiband amplifiers.

    between: dict[tuple[str, str], list[Line]] = defaultdict(list)
    for path in _paths(graph):
        source, target = (
            node_ids.get(roadm.uid) or node_ids.get(site_name(roadm.uid), roadm.uid)
            for roadm in (path[1], path[-2])
        )
        between[source, target].append(Line(f"the line from {source!r} to {target!r}", path))

    def shortest_left(source: str, target: str) -> Line:
        if not (parallel := between[source, target]):
            raise InvalidInput("", f"GNPy finds no line from {source!r} to {target!r}")
        return parallel.pop(min(range(len(parallel)), key=lambda index: parallel[index].meters))

    pairs = {}
    for index in sorted(range(len(lengths_km)), key=lengths_km.__getitem__):
        ends = document.links[index].source, document.links[index].target
        pairs[index] = shortest_left(*ends), shortest_left(*reversed(ends))
    return [pairs[index] for index in sorted(pairs)]


def _lengths_km(document: NetworkDocument) -> list[float]:
    nodes, lengths = {node.id: node for node in document.nodes}, []
    for link in document.links:
        km = link.length_km
        if km is None and (km := great_circle_km(nodes[link.source], nodes[link.target])) is None:
            raise MissingLength(link.id or "", "--gnpy-equipment")
        lengths.append(km)
    return lengths


def _prepare_for_lengths(library: Library, notes: Notes) -> None:
    """The library has to supply all that a network of lengths does not say."""
    for kind, variety in (("Fiber", _FIBER), ("Roadm", "default")):
        if variety not in library[kind]:
            raise InvalidInput(
                "--gnpy-equipment",
                f"a network that has only lengths needs a {kind} of the variety {quoted(variety)}",
            )
    if (bands := len(library["SI"])) > 1:
        limits.refuse("several bands", f"the equipment has {bands} SI entries")
    notes.assume(
        f"every fiber is {_FIBER} of {_LOSS_DB_A_KM} dB/km, and GNPy places the amplifiers"
    )
    # GNPy's own OpenROADM files overshoot, and GNPy then finds no amplifier to place.
    design = library["SI"]["default"]
    highest_hz = max(band["f_max"] for kind in library["Edfa"].values() for band in kind.bands)
    if design.f_min < highest_hz < design.f_max:
        design.f_max = highest_hz
        notes.add(
            f"the design ends at {highest_hz / 1e12:g} THz, as the amplifiers do, not at f_max"
        )


def _bare_topology(
    document: NetworkDocument, lengths_km: list[float]
) -> tuple[dict[str, Any], dict[str, str]]:
    """A ROADM for each node and a fiber for each direction; and the nodes' ids by ROADM."""
    node_ids = {f"roadm {node.id}": node.id for node in document.nodes}
    elements: list[dict[str, Any]] = [{"uid": uid, "type": "Roadm"} for uid in node_ids]
    connections = []
    for link, km in zip(document.links, lengths_km, strict=True):
        ways = ("there", link.source, link.target), ("back", link.target, link.source)
        for way, source, target in ways:
            uid = f"fiber {link.id} {way}"
            span = {
                "length": max(km, _SHORTEST_KM),
                "length_units": "km",
                "loss_coef": _LOSS_DB_A_KM,
            }
            elements.append({"uid": uid, "type": "Fiber", "type_variety": _FIBER, "params": span})
            connections.append({"from_node": f"roadm {source}", "to_node": uid})
            connections.append({"from_node": uid, "to_node": f"roadm {target}"})
    return {"elements": elements, "connections": connections}, node_ids


def _add_missing_transceivers(graph: Any) -> None:
    """Here a lightpath can start and end at every node."""
    for roadm in [element for element in graph if isinstance(element, Roadm)]:
        if not _transceiver_at(roadm, graph):
            added = Transceiver(uid=f"transceiver added at {roadm.uid}")
            graph.add_edges_from([(added, roadm), (roadm, added)], weight=0)


def _transceiver_at(roadm: Any, graph: Any) -> Any:
    joined = (element for element in graph[roadm] if graph.has_edge(element, roadm))
    return next((element for element in joined if isinstance(element, Transceiver)), None)


def _paths(graph: Any) -> Iterator[list[Any]]:
    for roadm in (element for element in graph if isinstance(element, Roadm)):
        for first in graph[roadm]:
            line = [first]
            while not isinstance(line[-1], Roadm | Transceiver) and graph[line[-1]]:
                line.append(next(iter(graph[line[-1]])))
            if isinstance(line[-1], Roadm):
                yield [
                    _transceiver_at(roadm, graph),
                    roadm,
                    *line,
                    _transceiver_at(line[-1], graph),
                ]
