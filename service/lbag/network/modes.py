"""What a transceiver can be set to.

The paper's network is the simplest case: one mode, one slot wide, with no id.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from lbag.network.equipment import Bundle
from lbag.network.quality import SignalModel
from lbag.network.reach import Reach, Reaches
from lbag_client.models import NetworkDocument


@dataclass(frozen=True, eq=False, slots=True)
class Mode:
    """It carries `capacity` units over `width` adjacent slots."""

    id: str | None
    gbps: float
    capacity: int
    width: int
    reach_km: float | None
    reach: Reach = field(repr=False)
    reach_in_km: Reach = field(repr=False)
    """The same, but for noise."""
    signal: SignalModel | None = field(repr=False)
    share_of_fastest: float
    """Its capacity, over that of the network's fastest mode."""
    rank: int = field(repr=False)
    """Of modes that cost the same, the lowest wins: the narrowest, and then the fastest."""


def modes_of(document: NetworkDocument, reaches: Reaches, bundles: Sequence[Bundle]) -> list[Mode]:
    """In order of rank."""
    unit_gbps, most_km, capacity = document.unit_gbps, document.max_reach_km, document.capacity
    if not document.modes:
        reach = reaches.within(most_km)
        return [Mode(None, capacity * unit_gbps, capacity, 1, most_km, reach, reach, None, 1, 0)]
    modes = []
    for rank, spec in enumerate(sorted(document.modes, key=lambda spec: (spec.width, -spec.gbps))):
        km = min(filter(None, (spec.reach_km, most_km)), default=None)
        signal = None if spec.required_osnr_db is None else SignalModel(document, spec, bundles)
        units, bounds = spec.units(unit_gbps), (km, reaches.within(km, signal), reaches.within(km))
        share = units / capacity
        modes.append(Mode(spec.id, spec.gbps, units, spec.width, *bounds, signal, share, rank))
    return modes
