"""From a rate's name to grooming units."""

import re
from fractions import Fraction
from functools import lru_cache
from math import ceil

from lbag.errors import InvalidInput

_OC1_GBPS = Fraction("0.05184")
_PREFIX_GBPS = {
    "K": Fraction(1, 10**6),
    "M": Fraction(1, 1000),
    "G": Fraction(1),
    "T": Fraction(1000),
}
# The trade's round numbers stand for SONET classes, which are a little smaller.
_OC_LEVEL_OF_GBPS = {Fraction("2.5"): 48, Fraction(10): 192, Fraction(40): 768}
_OTN_GBPS = {
    "ODU0": 24 * _OC1_GBPS,
    "ODU1": 48 * _OC1_GBPS,
    "ODU2": 192 * _OC1_GBPS,
    "ODU3": 768 * _OC1_GBPS,
    "ODU4": Fraction(100),
}
_SONET = re.compile(r"(OC|STS|STM)([0-9]+)C?")
_BIT_RATE = re.compile(r"([0-9]+(?:\.[0-9]+)?) ?([KMGT])(?:BPS|B/S|BIT/S|BIT|BE|B|E)?")


@lru_cache(maxsize=256)
def units_for(rate: str, unit_gbps: float) -> int:
    """How many whole units carry `rate`."""
    gbps = gbps_of(rate)
    if not gbps:
        raise InvalidInput(
            "rate", f"{rate!r} is not a rate; write it like OC-12, STM-4, ODU1, 2.5G or 100M"
        )
    return ceil(exact_units(gbps, unit_gbps))


def exact_units(gbps: Fraction, unit_gbps: float) -> Fraction:
    # Fractions, because in floating point a whole number of units can round up to one more.
    as_sonet = _OC_LEVEL_OF_GBPS[gbps] * _OC1_GBPS if gbps in _OC_LEVEL_OF_GBPS else gbps
    return as_sonet / Fraction(str(unit_gbps))


def gbps_of(rate: str) -> Fraction | None:
    rate = rate.strip().upper()
    if match := _BIT_RATE.fullmatch(rate):
        return Fraction(match[1]) * _PREFIX_GBPS[match[2]]
    name = re.sub(r"(?<=[A-Z])[- ]", "", rate)
    if match := _SONET.fullmatch(name):
        return int(match[2]) * _OC1_GBPS * (3 if match[1] == "STM" else 1)
    return _OTN_GBPS.get(name)
