"""A path as PCEP can tell it: links and channels, with no fibers, modes or lightpath ids."""

from collections.abc import Sequence
from typing import NamedTuple, Self, TypeAlias

from lbag.grooming.path import Path
from lbag.network.equipment import Bundle
from lbag.network.lightpath import Hop, MidSlotHop


class Channel(NamedTuple):
    """The slots that a signal takes on a link, in one direction."""

    bundle: Bundle
    wavelength: int
    width: int
    mid_slot: bool = False


Leg: TypeAlias = tuple[Channel, ...]
"""What one lightpath takes."""


def leg_of(hops: Sequence[Hop]) -> Leg:
    return tuple(
        Channel(hop.bundle, hop.wavelength, hop.width, type(hop) is MidSlotHop) for hop in hops
    )


class Route(NamedTuple):
    legs: tuple[Leg, ...]
    upstream: tuple[Channel, ...] = ()
    """If it is two-way: the way back, from the destination."""

    @classmethod
    def of(cls, path: Path) -> Self:
        back = path.reverse
        return cls(
            tuple(leg_of(segment.hops) for segment in path.segments),
            leg_of([hop for segment in back.segments for hop in segment.hops]) if back else (),
        )

    @property
    def ends(self) -> tuple[str, str]:
        return self.legs[0][0].bundle.source.id, self.legs[-1][-1].bundle.target.id
