"""Lightpaths, and the channels that they are made of."""

from dataclasses import dataclass

from lbag.network.equipment import Bundle, Link

ID_PREFIX = "lp-"


@dataclass(slots=True, repr=False)
class Hop:
    """One wavelength of one fiber, in one direction of a link."""

    bundle: Bundle
    fiber: int
    wavelength: int

    @property
    def link(self) -> str:
        return self.bundle.link.id

    @property
    def source(self) -> str:
        return self.bundle.source.id

    @property
    def target(self) -> str:
        return self.bundle.target.id

    @property
    def frequency_thz(self) -> float | None:
        """Like `label`, None if the network has no grid."""
        return grid[self.wavelength][0] if (grid := self.bundle.link.grid) else None

    @property
    def label(self) -> int | None:
        return grid[self.wavelength][1] if (grid := self.bundle.link.grid) else None

    def __repr__(self) -> str:
        return (
            f"Hop({self.source!r} to {self.target!r}, link={self.link!r}, "
            f"fiber={self.fiber}, wavelength={self.wavelength})"
        )


class Lightpath:
    """An optical channel from a transmitter to a receiver, with `free` of `capacity` units left."""

    __slots__ = (
        "capacity",
        "connections",
        "free",
        "head",
        "hops",
        "number",
        "pending",
        "tail",
        "weighed_by",
        "weight",
    )

    def __init__(self, number: int, hops: tuple[Hop, ...], capacity: int) -> None:
        self.number = number  # Rises with time, so it also gives the age.
        self.hops = hops
        self.tail = hops[0].bundle.source.index
        self.head = hops[-1].bundle.target.index
        self.capacity = self.free = capacity
        self.pending = False  # The reservation that made it has yet to be confirmed.
        self.connections: set[str] = set()
        # The searches keep the last weight here, so that it goes when the lightpath does.
        self.weight = 0
        self.weighed_by: object = None

    @property
    def id(self) -> str:
        return f"{ID_PREFIX}{self.number}"

    @property
    def source(self) -> str:
        return self.hops[0].source

    @property
    def destination(self) -> str:
        return self.hops[-1].target

    def crosses(self, link: Link) -> bool:
        return any(hop.bundle.link is link for hop in self.hops)

    def __repr__(self) -> str:
        return f"Lightpath({self.id!r}, {self.source!r} to {self.destination!r}, free={self.free})"


def number_in(lightpath_id: str) -> int | None:
    """The number in a lightpath's id, or None if no lightpath could have that id."""
    digits = lightpath_id.removeprefix(ID_PREFIX)
    if digits.isdecimal() and len(digits) < 20 and lightpath_id == f"{ID_PREFIX}{int(digits)}":
        return int(digits)
    return None
