"""Channels as ITU numbers, THz, GHz or nm. On a network with no grid, as wavelength numbers."""

import re
from contextlib import suppress
from math import ceil, floor
from typing import NamedTuple

from lbag.errors import InvalidInput
from lbag.formats.parsing.numbers import NumberStyle
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import settle
from lbag.network.itu import channel_name
from lbag_client.models import Grid, Hop
from lbag_client.wire.spectrum import GRID_ANCHOR_GHZ, ITU_ZERO_GHZ, SLOT_GHZ

_NM_TIMES_GHZ = 299_792_458
_NM_IN_TABLES = 0.011  # They have two decimals, and some cut off where others round.
_ITU_NAME = re.compile(r"(?:(?:itu|ch(?:annel)?)[-. #]*)*([ch]?)[- ]?([0-9]{1,2})([.,][05]0?)?")
_WITH_A_UNIT = re.compile(r"([0-9][0-9.,' ]{0,30}?) ?(thz|ghz|nm|)")
_WITH_ANOTHER_NAME = re.compile(r"(.+?) ?(?:\((.+)\)|/(.+))")
_WAVELENGTH_NUMBER = re.compile("(?:[\u03bbw] ?)?([0-9]{1,4})(?:[.,]0)?")
# They do not overlap, so a number shows its unit.
_RANGES = {"thz": (100, 300), "ghz": (100_000, 300_000), "nm": (1_000, 3_000)}
_STYLES = NumberStyle.asked("point"), NumberStyle.asked("comma")


class Channel(NamedTuple):
    frequency_thz: float | None = None
    wavelength: int | None = None


def channel_in(text: str, grid: Grid | None) -> Channel:
    """It may be off the grid, which the service then says."""
    text = " ".join(text.split())
    if grid is None and (number := _WAVELENGTH_NUMBER.fullmatch(text.lower())):
        return Channel(wavelength=int(number[1]))
    both = _WITH_ANOTHER_NAME.fullmatch(text[:100])
    names = [name.strip() for name in both.groups() if name] if both else [text]
    ghz = settle(
        {quoted(name): _ghz_in(name, grid) for name in names},
        same=lambda one, other: abs(one - other) < 1,
        doubt="the channel may be",
        advice="they are not the same frequency",
    )
    return Channel(round(ghz / 1000, 6))


def channel_of(hop: Hop) -> str:
    return str(hop.wavelength) if hop.frequency_thz is None else channel_name(hop.frequency_thz)


def _ghz_in(text: str, grid: Grid | None) -> float:
    if (itu := _ITU_NAME.fullmatch(text.lower())) and not (itu[1] == "h" and itu[3]):
        is_half = itu[1] == "h" or "5" in (itu[3] or "")
        return ITU_ZERO_GHZ + 100 * int(itu[2]) + 50 * is_half
    if found := _WITH_A_UNIT.fullmatch(text.lower()):
        for style in _STYLES:  # Only one reading of 193,400 or 1.550 is in a unit's range.
            with suppress(ValueError):
                number = style.parse(found[1])
                for unit, (least, most) in _RANGES.items():
                    if found[2] in ("", unit) and least <= number <= most:
                        if unit == "nm":
                            return _nearest_to(number, found[1], grid)
                        return number * 1000 if unit == "thz" else number
    like = "C34, H34, 193.4 THz or 1550.12 nm" if grid else "0 or 7, since the network has no grid"
    raise InvalidInput("", f"{quoted(text)} is not a channel; write it like {like}")


def _nearest_to(nm: float, written: str, grid: Grid | None) -> float:
    """A wavelength is always rounded, so it stands for the channel that could be written so."""
    if grid is None:
        return round(_NM_TIMES_GHZ / nm)
    decimals = re.search(r"[.,]([0-9]+)$", written) if nm % 1 or len(written) > 5 else None
    doubt_nm = max(10.0 ** -len(decimals[1] if decimals else ""), _NM_IN_TABLES)
    step = SLOT_GHZ / 2 if grid.kind == "flex" else grid.spacing_ghz
    lowest, highest = (
        (_NM_TIMES_GHZ / (nm + d) - GRID_ANCHOR_GHZ) / step for d in (doubt_nm, -doubt_nm)
    )
    near = [GRID_ANCHOR_GHZ + n * step for n in range(ceil(lowest), floor(highest) + 1)]
    if not near:
        return round(_NM_TIMES_GHZ / nm)
    near.sort(key=lambda ghz: abs(_NM_TIMES_GHZ / ghz - nm))
    return settle(
        {channel_name(ghz / 1000): ghz for ghz in near},
        # A spreadsheet shows 1560.20 as 1560.2.
        lambda ghz: ghz % 50 == 0 and round(_NM_TIMES_GHZ / ghz, 2) == nm,
        doubt=f"{written} nm may be",
        advice="give it with two decimals, or in THz",
    )
