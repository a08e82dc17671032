"""Wavelengths as ITU-T G.694.1 frequencies and RFC 6205 labels."""

from lbag_client.models import NetworkDocument
from lbag_client.wire.network import GRID_ANCHOR_GHZ

_DWDM_GRID = 1
_SPACING_CODES = {100: 1, 50: 2, 25: 3, 12.5: 4}


def grid_channels(document: NetworkDocument) -> list[tuple[float, int]]:
    """Each wavelength's frequency in THz and its label. Empty if the network has no grid."""
    grid = document.grid
    if grid is None:
        return []
    first = round((grid.first_frequency_thz * 1000 - GRID_ANCHOR_GHZ) / grid.spacing_ghz)
    # RFC 6205, section 3.2: 3 bits of grid, 4 of spacing, 9 of identifier (0), and a signed n.
    prefix = _DWDM_GRID << 29 | _SPACING_CODES[grid.spacing_ghz] << 25
    return [
        ((GRID_ANCHOR_GHZ + n * grid.spacing_ghz) / 1000, prefix | n & 0xFFFF)
        for n in range(first, first + document.wavelengths)
    ]
