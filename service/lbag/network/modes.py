"""What a transceiver can be set to, and how far its signal gets.

The paper's network is the simplest case: one mode, one slot wide, with no id.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from lbag.network.distances import Distances
from lbag.network.equipment import Bundle
from lbag_client.models import NetworkDocument

LENGTH_SLACK_KM = 1e-6  # So that rounding in a sum of lengths breaks no bound.

_STRAIN_PER_KM = 10**9


@dataclass(frozen=True, eq=False)
class Reach:
    """Each link strains a signal, and a lightpath works while the sum is within `limit`.

    Strain is a whole number, so that a search and a later check add up to exactly the same.
    """

    strain: Distances
    limit: int
    """0 if no link strains it."""

    def covers(self, route: Iterable[Bundle]) -> bool:
        return sum([self.strain.lengths[bundle.index] for bundle in route]) <= self.limit

    def includes(self, other: "Reach") -> bool:
        """Whether it surely covers every route that the other does."""
        return not self.limit or (self.strain is other.strain and self.limit >= other.limit)


@dataclass(frozen=True, eq=False, slots=True)
class Mode:
    """It carries `capacity` units over `width` adjacent slots."""

    id: str | None
    gbps: float
    capacity: int
    width: int
    reach_km: float | None
    reach: Reach = field(repr=False)
    share_of_fastest: float
    """Its capacity, over that of the network's fastest mode."""
    rank: int = field(repr=False)
    """Of modes that cost the same, the lowest wins: the narrowest, and then the fastest."""


def modes_of(document: NetworkDocument, lengths: Distances, unlimited: Reach) -> list[Mode]:
    """In order of rank."""
    unit_gbps = document.unit_gbps
    specs: list[tuple[str | None, float, int, int, float | None]] = [
        (spec.id, spec.gbps, spec.units(unit_gbps), spec.width, spec.reach_km)
        for spec in sorted(document.modes or (), key=lambda spec: (spec.width, -spec.gbps))
    ] or [(None, document.capacity * unit_gbps, document.capacity, 1, None)]
    modes = []
    for rank, (id, gbps, capacity, width, own_km) in enumerate(specs):
        km = min(filter(None, (own_km, document.max_reach_km)), default=None)
        reach = Reach(lengths, int((km + LENGTH_SLACK_KM) * _STRAIN_PER_KM)) if km else unlimited
        modes.append(Mode(id, gbps, capacity, width, km, reach, capacity / document.capacity, rank))
    return modes


def strain_of_length(bundle: Bundle) -> int:
    """A network with any reach knows every length."""
    return int((bundle.link.length_km or 0) * _STRAIN_PER_KM)
