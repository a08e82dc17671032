"""The labels that name a wavelength or a frequency slot."""

from dataclasses import dataclass
from struct import Struct
from typing import ClassVar

from lbag.pcep.codec.fields import fit

GENERALIZED_LABEL = 2  # the C-Type of RFC 3473, section 2.3
ANCHOR_GHZ = 193_100  # RFC 6205, section 3.2

_DWDM_GRID = 1  # RFC 6205, section 3.2
_SPACINGS_GHZ = {1: 100.0, 2: 50.0, 3: 25.0, 4: 12.5}
_SPACING_CODES = {spacing: code for code, spacing in _SPACINGS_GHZ.items()}
_FLEX_GRID = 3  # RFC 7699, section 4.1
_FLEX_SPACING = 5

_FIXED = Struct("!Hh")
_FLEX = Struct("!HhH2x")


@dataclass(frozen=True, slots=True)
class FixedGridLabel:
    """The channel `n` spacings above 193.1 THz (RFC 6205, section 3.2)."""

    c_type: ClassVar[int] = GENERALIZED_LABEL
    SPACINGS_GHZ: ClassVar[tuple[float, ...]] = tuple(_SPACING_CODES)

    spacing_ghz: float
    n: int
    identifier: int = 0

    @property
    def center_ghz(self) -> float:
        return ANCHOR_GHZ + self.n * self.spacing_ghz

    def pack(self) -> bytes:
        spacing = _SPACING_CODES.get(self.spacing_ghz)
        if spacing is None:
            raise ValueError(f"no fixed-grid label has a spacing of {self.spacing_ghz} GHz")
        return _FIXED.pack(_first_half(_DWDM_GRID, spacing, self.identifier), self.n)


@dataclass(frozen=True, slots=True)
class FlexGridLabel:
    """A slot `m` times 12.5 GHz wide, `n` times 6.25 GHz above 193.1 THz (RFC 7699, section 4)."""

    c_type: ClassVar[int] = GENERALIZED_LABEL

    n: int
    m: int
    identifier: int = 0

    @property
    def center_ghz(self) -> float:
        return ANCHOR_GHZ + self.n * 6.25

    @property
    def width_ghz(self) -> float:
        return self.m * 12.5

    def pack(self) -> bytes:
        return _FLEX.pack(_first_half(_FLEX_GRID, _FLEX_SPACING, self.identifier), self.n, self.m)


@dataclass(frozen=True, slots=True)
class UnknownLabel:
    data: bytes
    c_type: int = GENERALIZED_LABEL

    def pack(self) -> bytes:
        return self.data


Label = FixedGridLabel | FlexGridLabel | UnknownLabel


def unpack_label(c_type: int, data: bytes) -> Label:
    if c_type == GENERALIZED_LABEL and len(data) >= _FIXED.size:
        half, n = _FIXED.unpack_from(data)
        grid, spacing, identifier = half >> 13, half >> 9 & 0xF, half & 0x1FF
        if grid == _DWDM_GRID and spacing in _SPACINGS_GHZ and len(data) == _FIXED.size:
            return FixedGridLabel(_SPACINGS_GHZ[spacing], n, identifier)
        if grid == _FLEX_GRID and spacing == _FLEX_SPACING and len(data) == _FLEX.size:
            return FlexGridLabel(n, _FLEX.unpack(data)[2], identifier)
    return UnknownLabel(data, c_type)


def _first_half(grid: int, spacing: int, identifier: int) -> int:
    return grid << 13 | spacing << 9 | fit(identifier, 9, "a label's identifier")
