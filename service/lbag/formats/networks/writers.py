"""A network in formats that other tools read. Read back, each gives the same document."""

import json
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from lbag_client.models import NetworkDocument

_GRAPHML_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}


def as_json(network: NetworkDocument) -> str:
    return json.dumps(network.model_dump(exclude_none=True), indent=2)


def as_node_link(network: NetworkDocument) -> str:
    return json.dumps(_graph(network), indent=2)


def as_graphml(network: NetworkDocument) -> str:
    """Written here, since networkx would reorder the links and turn some round."""
    graph = _graph(network)
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    body = ElementTree.Element(
        "graph", edgedefault="directed" if graph["directed"] else "undirected"
    )
    keys: dict[str, dict[str, str]] = {}

    def describe(element: ElementTree.Element, fields: dict[str, Any]) -> None:
        for name, value in fields.items():
            kind, key = _GRAPHML_TYPES.get(type(value), "string"), f"{element.tag}_{name}"
            keys[key] = {"id": key, "for": element.tag, "attr.name": name, "attr.type": kind}
            data = ElementTree.SubElement(element, "data", key=key)
            data.text = value if isinstance(value, str) else json.dumps(value)

    describe(body, graph["graph"])
    for node in graph["nodes"]:
        describe(ElementTree.SubElement(body, "node", id=node.pop("id")), node)
    for edge in graph["edges"]:
        ends = {end: edge.pop(end) for end in ("source", "target")}
        describe(ElementTree.SubElement(body, "edge", ends), edge)
    root.extend([*(ElementTree.Element("key", key) for key in keys.values()), body])
    ElementTree.indent(root)
    return ElementTree.tostring(root, "us-ascii", xml_declaration=True).decode()  # type: ignore[no-any-return]


def _graph(network: NetworkDocument) -> dict[str, Any]:
    fields = network.model_dump(exclude_none=True)
    nodes, links = fields.pop("nodes"), fields.pop("links")
    directed = not all(link["bidirectional"] for link in links)

    def edges() -> Iterator[dict[str, Any]]:
        for link in links:
            link["link"] = link.pop("id")
            both_ways = link["bidirectional"] and link.pop("bidirectional")
            edge = {name: value for name, value in link.items() if value != []}
            if directed and both_ways:
                back = edge | {"source": edge["target"], "target": edge["source"]}
                for end, other in (("source", "target"), ("target", "source")):
                    back.pop(f"{end}_interface_id", None)
                    if f"{other}_interface_id" in edge:
                        back[f"{end}_interface_id"] = edge[f"{other}_interface_id"]
                if "reverse_quality" in edge:
                    back["quality"] = back.pop("reverse_quality")
                    del edge["reverse_quality"]
                yield edge
                yield back
            else:
                yield edge

    return {
        "directed": directed,
        "multigraph": True,
        "graph": fields,
        "nodes": nodes,
        "edges": list(edges()),
    }
