"""The adaptive policy, which prices each resource by how scarce it is.

Figure 6 allows for weights that follow the state, though the paper's own never do. The constants
are the same for every network; docs/algorithms.md says how they were chosen.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import pow

from lbag.grooming.lower_bounds import Bound, Bounds
from lbag.grooming.policies import Policy
from lbag.grooming.weights import NEW_LIGHTPATH, STEP, OnDemand, Weights, packed
from lbag.network.distances import make_room_in
from lbag.network.equipment import Bundle, Node
from lbag.network.lightpath import Lightpath
from lbag.network.modes import Mode
from lbag.network.network import Network

_NEW_HOP = 0.15
_RIDDEN_HOP = 0.08
_RIDE = 0.24
_LEAST_SHARE = 0.2
_SHARE_OF_EXTRA_TIME = 0.65
_HELD_TRANSCEIVER = 0.7
_FORGONE_SPECTRUM = 4
_FORGONE_TRANSCEIVERS = 2


def _channel_price(free: int) -> float:
    return pow(max(free, 1), -1.1)


def _transceiver_price(free: int) -> float:
    return 2.1 * pow(max(free, 1), -0.9)


def _price_of_room(node: Node) -> float:
    """What later traffic would pay here for another lightpath, if a slow mode leaves it no room.

    On idle links it is below the price of a regeneration, so none is made for the sake of room.
    """
    transceivers = _FORGONE_TRANSCEIVERS * _transceiver_price(node.usable_transmitters)
    return transceivers + _FORGONE_SPECTRUM * node.share_of_spectrum_in_use


def _share(riders: int) -> float:
    """How much of a lightpath's price one more connection pays.

    Joining n others, it keeps the lightpath lit for another 1/(n + 1) of a mean holding time. So
    traffic gathers on busy lightpaths, and thinly used ones drain and free whole wavelengths.
    """
    return _LEAST_SHARE + _SHARE_OF_EXTRA_TIME / (riders + 1)


@dataclass(frozen=True)
class Adaptive(Policy):
    """The fewer wavelengths or transceivers are free somewhere, the more one of them weighs."""

    _new_hop = _NEW_HOP

    def wavelength(self, bundle: Bundle) -> float:
        return self._new_hop + _channel_price(bundle.free_channels)

    def extra_slot(self, bundle: Bundle) -> float:
        return _channel_price(bundle.free_channels)

    def transceiver_mode(self, node: Node, mode: Mode) -> float:
        return (1 - mode.share_of_fastest) * _price_of_room(node)

    def transmitter(self, node: Node) -> float:
        return _transceiver_price(node.usable_transmitters)

    def receiver(self, node: Node) -> float:
        return _transceiver_price(node.usable_receivers)

    def lightpath(self, lightpath: Lightpath) -> float:
        """A share of what its resources would fetch if it gave them back."""
        bundles = [hop.bundle for hop in lightpath.hops]
        ends = bundles[0].source.usable_transmitters, bundles[-1].target.usable_receivers
        held = lightpath.mode.width * sum(_channel_price(b.free_channels + 1) for b in bundles)
        held += _HELD_TRANSCEIVER * sum(_transceiver_price(free + 1) for free in ends)
        return _RIDE + _RIDDEN_HOP * len(bundles) + _share(len(lightpath.connections)) * held

    def lower_bound(self) -> Policy:
        return _Floor()


@dataclass(frozen=True)
class AdaptiveWithoutGrooming(Adaptive):
    """For a wavelength service, which can neither ride a lightpath nor leave room on one."""

    _new_hop = 0

    def transceiver_mode(self, node: Node, mode: Mode) -> float:
        return 0

    def lower_bound(self) -> Policy:
        return _FloorOfNew(per_hop=0)


@dataclass(frozen=True)
class _Floor(Policy, static=True):
    """The lesser of a new lightpath's weights and an existing one's, with everything free."""

    def wavelength(self, bundle: Bundle) -> float:
        return _RIDDEN_HOP + self.extra_slot(bundle)

    def extra_slot(self, bundle: Bundle) -> float:
        return _LEAST_SHARE * _channel_price(bundle.channels)

    def transmitter(self, node: Node) -> float:
        return min(_RIDE / 2, _transceiver_price(node.transmitters))

    def receiver(self, node: Node) -> float:
        return min(_RIDE / 2, _transceiver_price(node.receivers))


@dataclass(frozen=True)
class _FloorOfNew(Policy, static=True):
    """A new lightpath's weights, with everything free."""

    per_hop: float

    def wavelength(self, bundle: Bundle) -> float:
        return self.per_hop + self.extra_slot(bundle)

    def extra_slot(self, bundle: Bundle) -> float:
        return _channel_price(bundle.channels)

    def transmitter(self, node: Node) -> float:
        return _transceiver_price(node.transmitters)

    def receiver(self, node: Node) -> float:
        return _transceiver_price(node.receivers)


