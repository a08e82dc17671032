"""The words that files use for a demand's bandwidth, and for its unit."""

import re

from lbag.formats.parsing.records import plain_name
from lbag.formats.tables.kinds import Column, Quantity
from lbag.formats.tables.words import BIT_RATE_UNITS, BITS_IN, BYTE_RATE, spellings
from lbag.network.rates import gbps_of

GNPY_BANDWIDTH = "pathbandwidth"

_MULTIPLE = re.compile(r"(?:([0-9]{1,6}) ?[xX*\u00d7] ?)?(.+?)(?: [xX*\u00d7] ?([0-9]{1,6}))?")


def _named_rate(text: str) -> Quantity | None:
    """`OTU4` and `2x100GE` are so many of a rate, whose name is then the unit."""
    found = _MULTIPLE.fullmatch(text) if len(text) < 40 else None
    rate = re.sub(r",(?=[0-9]{1,2}\D)", ".", found[2]) if found else ""
    if not found or not gbps_of(rate):
        return None
    return Quantity(int(found[1] or 1) * int(found[3] or 1), rate)


BANDWIDTH = Column(
    "bandwidth",
    [
        """bandwidth bw bitrate datarate bandbreite datenrate débit bandepassante banda
        anchodebanda larguradebanda larghezzadibanda bandbreedte przepustowość 带宽 帯域""",
        "rate traffic demandvalue verkehr trafic tráfico tráfego traffico трафик 流量",
        "demand volume value amount size load erlangs demanda demande bedarf",
        "capacity speed weight kapazität capacité capacidad capacidade velocidad velocità",
    ],
    required=True,
    units={
        **BIT_RATE_UNITS,
        **spellings(wavelengths="wavelength lambdas lambda waves", units=""),
        GNPY_BANDWIDTH: "gbps",
    },
    sizes=BITS_IN,
    telling_units=BITS_IN,
    false_units=BYTE_RATE,
    has_other_units=True,
    named_amount=_named_rate,
)


def unit_named(name: str) -> str | None:
    return BANDWIDTH.units.get(plain_name(name))
