"""Wavelengths and slots as ITU-T G.694.1 frequencies, and RFC 6205 labels."""

from typing import Any

from lbag_client.models import Grid
from lbag_client.wire.spectrum import GRID_ANCHOR_GHZ, SLOT_GHZ

_DWDM_GRID = 1
_SPACING_CODES = {100: 1, 50: 2, 25: 3, 12.5: 4}


class Frequencies(dict[tuple[int, int], dict[str, Any]]):
    """For a hop's lowest slot and width: what the grid adds to its fields on the wire."""

    def __init__(self, grid: Grid | None) -> None:
        self._grid = grid

    def __missing__(self, slots: tuple[int, int]) -> dict[str, Any]:
        grid, fields = self._grid, {}
        if grid:
            fields = _flex(grid, *slots) if grid.kind == "flex" else _fixed(grid, slots[0])
        self[slots] = fields
        return fields


def _fixed(grid: Grid, wavelength: int) -> dict[str, Any]:
    n = _steps_to_the_first(grid, grid.spacing_ghz) + wavelength
    # RFC 6205, section 3.2: 3 bits of grid, 4 of spacing, 9 of identifier (0), and a signed n.
    label = _DWDM_GRID << 29 | _SPACING_CODES[grid.spacing_ghz] << 25 | n & 0xFFFF
    return {"frequency_thz": (GRID_ANCHOR_GHZ + n * grid.spacing_ghz) / 1000, "label": label}


def _flex(grid: Grid, lowest: int, width: int) -> dict[str, Any]:
    """G.694.1, section 7: centers lie half a slot apart."""
    n = _steps_to_the_first(grid, SLOT_GHZ / 2) + 2 * lowest + width
    frequency_thz = (GRID_ANCHOR_GHZ + n * SLOT_GHZ / 2) / 1000
    return {"width": width, "frequency_thz": frequency_thz, "n": n, "m": width}


def _steps_to_the_first(grid: Grid, step_ghz: float) -> int:
    return round((grid.first_frequency_thz * 1000 - GRID_ANCHOR_GHZ) / step_ghz)
