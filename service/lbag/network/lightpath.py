"""Lightpaths, and the channels that they are made of."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lbag.network.equipment import Bundle, Link
from lbag.network.modes import Mode
from lbag.network.quality import Quality
from lbag.network.wavelengths import run_of

ID_PREFIX = "lp-"


@dataclass(slots=True, repr=False)
class Hop:
    """`width` adjacent slots of one fiber, from `wavelength` up, in one direction of a link."""

    bundle: Bundle
    fiber: int
    wavelength: int
    width: int = 1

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
        """Its center. None if the network has no grid."""
        return self.on_the_grid.get("frequency_thz")

    @property
    def label(self) -> int | None:
        """None unless the network has a fixed grid."""
        return self.on_the_grid.get("label")

    @property
    def n(self) -> int | None:
        """Like `m`, None unless the network has a flex grid."""
        return self.on_the_grid.get("n")

    @property
    def m(self) -> int | None:
        return self.on_the_grid.get("m")

    @property
    def on_the_grid(self) -> Mapping[str, Any]:
        return self.bundle.link.grid[self.wavelength, self.width]

    def __repr__(self) -> str:
        return (
            f"Hop({self.source!r} to {self.target!r}, link={self.link!r}, "
            f"fiber={self.fiber}, wavelength={self.wavelength})"
        )


class MidSlotHop(Hop):
    """A channel whose edges fall in mid-slot. It takes the slots that cover it: one more."""

    __slots__ = ()

    @property
    def on_the_grid(self) -> Mapping[str, Any]:
        return self.bundle.link.grid[self.wavelength, self.width] | {"m": self.width - 1}


def mirrored(hops: Sequence[Hop]) -> tuple[Hop, ...]:
    """The other direction of a duplex lightpath."""
    return tuple(
        type(hop)(hop.bundle.twin, hop.fiber, hop.wavelength, hop.width)
        for hop in reversed(hops)
        if hop.bundle.twin
    )


def quality_of(hops: Sequence[Hop], mode: Mode) -> Quality | None:
    return mode.signal.quality([hop.bundle for hop in hops]) if mode.signal else None


def overlap(hops: Iterable[Hop]) -> Hop | None:
    """The first that needs a channel which an earlier one has."""
    taken: dict[tuple[Bundle, int], int] = {}
    for hop in hops:
        fiber, slots = (hop.bundle.spectrum_holder, hop.fiber), run_of(hop.width, hop.wavelength)
        if taken.get(fiber, 0) & slots:
            return hop
        taken[fiber] = taken.get(fiber, 0) | slots
    return None


class Lightpath:
    """An optical channel between two nodes, with `free` of `capacity` units left.

    A duplex one can be ridden from either end.
    """

    __slots__ = (
        "_hops_back",
        "_link_ids",
        "below_margin",
        "beyond_reach",
        "boarded_at",
        "capacity",
        "connections",
        "ends",
        "free",
        "grooming",
        "head",
        "hops",
        "mode",
        "number",
        "pending",
        "permanent",
        "tail",
        "weighed_by",
        "weight",
    )

    def __init__(
        self,
        number: int,
        hops: tuple[Hop, ...],
        mode: Mode,
        grooming: bool = True,
        permanent: bool = False,
    ) -> None:
        self.number = number  # Rises with time, so it also gives the age.
        self.hops = hops
        self.tail = hops[0].bundle.source.index
        self.head = hops[-1].bundle.target.index
        self.ends = self.tail ^ self.head  # So `ends ^ node` is the end other than that node.
        self._hops_back: tuple[Hop, ...] = ()
        self._link_ids: tuple[str, ...] = ()
        self.mode = mode
        self.capacity = self.free = mode.capacity
        self.grooming = grooming  # False if it belongs to one connection alone.
        self.permanent = permanent  # It stays when it is empty.
        self.below_margin = self.beyond_reach = False  # A search finds no other; see `admission`.
        self.boarded_at: tuple[int, ...] = ()  # The nodes at which a new connection can join it.
        if grooming:
            self.boarded_at = (self.tail, self.head) if hops[0].bundle.twin else (self.tail,)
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

    @property
    def link_ids(self) -> tuple[str, ...]:
        """Each once."""
        if not self._link_ids:
            self._link_ids = tuple({hop.bundle.link.id: None for hop in self.hops})
        return self._link_ids

    @property
    def down(self) -> bool:
        return any(hop.bundle.down for hop in self.hops)

    @property
    def why_closed(self) -> str | None:
        """What keeps new connections off it, whatever they ask for."""
        if self.below_margin:
            return "below its margin"
        if self.beyond_reach:
            return "beyond its reach"
        if self.down:
            return "down"
        in_maintenance = any(hop.bundle.link.maintenance for hop in self.hops)
        return "on a link in maintenance" if in_maintenance else None

    def follow_status(self) -> None:
        ends = (self.tail, self.head) if self.hops[0].bundle.twin else (self.tail,)
        self.boarded_at = ends if self.grooming and not self.why_closed else ()

    @property
    def channels(self) -> int:
        """How many it takes, counted in each direction."""
        return sum([hop.width for hop in self.hops]) * (2 if self.hops[0].bundle.twin else 1)

    @property
    def gsnr_db(self) -> float | None:
        """Like `spare_db`, None unless its mode has a `required_osnr_db`."""
        return quality.gsnr_db if (quality := quality_of(self.hops, self.mode)) else None

    @property
    def spare_db(self) -> float | None:
        return quality.spare_db if (quality := quality_of(self.hops, self.mode)) else None

    def hops_from(self, node: int) -> tuple[Hop, ...]:
        """In the direction of travel of a connection that boards at the node with this index."""
        if node != self.head or not self.hops[0].bundle.twin:
            return self.hops
        if not self._hops_back:
            self._hops_back = mirrored(self.hops)
        return self._hops_back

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
