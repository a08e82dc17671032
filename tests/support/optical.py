"""Small networks with modes, on which answers can be worked out by hand. A unit is 1.25 Gb/s."""

from itertools import pairwise

from lbag import Engine, NetworkDocument
from tests.support.networks import document

SLOW = {"id": "100G", "gbps": 100, "width": 3, "reach_km": 3000}
FAST = {"id": "400G", "gbps": 400, "width": 6, "reach_km": 250}
TRIANGLE = ["AB", "BC", ("AC", {"length_km": 240})]


def optical(links, *, slots=24, transceivers=4, nodes=None, **fields):
    """A duplex flex grid, unless `fields` say otherwise. Links are as for `document`."""
    plain = document(links, wavelengths=slots, transceivers=transceivers, nodes=nodes)
    del plain["capacity"]
    today = {"duplex": True, "unit_gbps": 1.25, "grid": {"kind": "flex"}, "modes": [SLOW, FAST]}
    return plain | today | fields


def optical_engine(links, **options):
    return Engine(NetworkDocument(**optical(links, **options)))


def lit_at(nodes, slot, mode=SLOW):
    """A path to pass in, as JSON: one new lightpath through nodes like "ABC"."""
    hops = [
        {"link": "".join(sorted(a + b)), "source": a, "target": b, "fiber": 0, "wavelength": slot}
        for a, b in pairwise(nodes)
    ]
    ends = {"source": nodes[0], "destination": nodes[-1]}
    return {"segments": [{"new": True, "mode": mode["id"], "hops": hops, **ends}]}


MODES = [SLOW, FAST | {"reach_km": 150}]  # 400G reaches across one link, and not two.
FLEX = {
    "duplex": True,
    "wavelengths": 384,
    "grid": {"kind": "flex", "first_frequency_thz": 191.3},
    "modes": MODES,
    "unit_gbps": 1.25,
}
FIXED = {
    "wavelengths": 96,
    "grid": {"spacing_ghz": 50, "first_frequency_thz": 191.35},
    "capacity": 80,
    "unit_gbps": 1.25,
}


def with_band(band, links=("AB", "BC"), **fields):
    """With the whole C band, as `FLEX` or `FIXED`, and transceivers to spare."""
    return document(links, transceivers=20) | band | fields