class AdaptiveBounds(Bounds):
    """Tighter than `_Floor`'s, which allows every path an existing lightpath's low price per hop.

    The rest of a path is either all new, and pays the full price per hop, or it pays for a ride.
    """

    def __init__(self, network: Network, floor: Weights, width: int = 1) -> None:
        super().__init__(network, floor, width)
        self._all_new = Bounds(network, Weights(network, _FloorOfNew(_NEW_HOP)), width)
        cheapest_end = _transceiver_price(
            max(max(n.transmitters, n.receivers) for n in network.nodes)
        )
        self._ride = packed(_RIDE + _LEAST_SHARE * _HELD_TRANSCEIVER * 2 * cheapest_end)
        self._drop_and_ride = packed(cheapest_end) + self._ride
        self._regenerating: dict[int, list[int]] = {}

    def before_regenerations(self, destination: int) -> Sequence[int]:
        """The change onto an existing lightpath is one of them, and must not count twice."""
        if destination not in self._regenerating:
            make_room_in(self._regenerating, len(self._departures))
            _, physical = self._all_new._bound(destination)
            ride = self._drop_and_ride - self.regeneration
            self._regenerating[destination] = _lesser(
                physical, self._distances.to(destination), ride
            )
        return self._regenerating[destination]

    def _bound(self, destination: int) -> Bound:
        distances = self._distances.to(destination)
        virtual, physical = self._all_new._bound(destination)
        return _lesser(virtual, distances, self._ride), _lesser(
            physical, distances, self._drop_and_ride
        )


def _lesser(all_new: Sequence[int], distances: Sequence[int], ride: int) -> list[int]:
    return [min(new, far + ride) for new, far in zip(all_new, distances, strict=True)]


_LEAST_RIDES = OnDemand(lambda hops: packed(_RIDE + _RIDDEN_HOP * hops))


class AdaptiveWeights(Weights):
    """`Adaptive`'s weights, kept up to date as the network changes instead of asked for afresh."""

    def __init__(self, network: Network, policy: Adaptive) -> None:
        super().__init__(network, policy)
        self._new_hop = policy._new_hop
        self._leaves_room = type(policy) is Adaptive
        self._room: dict[int, float] = {}
        self.least_ride = _LEAST_RIDES
        self.transmitter = self._transmitter = [0] * len(network.nodes)
        self.receiver = self._receiver = [0] * len(network.nodes)
        self.wavelength = self._wavelength = [0] * len(network.bundles)
        self.extra_slot = self._extra_slot = [0] * len(network.bundles)
        self.bundles_from = self._edges = [
            [(bundle, bundle.target.index, 0) for bundle in bundles]
            for bundles in network.bundles_from
        ]
        self._place = {
            b: place for bundles in network.bundles_from for place, b in enumerate(bundles)
        }
        self._held_channel = [0.0] * len(network.bundles)
        self._held_transmitter = [0.0] * len(network.nodes)
        self._held_receiver = [0.0] * len(network.nodes)
        for bundle in network.bundles:
            self._price_bundle(bundle)
        for node in network.nodes:
            self._price_ends(node.index, node.index)
        network.watchers.append(self)

    def resources_changed(self, lightpath: Lightpath) -> None:
        for hop in lightpath.hops:
            self._price_bundle(hop.bundle)
            if hop.bundle.twin:
                self._price_bundle(hop.bundle.twin)
        self._price_ends(lightpath.tail, lightpath.head)
        if self._network.duplex:
            self._price_ends(lightpath.head, lightpath.tail)
        self.stamp = object()
        self._room.clear()

    def riders_changed(self, lightpath: Lightpath) -> None:
        lightpath.weighed_by = None

    def lightpath(self, lightpath: Lightpath) -> int:
        held, held_channel, hops = 0.0, self._held_channel, lightpath.hops
        for hop in hops:
            held += held_channel[hop.bundle.index]
        held *= lightpath.mode.width
        held += self._held_transmitter[lightpath.tail] + self._held_receiver[lightpath.head]
        cost = _RIDE + _RIDDEN_HOP * len(hops) + _share(len(lightpath.connections)) * held
        lightpath.weight = weight = packed(cost) + (len(hops) + 1) * STEP
        lightpath.weighed_by = self.stamp
        return weight

    def mode(self, node: int, mode: Mode) -> int:
        if mode.share_of_fastest == 1 or not self._leaves_room:
            return mode.rank
        if node not in self._room:
            self._room[node] = _price_of_room(self._network.nodes[node])
        return packed((1 - mode.share_of_fastest) * self._room[node]) + mode.rank

    def is_no_heavier(self, mode: Mode, other: Mode) -> bool:
        return mode.rank < other.rank and (mode.capacity >= other.capacity or not self._leaves_room)

    def _price_bundle(self, bundle: Bundle) -> None:
        index = bundle.index
        weight, self._extra_slot[index], self._held_channel[index] = _channel_weights(
            bundle.free_channels, self._new_hop
        )
        self._wavelength[index] = weight
        self._edges[bundle.source.index][self._place[bundle]] = bundle, bundle.target.index, weight

    def _price_ends(self, tail: int, head: int) -> None:
        free = self._network.free
        weight, self._held_transmitter[tail] = _transceiver_weights(free.transmitters[tail])
        self._transmitter[tail] = weight + NEW_LIGHTPATH + STEP
        self._receiver[head], self._held_receiver[head] = _transceiver_weights(free.receivers[head])


@lru_cache(maxsize=4096)
def _channel_weights(free: int, new_hop: float) -> tuple[int, int, float]:
    """The weights of a first slot and a further one, and the price of one that is held."""
    price = _channel_price(free)
    return packed(new_hop + price) + STEP, packed(price), _channel_price(free + 1)


@lru_cache(maxsize=4096)
def _transceiver_weights(free: int) -> tuple[int, float]:
    return packed(_transceiver_price(free)), _HELD_TRANSCEIVER * _transceiver_price(free + 1)
