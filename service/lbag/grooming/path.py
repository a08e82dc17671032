"""A route with its wavelengths assigned."""

from dataclasses import dataclass

from lbag.network.lightpath import Hop, Lightpath


@dataclass(slots=True)
class Segment:
    """The part of a path that rides one lightpath, which is None until a new one is set up."""

    lightpath: Lightpath | None
    new: bool
    hops: tuple[Hop, ...]

    @property
    def source(self) -> str:
        return self.hops[0].source

    @property
    def destination(self) -> str:
        return self.hops[-1].target


@dataclass(slots=True)
class Path:
    """A chain of lightpaths. `optimal` is true only if the search proved that none costs less."""

    cost: float
    optimal: bool
    segments: list[Segment]

    @property
    def length_km(self) -> float | None:
        """None if a link's length is unknown."""
        total = 0.0
        for segment in self.segments:
            for hop in segment.hops:
                length_km = hop.bundle.link.length_km
                if length_km is None:
                    return None
                total += length_km
        return round(total, 9)
