"""Link lengths from coordinates."""

from math import asin, cos, radians, sin, sqrt

from lbag_client.models import NodeSpec

_MEAN_EARTH_RADIUS_KM = 6371.0088


def great_circle_km(a: NodeSpec, b: NodeSpec) -> float | None:
    """The haversine distance, to the meter. None if either node has no coordinates."""
    if a.latitude is None or a.longitude is None or b.latitude is None or b.longitude is None:
        return None
    north, east = radians(b.latitude - a.latitude), radians(b.longitude - a.longitude)
    shrink = cos(radians(a.latitude)) * cos(radians(b.latitude))
    haversine = sin(north / 2) ** 2 + shrink * sin(east / 2) ** 2
    return round(2 * _MEAN_EARTH_RADIUS_KM * asin(min(1.0, sqrt(haversine))), 3)
