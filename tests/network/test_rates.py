"""From a rate's name to grooming units."""

import pytest

import lbag
from lbag.network.rates import units_for


@pytest.mark.parametrize(
    ("rate", "units"),
    [
        *[(name, 16) for name in ("OC-48", "oc48", "OC-48c", "STM-16", "2.5G", "2.5 Gb/s", "ODU1")],
        *[(name, 64) for name in ("OC-192", "STM-64", "10G", "10GbE", "ODU2")],
        ("OC-1", 1), ("OC-3", 1), ("OC-12", 4), ("STM-4", 4), ("ODU0", 8), ("40G", 256),
        ("1G", 7), ("100M", 1), ("155.52M", 1), ("155.53M", 2), ("466.56M", 3), ("2.6G", 17),
    ],
)  # fmt: skip
def test_rates(rate, units):
    assert units_for(rate, 0.15552) == units


@pytest.mark.parametrize("rate", ["", "fast", "OC-0", "0G", "-1G", "ODU9", "10", "1e9G", "OC-٣"])
def test_what_is_not_a_rate(rate):
    with pytest.raises(lbag.InvalidInput, match="is not a rate"):
        units_for(rate, 0.15552)
