"""A route with its wavelengths assigned."""

from dataclasses import dataclass, replace
from typing import Any, Self

from lbag.network.equipment import Bundle
from lbag.network.lightpath import Hop, Lightpath, mirrored, quality_of
from lbag.network.modes import Mode


@dataclass(slots=True)
class Segment:
    """The part of a path that rides one lightpath, which is None until a new one is set up."""

    lightpath: Lightpath | None
    new: bool
    hops: tuple[Hop, ...]
    mode: Mode = None  # type: ignore[assignment]  # Only a caller's own segment may leave it out.

    @classmethod
    def riding(cls, lightpath: Lightpath, node: int, new: bool = False) -> Self:
        """From the end with this node index."""
        return cls(lightpath, new, lightpath.hops_from(node), lightpath.mode)

    @property
    def source(self) -> str:
        return self.hops[0].source

    @property
    def destination(self) -> str:
        return self.hops[-1].target

    @property
    def gsnr_db(self) -> float | None:
        """Like `spare_db`, None unless its mode has a `required_osnr_db`."""
        return quality.gsnr_db if (quality := quality_of(self.hops, self.mode)) else None

    @property
    def spare_db(self) -> float | None:
        return quality.spare_db if (quality := quality_of(self.hops, self.mode)) else None


@dataclass(slots=True)
class Path:
    """A chain of lightpaths. `optimal` is true only if the search proved that none costs less."""

    cost: float
    optimal: bool
    segments: list[Segment]
    reverse: "Path | None" = None
    """For a bidirectional request: the way back, over the same links."""

    @property
    def both_ways(self) -> list[Segment]:
        """Every segment that holds something."""
        return self.segments + self.reverse.segments if self.reverse else self.segments

    @property
    def bundles(self) -> list[Bundle]:
        return [hop.bundle for segment in self.segments for hop in segment.hops]

    @property
    def down(self) -> bool:
        """Whether a link or a node on it is."""
        return any(hop.bundle.down for segment in self.segments for hop in segment.hops)

    @property
    def nodes(self) -> list[str]:
        """The ids of all that it passes, in either layer."""
        return [self.segments[0].source, *(bundle.target.id for bundle in self.bundles)]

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


class MirroredPath(Path):
    """A bidirectional path on a duplex network, whose way back rides the very same lightpaths."""

    __slots__ = ()

    @property
    def reverse(self) -> Path:
        segments = [replace(s, hops=mirrored(s.hops)) for s in reversed(self.segments)]
        return Path(self.cost, self.optimal, segments)

    @reverse.setter
    def reverse(self, _: Path | None) -> None:
        """It always follows the way there."""

    @property
    def both_ways(self) -> list[Segment]:
        return self.segments

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cost, self.optimal, self.segments)
