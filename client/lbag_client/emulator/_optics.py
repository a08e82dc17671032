"""What the transceivers can do: each mode's rate, width and reach, and where the lasers tune."""

from collections.abc import Iterator
from decimal import Decimal
from math import asin, cos, inf, isclose, radians, sin, sqrt
from typing import NamedTuple

from lbag_client.models import Hop, Lightpath, LinkSpec, NetworkDocument, NodeSpec, Segment

_EARTH_RADIUS_KM = 6371.0088
_SLACK_KM = 1e-5
# ITU-T G.694.1
_ANCHOR_THZ = 193.1
_SLOT_THZ = 0.0125


class _Mode(NamedTuple):
    capacity: int
    width: int
    reach_km: float


class Optics:
    def __init__(self, network: NetworkDocument) -> None:
        self._grid = network.grid
        unit, furthest = Decimal(str(network.unit_gbps)), network.max_reach_km or inf
        self._modes: dict[str | None, _Mode] = {
            mode.id: _Mode(
                int(Decimal(str(mode.gbps)) // unit),
                mode.width,
                min(mode.reach_km or inf, furthest),
            )
            for mode in network.modes or ()
        } or {None: _Mode(network.capacity, 1, furthest)}
        nodes = {node.id: node for node in network.nodes}
        self._km = {link.id: _length_km(link, nodes) for link in network.links}

    def capacity(self, mode: str | None) -> int:
        return self._modes[mode].capacity if mode in self._modes else 0

    def most_carried(self, links: list[str], width: int) -> int:
        """By any mode of that width that reaches so far."""
        km = sum(self._km.get(link, 0) for link in links)
        modes = self._modes.values()
        fitting = (m for m in modes if m.width == width and km <= m.reach_km + _SLACK_KM)
        return max((mode.capacity for mode in fitting), default=0)

    def objections(self, segment: Segment | Lightpath, may_be_too_long: bool) -> Iterator[str]:
        """Why no signal would get through it as it is described."""
        mode = self._modes.get(segment.mode)
        if mode is None:
            yield f"is in the unknown mode {segment.mode!r}"
            return
        if any(_channel_width(hop) != mode.width for hop in segment.hops):
            yield f"is not {mode.width} slots wide all the way"
        if self.is_too_long(segment) and not may_be_too_long:
            yield f"is {self._km_of(segment):g} km long, and reaches {mode.reach_km:g}"
        if not all(map(self._is_tuned, segment.hops)):
            yield "has a frequency, n or m that is not that of its slots"

    def is_too_long(self, segment: Segment | Lightpath) -> bool:
        mode = self._modes.get(segment.mode)
        return mode is not None and self._km_of(segment) > mode.reach_km + _SLACK_KM

    def _km_of(self, segment: Segment | Lightpath) -> float:
        return sum(self._km.get(hop.link, 0) for hop in segment.hops)

    def _is_tuned(self, hop: Hop) -> bool:
        grid, thz = self._grid, hop.frequency_thz
        if grid is None or thz is None:
            return (grid, thz, hop.n, hop.m) == (None,) * 4
        if grid.kind == "fixed":
            center = grid.first_frequency_thz + hop.wavelength * grid.spacing_ghz / 1000
            return isclose(thz, center) and (hop.n, hop.m) == (None, None)
        center = grid.first_frequency_thz + (hop.wavelength + width_of(hop) / 2) * _SLOT_THZ
        n = round((center - _ANCHOR_THZ) / (_SLOT_THZ / 2))
        return isclose(thz, center) and (hop.n, hop.m, hop.label) == (n, _channel_width(hop), None)


def fails(segment: Segment) -> bool:
    """By the service's own figures. It reports nothing to spare beyond a penalty table."""
    return segment.gsnr_db is not None and (segment.spare_db is None or segment.spare_db < 0)


def width_of(hop: Hop) -> int:
    return hop.width or 1


def _channel_width(hop: Hop) -> int:
    """A channel whose edges fall in mid-slot takes one slot more than it is wide."""
    return width_of(hop) - (hop.m == width_of(hop) - 1)


def _length_km(link: LinkSpec, nodes: dict[str, NodeSpec]) -> float:
    """It matters only under a reach, and a link then has a length or both its ends a place."""
    if link.length_km is not None:
        return link.length_km
    (north, east), (other_north, other_east) = (
        (radians(nodes[end].latitude or 0), radians(nodes[end].longitude or 0))
        for end in (link.source, link.target)
    )
    across = cos(north) * cos(other_north) * sin((other_east - east) / 2) ** 2
    angle = 2 * asin(min(1, sqrt(sin((other_north - north) / 2) ** 2 + across)))
    return round(_EARTH_RADIUS_KM * angle, 3)  # A length from coordinates is to the meter.
