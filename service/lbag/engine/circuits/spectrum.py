"""Channels by their centers, as a table gives them, and the lightpaths that are on them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from lbag.network.admission import DoesNotFit, HopRecord
from lbag.network.equipment import Bundle
from lbag.network.itu import channel_name
from lbag.network.lightpath import Hop, Lightpath
from lbag.network.modes import Mode
from lbag.network.network import Network
from lbag_client.wire.circuits import CircuitHop
from lbag_client.wire.spectrum import SLOT_GHZ

_ROUNDING_GHZ = 0.51  # As in 193.406 THz for 193.40625.


class Centers:
    """A center is a wavelength's index. On a flex grid, it counts half slots from the low edge."""

    def __init__(self, network: Network) -> None:
        grid = network.document.grid
        self._is_flex, self._count = network.is_flex, network.document.wavelengths
        self._first_ghz = grid.first_frequency_thz * 1000 if grid else None
        self._step_ghz = grid.spacing_ghz if grid and not self._is_flex else SLOT_GHZ / 2

    def asked(self, hop: CircuitHop) -> int:
        """Raises `DoesNotFit`."""
        if self._first_ghz is None:
            if hop.wavelength is None:
                raise DoesNotFit(
                    "the network has no grid, so it knows no frequencies: give it one with --grid, "
                    f"or write a wavelength's number, from 0 to {self._count - 1}"
                )
            center, asked = hop.wavelength, f"wavelength {hop.wavelength}"
        elif hop.frequency_thz is None:
            raise DoesNotFit("the network has a grid, so a channel needs its frequency")
        else:
            center, asked = self._nearest(hop.frequency_thz), channel_name(hop.frequency_thz)
            off_ghz = hop.frequency_thz * 1000 - self._first_ghz - center * self._step_ghz
            if abs(off_ghz) > _ROUNDING_GHZ:
                below = center - (off_ghz < 0)
                raise DoesNotFit(
                    f"channel {asked} is off the grid, whose steps are {self._step_ghz:g} GHz: "
                    f"it lies between {self.name(below)} and {self.name(below + 1)}"
                )
        last = 2 * self._count if self._is_flex else self._count - 1
        if not 0 <= center <= last:
            raise DoesNotFit(
                f"channel {asked} is off the grid, "
                f"which runs from {self.name(0)} to {self.name(last)}"
            )
        return center

    def of(self, hop: Hop) -> int:
        return hop.wavelength if (thz := hop.frequency_thz) is None else self._nearest(thz)

    def name(self, center: int) -> str:
        if self._first_ghz is None:
            return f"wavelength {center}"
        return channel_name((self._first_ghz + center * self._step_ghz) / 1000)

    def slots(self, center: int, width: int) -> range:
        """Those that cover it. They are one more than its width if its edges are in mid-slot."""
        if self._is_flex:
            return range((center - width) // 2, (center + width + 1) // 2)
        return range(center, center + width)

    def is_in_the_band(self, center: int, width: int) -> bool:
        slots = self.slots(center, width)
        return slots.start >= 0 and slots.stop <= self._count

    def _nearest(self, frequency_thz: float) -> int:
        return round((frequency_thz * 1000 - (self._first_ghz or 0)) / self._step_ghz)


class Place(NamedTuple):
    """A hop as a table gives it."""

    bundle: Bundle
    center: int
    fiber: int | None

    def record(self, fiber: int, wavelength: int) -> HopRecord:
        bundle = self.bundle
        return bundle.link.id, bundle.source.id, bundle.target.id, fiber, wavelength


@dataclass(slots=True, eq=False)
class Leg:
    """A lightpath as a table gives it, in the direction of travel."""

    places: tuple[Place, ...]
    mode: Mode | None
    load: int = 0
    """The units that the whole table puts on it."""
    permanent: bool = False
    """Whether any row on it is pinned."""

    @classmethod
    def of(cls, hops: Sequence[Hop], mode: Mode, centers: Centers) -> Self:
        return cls(tuple(Place(hop.bundle, centers.of(hop), hop.fiber) for hop in hops), mode)

    @property
    def start(self) -> int:
        return self.places[0].bundle.source.index

    @property
    def bundles(self) -> list[Bundle]:
        return [place.bundle for place in self.places]

    @property
    def identity(self) -> tuple[Place, ...]:
        """The same from either end of a duplex lightpath."""
        first, last = self.places[0].bundle, self.places[-1].bundle
        is_backward = first.twin and first.source.index > last.target.index
        return self.reversed().places if is_backward else self.places

    def reversed(self) -> "Leg":
        """All its links run both ways."""
        places = (Place(b.opposite or b, center, fiber) for b, center, fiber in self.places[::-1])
        return Leg(tuple(places), self.mode)

    def described(self, centers: Centers) -> str:
        """Such as `Lund > Kalmar on C34`."""
        names = [self.places[0].bundle.source.id]
        for bundle in self.bundles:
            is_parallel = sum(other.target is bundle.target for other in bundle.source.bundles) > 1
            names += [bundle.link.id] * is_parallel + [bundle.target.id]
        channels = dict.fromkeys(centers.name(place.center) for place in self.places)
        fibers = [str(p.fiber) for p in self.places if p.bundle.fibers > 1 and p.fiber is not None]
        return (
            f"{' > '.join(names)} on {' > '.join(channels)}"
            + f", fiber {' > '.join(fibers)}" * bool(fibers)
            + (f" in mode {self.mode.id!r}" if self.mode and self.mode.id else "")
        )

    def has_the_channels_of(self, hops: Sequence[Hop], centers: Centers) -> bool:
        return len(hops) == len(self.places) and all(
            bundle is hop.bundle and fiber in (None, hop.fiber) and center == centers.of(hop)
            for (bundle, center, fiber), hop in zip(self.places, hops, strict=True)
        )


class Occupancy:
    """Which lightpaths are on a slot of a link, found without a walk through all of them."""

    def __init__(self, network: Network, centers: Centers) -> None:
        self._network, self._centers = network, centers
        self._on: defaultdict[tuple[Bundle, int], list[tuple[int, Lightpath]]] = defaultdict(list)
        for _, lightpath in sorted(network.lightpaths.items()):
            self.add(lightpath)

    def add(self, lightpath: Lightpath) -> None:
        for hop in lightpath.hops:
            for slot in range(hop.wavelength, hop.wavelength + hop.width):
                self._on[hop.bundle.spectrum_holder, slot].append((hop.fiber, lightpath))

    def on(self, place: Place, width: int) -> Iterator[Lightpath]:
        """On its fiber, or on any if it names none. One may come several times."""
        for slot in self._centers.slots(place.center, width):
            for fiber, lightpath in self._on.get((place.bundle.spectrum_holder, slot), ()):
                if place.fiber in (None, fiber) and lightpath.number in self._network.lightpaths:
                    yield lightpath

    def named_by(self, leg: Leg) -> Lightpath | None:
        """The oldest with its route and channel."""
        for lightpath in self.on(leg.places[0], 1):
            if leg.has_the_channels_of(lightpath.hops_from(leg.start), self._centers):
                return lightpath
        return None
