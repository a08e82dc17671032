"""The words that files use for the unit of a demand."""

from lbag.formats.parsing.records import plain_name
from lbag.formats.reading import DemandUnit

UNITS: dict[str, DemandUnit] = {
    **dict.fromkeys(("gbps", "gbs", "gbits", "gbit", "gb", "g"), "gbps"),
    **dict.fromkeys(("mbps", "mbs", "mbits", "mbit", "mb"), "mbps"),
    **dict.fromkeys(("bps", "bits"), "bps"),
    **dict.fromkeys(("wavelengths", "lambdas"), "wavelengths"),
    "units": "units",
}


def unit_named(name: str) -> DemandUnit | None:
    return UNITS.get(plain_name(name))
