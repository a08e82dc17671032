"""One module for each family of formats. A reader says what a file says, and decides nothing."""

from lbag.errors import InvalidInput, listed
from lbag.formats.networks.readers import (
    edge_list,
    gnpy,
    gnpy_workbook,
    graphs,
    ietf,
    net2plan,
    sndlib,
)
from lbag.formats.networks.topology import Topology
from lbag.formats.parsing.files import Parsed
from lbag.formats.parsing.numbers import NumberStyle
from lbag.formats.parsing.records import Record
from lbag.formats.reading import Notes, Reading


def read_topology(parsed: Parsed, how: Reading, notes: Notes) -> Topology:
    if parsed.syntax == "sndlib":
        return sndlib.read_native(parsed.text, notes)
    if parsed.syntax == "tables":
        if gnpy_workbook.recognizes(parsed.tables):
            return gnpy_workbook.read(parsed.tables, how, notes)
        return edge_list.read(parsed.tables, how, notes)
    style = NumberStyle.asked(how.decimal)
    if isinstance(parsed.tree, list):
        return edge_list.read_objects(Record({"links": parsed.tree}, style=style), how, notes)

    root = Record(parsed.tree, style=style)
    network = root.child("network")
    if parsed.syntax == "gml":
        return graphs.read_gml(root, how, notes)
    if "graphml" in root:
        return graphs.read_graphml(root.child("graphml"), how, notes)
    if "networkstructure" in network or "demands" in network:
        return sndlib.read_xml(network, notes)
    if "networks" in root or "networkid" in root or "networkid" in network:
        return ietf.read(root, how, notes)
    if parsed.syntax == "xml" and "network" in root:
        return net2plan.read(network, how, notes)
    for holder in (root, root.child("topology")):
        if holder.values("elements") and "connections" in holder:
            return gnpy.read(holder, how, notes)
    if "nodes" in root:
        return graphs.read_node_link(root, how, notes)
    if "links" in root or "edges" in root:
        return edge_list.read_objects(root, how, notes)
    raise InvalidInput(
        "",
        f"it is {parsed.syntax.upper()}, but in no known network format: "
        f"at the top it has {listed([str(name)[:40] for name in root.raw]) or 'nothing'}",
    )
