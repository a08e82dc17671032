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


@pytest.mark.parametrize("unit_gbps", [1.24416, 1.25])
@pytest.mark.parametrize(
    ("slots", "rates"),
    [
        (1, "GE 1GE GbE ODU0 OC-12"),
        (2, "ODU1 OTU1 OC-48 2.5G"),
        (8, "ODU2 ODU2e OTU2 OTU2e 10GE 10GigE 10G STM-64"),
        (31, "ODU3 OTU3 40GE OC-768"),
        (80, "ODU4 OTU4 100GE 100G ODUC1"),
        (320, "ODUC4 OTUC4 400GE"),
    ],
)
def test_at_the_otn_unit_a_rate_takes_its_tributary_slots_of_an_odu4(unit_gbps, slots, rates):
    assert {rate: units_for(rate, unit_gbps) for rate in rates.split()} == dict.fromkeys(
        rates.split(), slots
    )


@pytest.mark.parametrize(
    ("rate", "units"), [("40GE", 256), ("ODU3", 256), ("ODU4", 644), ("100GE", 644), ("GE", 7)]
)
def test_at_the_default_unit_a_rate_is_only_rounded_up(rate, units):
    assert units_for(rate, 0.15552) == units
