"""From a rate's name to grooming units."""

import re
from fractions import Fraction
from functools import lru_cache
from math import ceil

from lbag.errors import InvalidInput
from lbag_client.models import NetworkDocument
from lbag_client.wire.spectrum import as_written

_OC1_GBPS = Fraction("0.05184")
_PREFIX_GBPS = {
    "K": Fraction(1, 10**6),
    "M": Fraction(1, 1000),
    "G": Fraction(1),
    "T": Fraction(1000),
}
# The trade's round numbers stand for SONET classes, which are a little smaller.
_OC_LEVEL_OF_GBPS = {Fraction("2.5"): 48, Fraction(10): 192, Fraction(40): 768}
_ODU0_GBPS = 24 * _OC1_GBPS
_ODU3_GBPS = 768 * _OC1_GBPS
# An OTN container counts as the signal that it carries, without its own overhead.
_NAMED_GBPS = {
    "ODU0": _ODU0_GBPS,
    **dict.fromkeys(("ODU1", "OTU1"), 48 * _OC1_GBPS),
    **dict.fromkeys(("ODU2", "OTU2", "ODU2E", "OTU2E"), 192 * _OC1_GBPS),
    **dict.fromkeys(("ODU3", "OTU3", "40GE", "40GBE"), _ODU3_GBPS),
    **dict.fromkeys(("ODU4", "OTU4"), Fraction(100)),
    **dict.fromkeys(("GE", "GBE", "GIGE"), Fraction(1)),
}
# At either of these units, a unit is one of the 80 tributary slots of an ODU4 (ITU-T G.709).
_TRIBUTARY_SLOT_GBPS = Fraction("1.25")
_TRIBUTARY_UNITS = (_ODU0_GBPS, _TRIBUTARY_SLOT_GBPS)
_SLOTS_OF_AN_ODU3 = Fraction(31)
_OTN_MULTIPLE = re.compile(r"O[DT]UC([0-9]{1,3})")
_SONET = re.compile(r"(OC|STS|STM)([0-9]+)C?")
_BIT_RATE = re.compile(r"([0-9]+(?:\.[0-9]+)?) ?([KMGT])(?:BPS|B/S|BIT/S|BIT|BE|B|E|IGE)?")


@lru_cache(maxsize=256)
def units_for(rate: str, unit_gbps: float) -> int:
    """How many whole units carry `rate`."""
    gbps = gbps_of(rate)
    if not gbps:
        raise InvalidInput(
            "rate", f"{rate!r} is not a rate; write it like 100GE, ODU2, OC-12, STM-4, 2.5G or 100M"
        )
    return ceil(exact_units(gbps, unit_gbps))


@lru_cache(maxsize=256)
def exact_units(gbps: Fraction, unit_gbps: float) -> Fraction:
    # Fractions, because in floating point a whole number of units can round up to one more.
    unit = as_written(unit_gbps)
    if unit in _TRIBUTARY_UNITS:
        return _SLOTS_OF_AN_ODU3 if gbps == _ODU3_GBPS else gbps / _TRIBUTARY_SLOT_GBPS
    return (_OC_LEVEL_OF_GBPS[gbps] * _OC1_GBPS if gbps in _OC_LEVEL_OF_GBPS else gbps) / unit


def gbps_of(rate: str) -> Fraction | None:
    rate = rate.strip().upper()
    name = re.sub(r"(?<=[A-Z])[- ]|(?<=[0-9]) (?=G)", "", rate)
    if name in _NAMED_GBPS:
        return _NAMED_GBPS[name]
    if match := _BIT_RATE.fullmatch(rate):
        return Fraction(match[1]) * _PREFIX_GBPS[match[2]]
    if match := _SONET.fullmatch(name):
        return int(match[2]) * _OC1_GBPS * (3 if match[1] == "STM" else 1)
    if match := _OTN_MULTIPLE.fullmatch(name):
        return int(match[1]) * Fraction(100)
    return None


def units_on(network: NetworkDocument, gbps: Fraction) -> Fraction:
    """Like `exact_units`, but a rate that is no greater than a mode's always fits that mode."""
    units = exact_units(gbps, network.unit_gbps)
    fast_enough = [mode for mode in network.modes or () if as_written(mode.gbps) >= gbps]
    return min([units, *(Fraction(mode.units(network.unit_gbps)) for mode in fast_enough)])
