"""From an ERO to links and slots."""

from dataclasses import dataclass
from ipaddress import IPv4Address
from typing import Self

from lbag.pcep import codec
from lbag.pcep.asking import RouteHop, hops_in
from lbag_client import AsyncClient
from lbag_client.emulator.label_switches import Channel, LabelSwitches, Leg, Route


class Unsignalable(Exception):
    """An ERO that no Path message could follow."""


@dataclass(frozen=True)
class Topology:
    router_ids: dict[str, IPv4Address]
    interfaces: dict[tuple[IPv4Address, int], tuple[str, str, str]]
    """For each: its link, its own node, and the node at the other end."""

    @classmethod
    async def read(cls, client: AsyncClient) -> Self:
        router_ids = {n.id: IPv4Address(n.router_id) async for n in client.nodes() if n.router_id}
        interfaces = {
            (router_ids[near], interface_id): (link.id, near, far)
            async for link in client.links()
            for interface_id, near, far in (
                (link.source_interface_id, link.source, link.target),
                (link.target_interface_id, link.target, link.source),
            )
            if interface_id and near in router_ids
        }
        return cls(router_ids, interfaces)

    def follow(
        self, ero: codec.ExplicitRoute, source: str, destination: str, switches: LabelSwitches
    ) -> Route:
        legs: list[Leg] = []
        leg: list[Channel] = []
        at = source
        for hop in hops_in(ero):
            if isinstance(hop.place, codec.UnnumberedInterface):
                interface = hop.place.router_id, hop.place.interface_id
                link, near, far = self.interfaces.get(interface, ("", "", ""))
                if near != at:
                    raise Unsignalable(f"{at!r} has no interface {interface[0]}:{interface[1]}")
                leg.append(Channel(link, near, far, _slots(hop, switches)))
                at = far
            elif (
                leg and at in self.router_ids and hop.place == codec.Ipv4Prefix(self.router_ids[at])
            ):
                legs.append(tuple(leg))
                leg = []
            else:
                raise Unsignalable(f"{hop.place} is neither a link nor the end of a lightpath")
        if leg or at != destination:
            raise Unsignalable(f"its last lightpath does not end at {destination!r}")
        return tuple(legs)


def _slots(hop: RouteHop, switches: LabelSwitches) -> range:
    label, slots = hop.label, None
    if isinstance(label, codec.FixedGridLabel):
        slots = switches.slots_at(label.center_ghz, None)
    elif isinstance(label, codec.FlexGridLabel):
        slots = switches.slots_at(label.center_ghz, label.width_ghz)
    if not slots:
        raise Unsignalable(f"no laser tunes to {label}")
    if hop.upstream_label != (label if switches.network.duplex else None):
        raise Unsignalable(f"the upstream label {hop.upstream_label} does not go with {label}")
    return slots
