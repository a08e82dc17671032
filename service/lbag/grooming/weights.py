"""A policy's weights as integers that carry the tie-break.

Paths are ordered by cost, then by new lightpaths, then by physical hops plus lightpaths, then by
the rank of their modes. A weight packs the four into one `int`, most significant first, so one
addition and one comparison serve them all. Costs are counted in billionths, so that sums are exact
and rounding breaks no tie.
"""

from collections.abc import Callable, Sequence
from typing import Generic, Protocol, TypeAlias, TypeVar

from lbag.errors import InvalidInput
from lbag.grooming.path import Path, Segment
from lbag.grooming.policies import Policy, weighs_lightpaths
from lbag.network.equipment import Bundle, Node
from lbag.network.lightpath import Hop, Lightpath
from lbag.network.modes import Mode
from lbag.network.network import Network

STEP = 1 << 12
NEW_LIGHTPATH = 1 << 27
_COST_SHIFT = 40
_BILLION = 1e9
_MAX_WEIGHT = 1e18

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)
WavelengthEdge: TypeAlias = tuple[Bundle, int, int]
"""A bundle, the index of the node that it leads to, and its weight."""


class Table(Protocol[T_co]):
    def __getitem__(self, index: int, /) -> T_co: ...


class OnDemand(dict[int, T], Generic[T]):
    """A table that computes only the entries that a search asks for."""

    def __init__(self, compute: Callable[[int], T]) -> None:
        self._compute = compute

    def __missing__(self, index: int) -> T:
        value = self[index] = self._compute(index)
        return value


def packed(cost: float) -> int:
    return int(cost * _BILLION + 0.5) << _COST_SHIFT


def cost_of(weight: int) -> float:
    """The policy's own sum, without the tie-break."""
    return (weight >> _COST_SHIFT) / _BILLION


class Weights:
    """Edge weights by node or bundle index. Unless the policy is static, they serve one search."""

    def __init__(self, network: Network, policy: Policy) -> None:
        self.policy = policy
        # By its number of hops, what an existing lightpath weighs at least, where that is known.
        self.least_ride: Table[int] | None = None
        self.stamp = object()  # Marks the lightpaths weighed here, without keeping all this alive.
        self._weighs_lightpaths = weighs_lightpaths(policy)
        overrides = type(policy).transceiver_mode is not Policy.transceiver_mode
        self._weighs_modes = overrides and bool(network.document.modes)
        self._network = network
        nodes, bundles = network.nodes, network.bundles

        def table(size: int, compute: Callable[[int], T]) -> Table[T]:
            return list(map(compute, range(size))) if policy.static else OnDemand(compute)

        def of_bundle(weigh: Callable[[Bundle], float], index: int) -> int:
            weight, twin = weigh(bundles[index]), bundles[index].twin
            return _checked(policy, (weight + weigh(twin)) / 2 if twin else weight)

        def of_end(weigh: Callable[[Node], float], node: Node) -> int:
            if network.duplex:
                return _checked(policy, (policy.transmitter(node) + policy.receiver(node)) / 2)
            return _checked(policy, weigh(node))

        # What is duplex weighs the mean of its two directions, and so the same from either end.
        self.transmitter = table(
            len(nodes), lambda i: of_end(policy.transmitter, nodes[i]) + NEW_LIGHTPATH + STEP
        )
        self.receiver = table(len(nodes), lambda i: of_end(policy.receiver, nodes[i]))
        self.wavelength = wavelength = table(
            len(bundles), lambda i: of_bundle(policy.wavelength, i) + STEP
        )
        has_wide_modes = network.modes[-1].width > 1
        self.extra_slot = table(
            len(bundles), lambda i: of_bundle(policy.extra_slot, i) if has_wide_modes else 0
        )
        self.bundles_from: Table[list[WavelengthEdge]] = table(
            len(nodes),
            lambda i: [(b, b.target.index, wavelength[b.index]) for b in network.bundles_from[i]],
        )

    def lightpath(self, lightpath: Lightpath) -> int:
        """An existing lightpath's weight. Hot loops test `weighed_by` first, to save the call."""
        if lightpath.weighed_by is not self.stamp:
            if self._weighs_lightpaths:
                weight = _checked(self.policy, self.policy.lightpath(lightpath))
                weight += (len(lightpath.hops) + 1) * STEP
            else:
                weight = self._new(lightpath.hops, lightpath.mode)
                weight -= NEW_LIGHTPATH + lightpath.mode.rank
            lightpath.weight, lightpath.weighed_by = weight, self.stamp
        return lightpath.weight

    def mode(self, node: int, mode: Mode) -> int:
        """What choosing it adds to the weight of the transmitter."""
        if not self._weighs_modes:
            return mode.rank
        weight = self.policy.transceiver_mode(self._network.nodes[node], mode)
        return _checked(self.policy, weight) + mode.rank

    def is_no_heavier(self, mode: Mode, other: Mode) -> bool:
        """Whether that is sure on every route. Both can carry the request."""
        return mode.rank < other.rank and not self._weighs_modes

    def of(self, segments: Sequence[Segment]) -> int:
        return sum(
            self.lightpath(s.lightpath) if s.lightpath else self._new(s.hops, s.mode)
            for s in segments
        )

    def priced(self, segments: list[Segment]) -> Path:
        """A path that no search found, so nothing says that it is optimal."""
        return Path(cost_of(self.of(segments)), False, segments)

    def _new(self, hops: Sequence[Hop], mode: Mode) -> int:
        start, extra = hops[0].bundle.source.index, mode.width - 1
        weight = self.transmitter[start] + self.receiver[hops[-1].bundle.target.index]
        for hop in hops:
            weight += self.wavelength[hop.bundle.index]
            if extra:
                weight += extra * self.extra_slot[hop.bundle.index]
        return weight + (self.mode(start, mode) if mode.id else 0)


def _checked(policy: Policy, weight: float) -> int:
    if not 0 <= weight <= _MAX_WEIGHT:
        raise InvalidInput(
            "policy",
            f"{type(policy).__name__} gave the weight {weight!r}, outside 0 to {_MAX_WEIGHT}",
        )
    return packed(weight)
