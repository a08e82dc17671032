"""A path: what `/v1/paths` gives, and `/v1/connections` takes back."""

from typing import Any

from pydantic import ConfigDict, Field

from lbag_client.wire.base import Id, Returnable, unless_used

EXAMPLE_PATH: dict[str, Any] = {
    "cost": 2,
    "length_km": 1100,
    "optimal": True,
    "segments": [
        {
            "lightpath": "lp-1",
            "new": False,
            "source": "Seattle",
            "destination": "Palo Alto",
            "hops": [
                {
                    "link": "seattle_palo-alto",
                    "source": "Seattle",
                    "target": "Palo Alto",
                    "fiber": 0,
                    "wavelength": 3,
                }
            ],
        }
    ],
}


class Hop(Returnable):
    """A wavelength, or adjacent slots, of one fiber, in one direction of a link."""

    link: Id
    source: Id
    target: Id
    fiber: int = Field(ge=0)
    wavelength: int = Field(ge=0)
    """The lowest of its slots."""
    width: int | None = unless_used(ge=1)
    """How many slots it takes, if the network has `modes` or a flex grid."""
    frequency_thz: float | None = None
    """Its ITU-T G.694.1 center frequency, if the network has a `grid`."""
    label: int | None = None
    """Its 32-bit RFC 6205 label, if the network has a fixed `grid`."""
    n: int | None = unless_used()
    """On a flex grid: its center is 193.1 THz plus n times 6.25 GHz."""
    m: int | None = unless_used()
    """On a flex grid: it is m times 12.5 GHz wide."""


class Segment(Returnable):
    """The part of a path that rides one lightpath."""

    lightpath: Id | None = None
    """Null where a computed path needs a new lightpath."""
    new: bool
    """Whether the lightpath is set up for this path."""
    source: Id
    destination: Id
    mode: Id | None = unless_used()
    """That of the lightpath, if the network has `modes`."""
    gsnr_db: float | None = unless_used()
    """If its mode has a `required_osnr_db`: before penalties and margin, in the worse direction."""
    spare_db: float | None = unless_used()
    """What is left after those. It is missing beyond one of the mode's penalty tables."""
    hops: list[Hop] = Field(min_length=1, fail_fast=True)


class OneWayPath(Returnable):
    """A chain of lightpaths. When one is sent back, only its `segments` count."""

    cost: float = 0
    """The sum of the policy's weights, with no tie-breaking term."""
    length_km: float | None = None
    """Null if a link's length is unknown."""
    optimal: bool = False
    """True only where the search proved that no path costs less."""
    segments: list[Segment] = Field(min_length=1, fail_fast=True)


class Path(OneWayPath):
    """A chain of lightpaths, and for a bidirectional request the chain back."""

    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE_PATH]})

    reverse: OneWayPath | None = None
    """Over the same links. On a duplex network it is the mirror image."""
