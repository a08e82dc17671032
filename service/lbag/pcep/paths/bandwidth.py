"""From PCEP's bytes a second to grooming units."""

from fractions import Fraction
from functools import lru_cache
from math import ceil, inf

from lbag.network.network import Network
from lbag.network.rates import units_on

# A 32-bit float may be a little more than the rate that it stands for, such as OC-48's.
_LESS_ITS_ROUNDING = 1 - Fraction(1, 2**22)


def units_of(bytes_per_second: float, network: Network) -> int | None:
    """None for 0, which RFC 5440 (section 7.7) makes the same as no bandwidth at all.

    Raises `ValueError` unless it is a rate.
    """
    if not 0 <= bytes_per_second < inf:
        raise ValueError(f"its bandwidth is {bytes_per_second}")
    return ceil(units_on(network.document, _gbps(bytes_per_second))) or None


@lru_cache(maxsize=64)
def _gbps(bytes_per_second: float) -> Fraction:
    return 8 * Fraction(bytes_per_second) * _LESS_ITS_ROUNDING / 10**9
