"""A circuit's rate, from a table's amount and back."""

from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from lbag.engine.defaults import bandwidth_of
from lbag.errors import InvalidInput
from lbag.formats.tables.kinds import Quantity
from lbag.formats.tables.words import BITS_IN
from lbag.network.rates import gbps_of
from lbag_client.models import NetworkDocument
from lbag_client.wire.network import MAX_COUNT
from lbag_client.wire.spectrum import as_written

_USUAL_RATES = ("800G", "400G", "200G", "100G", "40G", "40GE", "25G", "10G", "2.5G", "1G")
_SONET_RATES = ("OC-12", "OC-3", "OC-1")


class Size(NamedTuple):
    """Both are None for a lightpath with no traffic."""

    rate: str | None = None
    bandwidth: int | None = None


def size_of(quantity: Quantity, network: NetworkDocument) -> Size:
    amount, unit = quantity
    if not unit:
        raise InvalidInput(
            "",
            f"the rate {amount:g} has no unit; write it like 10GE or 4 units, "
            "or head the column Rate (Gb/s)",
        )
    if not 0 < amount <= MAX_COUNT * BITS_IN["gbps"] / BITS_IN.get(unit, BITS_IN["gbps"]):
        raise InvalidInput("", f"the rate cannot be {amount:g}; leave it blank for no traffic")
    if unit in ("units", "wavelengths"):
        units = amount * (network.capacity if unit == "wavelengths" else 1)
        if units % 1 or units > MAX_COUNT:
            raise InvalidInput("", f"the rate cannot be {amount:g} {unit}")
        return Size(bandwidth=int(units))
    if unit in BITS_IN:
        return Size(_in_gbps(as_written(amount) * Fraction(BITS_IN[unit], BITS_IN["gbps"])))
    return Size(unit if amount == 1 else _in_gbps(int(amount) * (gbps_of(unit) or Fraction())))


def rate_of(bandwidth: int, network: NetworkDocument) -> str:
    """A connection keeps only its units, so this is the most usual name that comes to as many."""
    of_modes = [_in_gbps(as_written(mode.gbps)) for mode in network.modes or ()]
    exact = _in_gbps(bandwidth * as_written(network.unit_gbps))
    for rate in (*_USUAL_RATES, *of_modes, *_SONET_RATES, exact):
        with suppress(InvalidInput):
            is_near = (gbps_of(rate) or 0) > 0.75 * bandwidth * network.unit_gbps
            if is_near and bandwidth_of(rate, network) == bandwidth:
                return rate
    return f"{bandwidth} units"


def _in_gbps(gbps: Fraction) -> str:
    return f"{round(Decimal(gbps.numerator) / gbps.denominator, 9).normalize():f}G"
