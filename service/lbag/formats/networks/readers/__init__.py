"""One module for each family of formats. A reader says what a file says, and decides nothing."""

from dataclasses import replace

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
from lbag.formats.reading import Notes, Reading, settle


def read_topology(parsed: Parsed, how: Reading, notes: Notes) -> Topology:
    if parsed.syntax == "sndlib":
        return sndlib.read_native(parsed.text, notes)
    if parsed.syntax == "tables":
        if gnpy_workbook.recognizes(parsed.tables, how):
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
    if _is_rfc_8345(root):
        return ietf.read(root, how, notes)
    if parsed.syntax == "xml" and "network" in root:
        return net2plan.read(network, how, notes)
    for holder in filter(_is_gnpy, (root, root.child("topology"))):
        return gnpy.read(holder, how, notes)
    if "nodes" in root:
        return graphs.read_node_link(root, how, notes)
    if "links" in root or "edges" in root:
        return edge_list.read_objects(root, how, notes)
    # NETCONF, RESTCONF and GNPy's own API put envelopes around a topology.
    if inside := root.unwrapped(lambda record: _is_rfc_8345(record) or _is_gnpy(record)):
        asked = how.layer if how.layer in inside else None
        holder = settle(
            {repr(path): record for path, record in inside.items() if asked in (None, path)},
            doubt="the network may be under",
            advice="say which with --layer",
        )
        reader = gnpy.read if _is_gnpy(holder) else ietf.read
        return reader(holder, replace(how, layer=None) if asked else how, notes)
    raise InvalidInput(
        "",
        f"it is {parsed.syntax.upper()}, but in no known network format: "
        f"at the top it has {listed([str(name)[:40] for name in root.raw]) or 'nothing'}",
    )


def _is_rfc_8345(root: Record) -> bool:
    return "networks" in root or "networkid" in root or "networkid" in root.child("network")


def _is_gnpy(root: Record) -> bool:
    return bool(root.values("elements")) and "connections" in root
