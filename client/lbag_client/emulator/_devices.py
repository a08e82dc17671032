"""The nodes: a cross-connect table and transceiver pools for each, and what they refuse."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import TypeAlias

from lbag_client.models import Conversion, Hop, NetworkDocument

_MOST_DESCRIBED = 20

Port: TypeAlias = tuple[str, int, int]
"""A link, a fiber and a wavelength."""


@dataclass
class Faults:
    collisions: int = 0
    impossible_conversions: int = 0
    mismatches: int = 0
    described: list[str] = field(default_factory=list)

    def add(self, kind: str, description: str) -> None:
        setattr(self, kind, getattr(self, kind) + 1)
        if len(self.described) < _MOST_DESCRIBED:
            self.described.append(description)


@dataclass(frozen=True)
class CrossConnect:
    """At one node, for one lightpath. No input means a transmitter, and no output a receiver."""

    node: str
    input: Port | None
    output: Port | None


def cross_connects(hops: list[Hop]) -> list[CrossConnect]:
    """Those of a lightpath, from its source to its destination."""
    nodes = [hops[0].source, *(hop.target for hop in hops)]
    ports: list[Port | None] = [None, *((h.link, h.fiber, h.wavelength) for h in hops), None]
    return [CrossConnect(node, *ports[index : index + 2]) for index, node in enumerate(nodes)]


@dataclass
class _Switch:
    inputs: Counter[Port | None] = field(default_factory=Counter)
    outputs: Counter[Port | None] = field(default_factory=Counter)


class Devices:
    """A cross-connect that cannot work is counted and made anyway, so that it can be undone."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self.down_links: set[str] = set()
        self.down_nodes: set[str] = set()
        self._switches: defaultdict[str, _Switch] = defaultdict(_Switch)

    def equip(self, network: NetworkDocument) -> None:
        self.network = network
        self._nodes = {node.id: node for node in network.nodes}
        self._links = {link.id: link for link in network.links}

    @property
    def cross_connect_count(self) -> int:
        return sum(switch.inputs.total() for switch in self._switches.values())

    def is_dark(self, hop: Hop) -> bool:
        return hop.link in self.down_links or not self.down_nodes.isdisjoint(
            (hop.source, hop.target)
        )

    def check_hop(self, hop: Hop, arrived_at: str) -> None:
        """What a Path message finds as it is sent on from a node."""
        link = self._links.get(hop.link)
        if not (
            link
            and not self.is_dark(hop)
            and hop.source == arrived_at
            and {hop.source, hop.target} == {link.source, link.target}
            and (link.bidirectional or hop.source == link.source)
            and hop.fiber < link.fibers
            and hop.wavelength < self.network.wavelengths
            and hop.wavelength not in link.reserved_wavelengths
        ):
            self._faults.add("mismatches", f"{arrived_at!r} has no such channel: {hop!r}")

    def make(self, connect: CrossConnect) -> None:
        node, switch = self._nodes.get(connect.node), self._switches[connect.node]
        sides = (
            (switch.inputs, connect.input, "transmitter", node.transmitters if node else 0),
            (switch.outputs, connect.output, "receiver", node.receivers if node else 0),
        )
        for in_use, port, transceiver, pool in sides:
            in_use[port] += 1
            if port is None and in_use[port] > pool:
                self._faults.add("collisions", f"{connect.node!r} has no {transceiver} left")
        # Counted at the sending end only, so that one clash is one collision.
        if connect.output and switch.outputs[connect.output] > 1:
            self._faults.add("collisions", f"{connect.node!r} sends on {connect.output} twice")
        if node and connect.input and connect.output:
            before, after = connect.input[2], connect.output[2]
            if not _can_convert(node.conversion, before, after):
                self._faults.add(
                    "impossible_conversions", f"{node.id!r} cannot turn {before} into {after}"
                )

    def undo(self, connect: CrossConnect) -> None:
        switch = self._switches[connect.node]
        switch.inputs[connect.input] -= 1
        switch.outputs[connect.output] -= 1


def _can_convert(conversion: Conversion, before: int, after: int) -> bool:
    return (
        conversion.kind == "full"
        or abs(before - after) <= (conversion.range or 0)
        or [before, after] in (conversion.pairs or ())
    )
