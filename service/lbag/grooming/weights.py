"""A policy's weights as integers that carry the tie-break.

Paths are ordered by cost, then by new lightpaths, then by physical hops plus lightpaths. A weight
packs the three into one `int`, most significant first, so one addition and one comparison serve
all three. Costs are counted in billionths, so that sums are exact and rounding breaks no tie.
"""

from collections.abc import Callable, Sequence
from typing import Generic, Protocol, TypeAlias, TypeVar

from lbag.errors import InvalidInput
from lbag.grooming.path import Segment
from lbag.grooming.policies import Policy, weighs_lightpaths
from lbag.network.equipment import Bundle
from lbag.network.lightpath import Hop, Lightpath
from lbag.network.network import Network

STEP = 1
NEW_LIGHTPATH = 1 << 24
_COST_SHIFT = 40
_BILLION = 1e9
_MAX_WEIGHT = 1e18
UNREACHED = 1 << 200

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)
WavelengthEdge: TypeAlias = tuple[Bundle, int, int]
"""A bundle, the index of the node that it leads to, and its weight."""


class Table(Protocol[T_co]):
    def __getitem__(self, index: int, /) -> T_co: ...


class _OnDemand(dict[int, T], Generic[T]):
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

    least_lightpath = 0
    """No existing lightpath weighs less."""

    def __init__(self, network: Network, policy: Policy) -> None:
        self.policy = policy
        self.stamp = object()  # Marks the lightpaths weighed here, without keeping all this alive.
        self._weighs_lightpaths = weighs_lightpaths(policy)
        nodes, bundles = network.nodes, network.bundles

        def table(size: int, compute: Callable[[int], T]) -> Table[T]:
            return list(map(compute, range(size))) if policy.static else _OnDemand(compute)

        def checked(weight: float) -> int:
            return _checked(policy, weight)

        self.transmitter = table(
            len(nodes), lambda i: checked(policy.transmitter(nodes[i])) + NEW_LIGHTPATH + STEP
        )
        self.receiver = table(len(nodes), lambda i: checked(policy.receiver(nodes[i])))
        self.wavelength = wavelength = table(
            len(bundles), lambda i: checked(policy.wavelength(bundles[i])) + STEP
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
                weight = self.transmitter[lightpath.tail] + self.receiver[lightpath.head]
                weight -= NEW_LIGHTPATH
                for hop in lightpath.hops:
                    weight += self.wavelength[hop.bundle.index]
            lightpath.weight, lightpath.weighed_by = weight, self.stamp
        return lightpath.weight

    def of(self, segments: Sequence[Segment]) -> int:
        return sum(
            self.lightpath(segment.lightpath) if segment.lightpath else self._new(segment.hops)
            for segment in segments
        )

    def _new(self, hops: Sequence[Hop]) -> int:
        ends = (
            self.transmitter[hops[0].bundle.source.index]
            + self.receiver[hops[-1].bundle.target.index]
        )
        return ends + sum(self.wavelength[hop.bundle.index] for hop in hops)


def _checked(policy: Policy, weight: float) -> int:
    if not 0 <= weight <= _MAX_WEIGHT:
        raise InvalidInput(
            "policy",
            f"{type(policy).__name__} gave the weight {weight!r}, outside 0 to {_MAX_WEIGHT}",
        )
    return packed(weight)
