"""From PCEP's bytes a second to grooming units."""

from fractions import Fraction
from math import ceil, inf

from lbag.network.network import Network
from lbag.network.rates import units_on
from lbag.pcep.paths.memo import for_each_network

# A 32-bit float may be a little more than the rate that it stands for, such as OC-48's.
_LESS_ITS_ROUNDING = 1 - Fraction(1, 2**22)


def units_of(bytes_per_second: float, network: Network) -> int | None:
    """None for 0, which RFC 5440 (section 7.7) makes the same as no bandwidth at all.

    Raises `ValueError` unless it is a rate.
    """
    if not 0 <= bytes_per_second < inf:
        raise ValueError(f"its bandwidth is {bytes_per_second}")
    return _units(network)(bytes_per_second)


@for_each_network
def _units(network: Network, bytes_per_second: float) -> int | None:
    gbps = 8 * Fraction(bytes_per_second) * _LESS_ITS_ROUNDING / 10**9
    return ceil(units_on(network.document, gbps)) or None
