"""Making a network duplex, for which every link has to run both ways."""

from lbag.errors import InvalidInput, listed
from lbag.formats.networks.directions import links_of
from lbag.formats.networks.topology import Edge
from lbag.formats.reading import Notes
from lbag_client.models import LinkSpec, NetworkDocument


def as_duplex(network: NetworkDocument, option: str, notes: Notes) -> NetworkDocument:
    """Opposite one-way links become one link, with the id of the first. `option` asked for it."""
    one_way = [_edge(link) for link in network.links if not link.bidirectional]
    pairs = {edge.id: edge for edge in links_of(one_way, True, None, notes)}
    if lone := [f"{edge.source} to {edge.target}" for edge in pairs.values() if edge.directed]:
        raise InvalidInput(
            option,
            "every link must run both ways, and these have no opposite with the same fibers, "
            f"the same reserved wavelengths and nearly the same length: {listed(lone)}",
        )
    links = []
    for link in network.links:
        if link.bidirectional:
            links.append(link)
        elif pair := pairs.get(link.id or ""):
            joined = {"bidirectional": True, "length_km": pair.length_km, "srlgs": pair.srlgs}
            links.append(link.model_copy(update=joined | {"quality": None} | pair.qualities))
        else:
            notes.add("one-way links, joined to their opposites", link.id or "")
    return network.model_copy(update={"duplex": True, "links": links})


def _edge(link: LinkSpec) -> Edge:
    equipment = {"fibers": link.fibers, "reserved": sorted(set(link.reserved_wavelengths))}
    edge = Edge(
        link.source, link.target, "", link.length_km, link.id or "", link.srlgs, True, equipment
    )
    edge.qualities = {"quality": link.quality} if link.quality else {}
    return edge
