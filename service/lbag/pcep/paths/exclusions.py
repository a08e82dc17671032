"""What an XRO (RFC 5521) names in the network."""

from collections.abc import Iterable
from ipaddress import IPv4Network

from lbag.network.equipment import Link, Node
from lbag.network.network import Network
from lbag.pcep.codec import ExclusionAttribute, Ipv4Prefix, Srlg, Subobject, UnnumberedInterface
from lbag.routing.risks import Risk

_ATTRIBUTES = frozenset(ExclusionAttribute)


def named_by(network: Network, subobject: Subobject) -> list[Risk] | None:
    """What the network does not have excludes nothing. None if we cannot tell what it means."""
    addresses = network.addresses
    match subobject:
        case Srlg(number):
            return [("srlg", str(number))] if str(number) in network.links_in else []
        case UnnumberedInterface(address, interface, attribute=attribute) if (
            attribute in _ATTRIBUTES
        ):
            node, link = addresses.node_at(address), addresses.link_at(address, interface)
            return _as_what(attribute, filter(None, [node]), filter(None, [link]))
        case Ipv4Prefix(address, length, attribute=attribute) if attribute in _ATTRIBUTES:
            if length == 32:
                nodes = list(filter(None, [addresses.node_at(address)]))
            else:
                prefix = IPv4Network((address, length), strict=False)
                nodes = [node for node in network.nodes if addresses.router_id(node) in prefix]
            # An unnumbered interface has the address of its node.
            return _as_what(attribute, nodes, (x for n in nodes for x in network.links_at[n.id]))
    return None


def _as_what(attribute: int, nodes: Iterable[Node], links: Iterable[Link]) -> list[Risk]:
    if attribute == ExclusionAttribute.NODE:
        return [("node", node.id) for node in nodes]
    if attribute == ExclusionAttribute.INTERFACE:
        return [("link", link.id) for link in links]
    return [("srlg", group) for link in links for group in link.srlgs]
