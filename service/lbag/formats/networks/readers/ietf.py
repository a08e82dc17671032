"""RFC 8345 topologies. OpenROADM's have a node for each part of a ROADM, and those are joined."""

import re
from collections.abc import Iterator

from lbag.errors import listed
from lbag.formats.networks.lengths import checked_length
from lbag.formats.networks.topology import Edge, Site, Topology
from lbag.formats.parsing.records import Record
from lbag.formats.reading import Notes, Reading

_LINE = "ROADM-TO-ROADM"
_PART = re.compile(r"-(DEG|SRG)[0-9]+$")


def read(root: Record, how: Reading, notes: Notes) -> Topology:
    network = _chosen_network(root, how, notes)
    open_roadm = any(map(_kind, network.children("link")))
    sites: dict[str, Site] = {}
    owners: dict[str, str] = {}
    for node in network.children("node"):
        id = node.need("nodeid")
        if open_roadm and node.text("nodetype") not in ("DEGREE", "SRG", "ROADM", ""):
            notes.add("transponders and other nodes that are no ROADM, dropped", id)
            continue
        owner = owners[id] = _roadm_of(node, id) if open_roadm else id
        sites.setdefault(owner, Site(owner, node.where))
    if open_roadm:
        notes.add(f"each ROADM is one node, and only {_LINE} links are read")
    return Topology(
        "RFC 8345",
        network.text("networkid"),
        list(sites.values()),
        [
            _edge(link, owners, notes)
            for link in network.children("link")
            if not open_roadm or _kind(link) == _LINE
        ],
        directed=True,
    )


def _kind(link: Record) -> str:
    return link.text("linktype").split(":")[-1]


def _chosen_network(root: Record, how: Reading, notes: Notes) -> Record:
    holder = root.child("networks") if "networks" in root else root
    networks = list(holder.children("network")) or [root]
    names = [network.text("networkid") for network in networks]
    if how.layer:
        chosen = [network for network in networks if network.text("networkid") == how.layer]
    else:
        with_lines = [n for n in networks if _LINE in map(_kind, n.children("link"))]
        chosen = with_lines or [n for n in networks if n.values("link")] or networks[:1]
    if len(chosen) != 1:
        root.refuse(f"name the network of fibers with --layer: it has {listed(names)}")
    if others := [n.text("networkid") for n in networks if n is not chosen[0]]:
        notes.add("other networks in the file, dropped; see --layer", *others)
    return chosen[0]


def _roadm_of(node: Record, id: str) -> str:
    for support in node.children("supportingnode"):
        if support.text("networkref") == "openroadm-network":
            return support.need("noderef")
    return _PART.sub("", id)


def _edge(link: Record, owners: dict[str, str], notes: Notes) -> Edge:
    source = link.child("source").need("sourcenode")
    target = link.child("destination").need("destnode")
    pieces = list(_fiber_pieces(link.child("omsattributes")))
    meters = [checked_length(p, v) for p in pieces if (v := p.value("srlglength")) is not None]
    te = link.child("te", "telinkattributes")  # RFC 8795
    states = (te.text("adminstatus"), link.child("te").text("operstatus"))
    if any(state not in ("", "up", "unknown") for state in states):
        notes.add("links that the file has down, read as up", link.text("linkid") or link.where)
    # Controllers write 0 where they know of no group.
    srlgs = {piece.text("srlgid") for piece in pieces} - {"", "0"}
    return Edge(
        owners.get(source) or _PART.sub("", source),
        owners.get(target) or _PART.sub("", target),
        link.where,
        round(sum(meters) / 1000, 9) if meters and len(meters) == len(pieces) else None,
        srlgs=sorted(srlgs.union(te.child("tesrlgs").texts("value"))),
    )


def _fiber_pieces(section: Record) -> Iterator[Record]:
    """Of a single span, or of every span of an amplified link."""
    yield from section.child("span").children("linkconcatenation")
    for name in ("amplifiedlink", "sectionelement"):
        for inner in section.children(name):
            yield from _fiber_pieces(inner)
