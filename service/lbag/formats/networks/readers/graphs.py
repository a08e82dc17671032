"""General graph formats: GML, GraphML and node-link JSON."""

from collections.abc import Iterable, Iterator

from lbag.formats.networks.lengths import length_km
from lbag.formats.networks.readers.attributes import LATITUDES, edge_of, given, nested, site_of
from lbag.formats.networks.topology import ListedDemand, Topology
from lbag.formats.parsing.limits import check_list
from lbag.formats.parsing.records import Record, scalar_text
from lbag.formats.reading import Notes, Reading

_MOST_DEFAULT_CHARACTERS = 1_000  # Every element gets them all.


def read_gml(root: Record, how: Reading, notes: Notes) -> Topology:
    graph = _first_graph(root, notes)
    topology = _read("GML", graph, graph.children("node"), graph.children("edge"), how, notes)
    topology.directed = graph.flag("directed")
    if any("graphics" in node for node in graph.children("node")):
        topology.coordinates = topology.coordinates or "pixels"
    return topology


def read_graphml(root: Record, how: Reading, notes: Notes) -> Topology:
    keys = list(root.children("key"))
    names = {key.text("id"): key.text("attrname", "id") for key in keys}

    def with_data(element: Record, defaults: dict[str, str]) -> Record:
        fields = defaults | {
            name: element.text(name) for name in ("id", "source", "target", "directed")
        }
        for data in element.values("data"):
            record = Record(data, element.where)
            name = names.get(record.text("key"), record.text("key"))
            if name not in ("source", "target", "id"):
                fields[name] = data.text
            for shape in record.fields if data.keys() - {"key"} else ():  # As yEd saves it.
                fields |= given(name=record.child(shape).text("nodelabel"))
        return Record(fields, element.where, element.style)

    def elements(kind: str) -> Iterator[Record]:
        defaults = {
            names[key.text("id")]: key.text("default")
            for key in keys
            if key.text("for") in (kind, "all", "") and key.text("default")
        }
        if sum(len(text) + 10 for text in defaults.values()) > _MOST_DEFAULT_CHARACTERS:
            root.refuse(
                f"the defaults of its keys are over {_MOST_DEFAULT_CHARACTERS:,} characters"
            )
        return (with_data(element, defaults) for element in found[kind])

    graph = _first_graph(root, notes)
    found = {kind: list(_within(graph, kind)) for kind in ("node", "edge", "hyperedge")}
    if groups := [node for node in found["node"] if "graph" in node]:
        ends = {edge.text(end) for edge in found["edge"] for end in ("source", "target")}
        unlinked = {group.text("id") for group in groups} - ends
        found["node"] = [node for node in found["node"] if node.text("id") not in unlinked]
        for id in sorted(unlinked):
            notes.add("groups, replaced by the nodes in them", id)
    for hyperedge in found["hyperedge"]:
        notes.add("hyperedges, dropped", hyperedge.where)
    topology = _read(
        "GraphML", with_data(graph, {}), elements("node"), elements("edge"), how, notes
    )
    topology.directed = {"directed": True, "undirected": False}.get(graph.text("edgedefault"))
    return topology


def _within(graph: Record, kind: str) -> Iterator[Record]:
    """With those in groups, which yEd saves as graphs inside nodes."""
    yield from graph.children(kind)
    for node in graph.children("node"):
        for inner in node.children("graph"):
            yield from _within(inner, kind)


def read_node_link(root: Record, how: Reading, notes: Notes) -> Topology:
    """As networkx, XLRON, TopoHub and Flex Net Sim write it."""
    for name in ("nodes", "links", "edges"):
        check_list(name, len(root.values(name)))
    nodes = (
        Record(node if isinstance(node, dict) else {"id": node}, f"nodes[{index}]", root.style)
        for index, node in enumerate(root.values("nodes"))
    )
    graph = root.child("graph")
    topology = _read("node-link JSON", graph, nodes, root.children("links", "edges"), how, notes)
    topology.name = topology.name or root.text("name", "alias")
    topology.directed = root.flag("directed")
    topology.demands = _demands(graph.child("demands"))
    keys = {site.key for site in topology.sites}
    if not any(edge.source in keys for edge in topology.edges):  # d3 refers to nodes by position.
        by_position = {str(index): site.key for index, site in enumerate(topology.sites)}
        for edge in topology.edges:
            if edge.source in by_position and edge.target in by_position:
                notes.add("the links' ends are read as positions in the list of nodes")
                edge.source, edge.target = by_position[edge.source], by_position[edge.target]
    return topology


def _first_graph(root: Record, notes: Notes) -> Record:
    first, *others = [*root.children("graph")] or root.refuse("it has no graph")
    for other in others:
        notes.add("graphs after the first, dropped", other.where)
    return first


def _read(
    format: str,
    graph: Record,
    nodes: Iterable[Record],
    edges: Iterable[Record],
    how: Reading,
    notes: Notes,
) -> Topology:
    topology = Topology(format, graph.text("name", "label", "network"))
    for node in nodes:
        topology.sites.append(site_of(node, node.key("id", "name", "label")))
        if any(name in node for name in LATITUDES):
            topology.coordinates = "degrees"
    topology.edges = [edge_of(edge, length_km(edge, how, notes), notes) for edge in edges]
    if "wavelengths" in graph:
        topology.equipment = given(
            wavelengths=graph.count("wavelengths"),
            capacity=graph.count("capacity"),
            unit_gbps=graph.number("unitgbps"),
            max_reach_km=graph.number("maxreachkm"),
            lightpath_delay_ms=graph.number("lightpathdelayms"),
            grid=nested(graph, "grid"),
            duplex=graph.flag("duplex"),
            modes=_modes(graph),
            quality=nested(graph, "quality") if "modes" in graph else None,
        )
    return topology


def _modes(graph: Record) -> object:
    """A list, which GraphML holds as JSON text."""
    modes = nested(graph, "modes")
    return graph.values("modes") if isinstance(modes, dict) else modes


def _demands(by_source: Record) -> Iterator[ListedDemand]:
    for source, amounts in by_source.raw.items():
        row = Record(amounts, f"graph.demands.{scalar_text(source)}")
        for destination, amount in row.raw.items():
            yield ListedDemand(
                scalar_text(source),
                scalar_text(destination),
                row.where,
                row.parse(amount, "demand"),
            )
