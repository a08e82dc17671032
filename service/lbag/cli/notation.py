"""How the commands write a network's bandwidth and spectrum, and how they read spectrum back.

The API counts grooming units, and numbers wavelengths from 0. People get Gb/s, THz and channel
numbers instead, where the network has them.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import ceil, floor
from typing import Self

from lbag.errors import InvalidInput
from lbag_client import Client
from lbag_client.models import Grid, Hop, NetworkDocument
from lbag_client.wire.replies import NetworkOutline
from lbag_client.wire.spectrum import ITU_ZERO_GHZ, MAX_WAVELENGTHS

_OC3_GBPS = NetworkDocument.model_fields["unit_gbps"].default
_PLACE = r"[CH][0-9]{1,2}|[0-9]{1,9}(?:\.[0-9]+)?"
_RANGE = re.compile(rf"({_PLACE})(?: ?- ?({_PLACE}))? ?(THZ)?")


@dataclass(frozen=True)
class Notation:
    wavelengths: int = MAX_WAVELENGTHS
    unit_gbps: float | None = None
    """None where bandwidth is written in units."""
    grid: Grid | None = None
    has_modes: bool = False
    duplex: bool = False

    @classmethod
    def of(cls, network: NetworkDocument | NetworkOutline) -> Self:
        has_modes = bool(network.modes)
        unit_gbps = network.unit_gbps if has_modes or network.unit_gbps != _OC3_GBPS else None
        return cls(network.wavelengths, unit_gbps, network.grid, has_modes, network.duplex)

    @classmethod
    def of_service(cls, client: Client) -> Self:
        """From its statistics, because its network document can take many megabytes."""
        outline = client.stats().network
        return cls.of(outline) if outline else cls()

    @property
    def flex(self) -> bool:
        return self.grid is not None and self.grid.kind == "flex"

    def bandwidth_header(self, otherwise: str = "Bandwidth") -> str:
        return "Gb/s" if self.unit_gbps else otherwise

    def bandwidth(self, units: int) -> str:
        """The number alone, to stand under `bandwidth_header`."""
        return _gbps(units * self.unit_gbps) if self.unit_gbps else str(units)

    def rate(self, units: int, otherwise: str) -> str:
        """With its unit, or else in the words `otherwise`, where {} stands for the number."""
        return ("{} Gb/s" if self.unit_gbps else otherwise).format(self.bandwidth(units))

    def hop_headers(self) -> list[str]:
        if self.grid is None:
            return [">Wavelength"]
        if self.flex:
            return [">Center THz", ">Width GHz", ">n", ">m"]
        return [*["Channel"] * self._numbered, ">Center THz", ">Width GHz"]

    def hop(self, hop: Hop) -> list[object]:
        """Its place in the spectrum, to stand under `hop_headers`."""
        width = hop.width or 1
        if self.grid is None:
            return [self.ranges(range(hop.wavelength, hop.wavelength + width))]
        center = _thz(self._ghz(hop.wavelength + self.flex * width / 2))
        # A channel whose edges fall in mid-slot is narrower than the slots that cover it.
        band = [center, f"{(hop.m or width) * self.grid.spacing_ghz:g}"]
        if self.flex:
            return [*band, hop.n, hop.m]
        return [*[self._name(hop.wavelength)] * self._numbered, *band]

    @property
    def spectrum_word(self) -> str:
        return "spectrum" if self.flex else "channels" if self.grid else "wavelengths"

    def ranges(self, wavelengths: Sequence[int]) -> str:
        """Rising wavelengths in short: `0-3, 7`, or `C21-C24`, or `191.3-191.35 THz`."""
        if not wavelengths:
            return "none"
        # Slots are written by their outer edges, and channels by their centers.
        ends = ((first, last + self.flex) for first, last in _runs(wavelengths))
        text = ", ".join("-".join(map(self._name, dict.fromkeys(pair))) for pair in ends)
        return f"{text} THz" if self.grid and not self._numbered else text

    def band(self) -> str:
        """All the wavelengths of a fiber."""
        if self.grid is None:
            return str(self.wavelengths)
        each = f"{'slots' if self.flex else 'channels'} of {self.grid.spacing_ghz:g} GHz"
        return f"{self.wavelengths} {each}, {self.ranges(range(self.wavelengths))}"

    def read_ranges(self, text: str, field: str) -> list[int]:
        """What `ranges` wrote. A whole number with no unit is an index, on any network."""
        if text == "none":
            return []
        try:
            return sorted({each for part in text.split(",") for each in self._read(part.strip())})
        except ValueError as error:
            raise InvalidInput(field, str(error)) from None

    def _read(self, part: str) -> range:
        match = _RANGE.fullmatch(part.upper())
        if not match:
            example = self.ranges(range(min(4, self.wavelengths)))
            raise ValueError(f"{part!r} is not a wavelength, or a range like {example}")
        low, high = match[1], match[2] or match[1]
        if low.isdigit() and high.isdigit() and not match[3]:
            first, end = int(low), int(high) + 1
            whole = f"0 to {self.wavelengths - 1}"
        else:
            first, end = self._covering(part, _ghz_of(low), _ghz_of(high))
            whole = self.ranges(range(self.wavelengths))
        if first >= end:
            raise ValueError(f"{part!r} must run from low to high")
        if first < 0 or end > self.wavelengths:
            raise ValueError(f"{part!r} is outside the band, which is {whole}")
        return range(first, end)

    def _covering(self, part: str, low_ghz: float, high_ghz: float) -> tuple[int, int]:
        if self.grid is None:
            raise ValueError(f"the network has no grid, so give an index in place of {part!r}")
        low, high = (
            round((ghz - self._ghz(0)) / self.grid.spacing_ghz, 6) for ghz in (low_ghz, high_ghz)
        )
        if self.flex:
            if low == high or "C" in part.upper() or "H" in part.upper().removesuffix("THZ"):
                example = self.ranges(range(min(4, self.wavelengths)))
                raise ValueError(f"on a flex grid, give two edges like {example}, not {part!r}")
            return (floor(low), ceil(high)) if low < high else (0, 0)
        if low % 1 or high % 1:
            raise ValueError(f"{part!r} is not on the grid, which has {self.band()}")
        return int(low), int(high) + 1

    def _ghz(self, wavelength: float) -> float:
        """The center of a channel, or the lower edge of a slot."""
        assert self.grid
        return round(self.grid.first_frequency_thz * 1000, 3) + wavelength * self.grid.spacing_ghz

    @property
    def _numbered(self) -> bool:
        """Whether every channel has an ITU number, from C00 to H99."""
        if self.grid is None or self.grid.spacing_ghz < 50:
            return False
        return self._ghz(0) >= ITU_ZERO_GHZ and self._ghz(self.wavelengths - 1) < 200_000

    def _name(self, wavelength: int) -> str:
        if self._numbered:
            number, above = divmod(round(self._ghz(wavelength)) - ITU_ZERO_GHZ, 100)
            return f"{'H' if above else 'C'}{number:02}"
        return _thz(self._ghz(wavelength)) if self.grid else str(wavelength)


def _runs(numbers: Sequence[int]) -> Iterator[tuple[int, int]]:
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        yield run[0], run[-1]


def _gbps(gbps: float) -> str:
    """Four digits, so that 643 units of OC-3 read as the 100 Gb/s that they stand for."""
    return f"{gbps:,.0f}" if gbps >= 1000 else f"{gbps:.4g}"


def _thz(ghz: float) -> str:
    """Always with a decimal point, which tells it from an index."""
    return str(round(ghz / 1000, 5))


def _ghz_of(place: str) -> float:
    if place[0] in "CH":
        return ITU_ZERO_GHZ + 100 * int(place[1:]) + 50 * (place[0] == "H")
    return float(place) * 1000
