"""Net2Plan's .n2p, from the layout with a `physicalTopology` to those with layers."""

import re
from collections import defaultdict
from collections.abc import Iterator

from lbag.errors import listed
from lbag.formats.demands.units import unit_named
from lbag.formats.networks.lengths import length_km
from lbag.formats.networks.topology import Edge, ListedDemand, Site, Topology
from lbag.formats.parsing.records import Record
from lbag.formats.reading import Notes, Reading

_ANYCAST = re.compile(r"anycast.?(origin|destination)", re.IGNORECASE)


def read(network: Record, how: Reading, notes: Notes) -> Topology:
    oldest = "physicaltopology" in network
    layer = network.child("physicaltopology") if oldest else _wdm_layer(network, how, notes)
    topology = Topology("Net2Plan", network.text("name"), directed=True)
    virtual = set()
    for position, node in enumerate((layer if oldest else network).children("node")):
        key, name = node.text("id") or str(position), node.text("name")
        if _is_anycast(node):
            notes.add("virtual anycast nodes, dropped with their links and demands", name or key)
            virtual.add(key)
        else:
            x, y = node.number("xcoord"), node.number("ycoord")
            topology.sites.append(Site(key, node.where, name, x, y))

    groups = _risk_groups(network, notes)
    for link in layer.children("link"):
        ends = link.need("originnodeid"), link.need("destinationnodeid")
        if link.flag("isup") is False:
            notes.add("links that the file has down, read as up", link.where)
        if virtual.isdisjoint(ends):
            length = length_km(link, how, notes)
            topology.edges.append(Edge(*ends, link.where, length, srlgs=groups[link.text("id")]))
    holder = network.child("demandset") if "demandset" in network else layer
    if others := [
        other
        for other in network.children("layer")
        if "demand" in other and other.raw is not layer.raw
    ]:
        holder = holder if "demand" in holder or how.layer else others[0]
        remark = (
            f"the demands are those of layer {holder.text('name')!r}; --demand-sheet names another"
        )
        topology.demand_notes.append(remark)
    topology.demands = (
        demand
        for demand in _demands(holder)
        if virtual.isdisjoint((demand.source, demand.destination))
    )
    return topology


def _is_anycast(node: Record) -> bool:
    marks = (mark.text("value") for kind in ("tag", "attribute") for mark in node.children(kind))
    return any(map(_ANYCAST.search, (node.text("name"), *marks)))


def _wdm_layer(network: Record, how: Reading, notes: Notes) -> Record:
    layers = list(network.children("layer")) or [network]
    names = [layer.text("name") for layer in layers]
    chosen = [
        layer
        for layer, name in zip(layers, names, strict=True)
        if (
            name == how.layer
            if how.layer
            else re.search("wdm|optical", name, re.I) or not layers[1:]
        )
    ]
    if len(chosen) != 1:
        network.refuse(f"name the layer of fibers with --layer: it has {listed(names)}")
    if others := [layer.text("name") for layer in layers if layer is not chosen[0]]:
        notes.add(f"layers other than {chosen[0].text('name')!r}, dropped; see --layer", *others)
    return chosen[0]


def _risk_groups(network: Record, notes: Notes) -> dict[str, list[str]]:
    """By link id."""
    groups: dict[str, list[str]] = defaultdict(list)
    for position, group in enumerate(network.children("srg")):
        name = f"srg-{group.text('id') or position}"
        members = (link.text("linkid", "id") for link in group.children("link"))
        for link in filter(None, (*group.text("links").split(), *members)):
            groups[link].append(name)
        if group.text("nodes"):
            notes.add("risk groups read without their nodes", name)
    return groups


def _demands(holder: Record) -> Iterator[ListedDemand]:
    for demand in holder.children("demand", "demandentry"):
        amount = demand.need("offeredtraffic", "offeredtrafficinerlangs")
        latency = demand.number("maximumacceptablee2eworstcaselatencyinms") or 0
        yield ListedDemand(
            demand.need("ingressnodeid"),
            demand.need("egressnodeid"),
            demand.where,
            demand.parse(amount, "the offered traffic"),
            unit_named(holder.text("demandtrafficunitsname")),
            unmet=["a limit on latency"] * (0 < latency < 1e9)
            + ["a chain of services"] * ("servicechainresourcetypeofsequence" in demand),
        )
    for tree in holder.children("multicastdemand"):
        yield ListedDemand("", "", tree.where, 0, unmet=["multicast, so it is dropped"])
