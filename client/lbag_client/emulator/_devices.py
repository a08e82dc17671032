"""The nodes: a cross-connect table and transceiver pools for each, and what they refuse."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from lbag_client.emulator._optics import Optics, width_of
from lbag_client.models import Conversion, Hop, NetworkDocument

_MOST_DESCRIBED = 20

_Slot: TypeAlias = tuple[str, int, int]
"""A link, a fiber, and a wavelength or slot."""


class Port(NamedTuple):
    link: str
    fiber: int
    wavelength: int
    width: int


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

    def include(self, others: "Faults") -> None:
        self.collisions += others.collisions
        self.impossible_conversions += others.impossible_conversions
        self.mismatches += others.mismatches
        self.described = [*self.described, *others.described][:_MOST_DESCRIBED]


@dataclass(frozen=True)
class CrossConnect:
    """At one node, for one lightpath. No input means a transmitter, and no output a receiver."""

    node: str
    input: Port | None
    output: Port | None


def cross_connects(hops: list[Hop]) -> list[CrossConnect]:
    """Those of a lightpath in one direction, from its source to its destination."""
    nodes = [hops[0].source, *(hop.target for hop in hops)]
    ports = [None, *(Port(h.link, h.fiber, h.wavelength, width_of(h)) for h in hops), None]
    return [CrossConnect(node, *ports[index : index + 2]) for index, node in enumerate(nodes)]


def backward(connects: list[CrossConnect]) -> list[CrossConnect]:
    """Those of the other direction, on the same slots."""
    return [CrossConnect(connect.node, connect.output, connect.input) for connect in connects[::-1]]


@dataclass
class _Switch:
    cross_connects: int = 0
    transmitters: int = 0
    receivers: int = 0
    sending: Counter[_Slot] = field(default_factory=Counter)

    def count(self, connect: CrossConnect, more: int) -> None:
        self.cross_connects += more
        self.transmitters += more * (connect.input is None)
        self.receivers += more * (connect.output is None)
        for slot in _slots(connect.output):
            self.sending[slot] += more


def _slots(port: Port | None) -> list[_Slot]:
    return [(port.link, port.fiber, port.wavelength + i) for i in range(port.width)] if port else []


class Devices:
    """A cross-connect that cannot work is counted and made anyway, so that it can be undone."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self.down_links: set[str] = set()
        self.down_nodes: set[str] = set()
        self.in_maintenance: set[str] = set()
        self._switches: defaultdict[str, _Switch] = defaultdict(_Switch)

    def equip(self, network: NetworkDocument) -> None:
        self.network, self.optics = network, Optics(network)
        self._nodes = {node.id: node for node in network.nodes}
        self._links = {link.id: link for link in network.links}

    @property
    def cross_connect_count(self) -> int:
        return sum(switch.cross_connects for switch in self._switches.values())

    def is_dark(self, hop: Hop) -> bool:
        return hop.link in self.down_links or not self.down_nodes.isdisjoint(
            (hop.source, hop.target)
        )

    def is_cut(self, hops: list[Hop]) -> bool:
        return any(map(self.is_dark, hops))

    def check_hop(self, hop: Hop, arrived_at: str, may_be_dark: bool) -> None:
        """What a Path message finds as it is sent on from a node."""
        link = self._links.get(hop.link)
        slots = range(hop.wavelength, hop.wavelength + width_of(hop))
        if not (
            link
            and (may_be_dark or not self.is_dark(hop))
            and hop.source == arrived_at
            and {hop.source, hop.target} == {link.source, link.target}
            and (link.bidirectional or hop.source == link.source)
            and hop.fiber < link.fibers
            and slots[-1] < self.network.wavelengths
            and set(slots).isdisjoint(link.reserved_wavelengths)
        ):
            self._faults.add("mismatches", f"{arrived_at!r} has no such channel: {hop!r}")

    def make(self, connect: CrossConnect) -> None:
        node, switch = self._nodes.get(connect.node), self._switches[connect.node]
        switch.count(connect, 1)
        sides = (
            (switch.transmitters, connect.input, "transmitter", node.transmitters if node else 0),
            (switch.receivers, connect.output, "receiver", node.receivers if node else 0),
        )
        for in_use, port, transceiver, pool in sides:
            if port is None and in_use > pool:
                self._faults.add("collisions", f"{connect.node!r} has no {transceiver} left")
        # Counted at the sending end only, so that one clash is one collision.
        if clashes := [slot for slot in _slots(connect.output) if switch.sending[slot] > 1]:
            self._faults.add("collisions", f"{connect.node!r} sends on {clashes[0]} twice")
        if node and connect.input and connect.output:
            before, after = connect.input.wavelength, connect.output.wavelength
            if not can_convert(node.conversion, before, after):
                self._faults.add(
                    "impossible_conversions", f"{node.id!r} cannot turn {before} into {after}"
                )

    def undo(self, connect: CrossConnect) -> None:
        self._switches[connect.node].count(connect, -1)


def can_convert(conversion: Conversion, before: int, after: int) -> bool:
    return (
        conversion.kind == "full"
        or abs(before - after) <= (conversion.range or 0)
        or [before, after] in (conversion.pairs or ())
    )
