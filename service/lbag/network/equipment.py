"""Nodes, links, and the bundle of fibers in each direction of a link."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from lbag.errors import MissingLength
from lbag.network.conversion import Conversion
from lbag.network.wavelengths import WavelengthSet, set_of


@dataclass(slots=True)
class TransceiverPools:
    """Free transceivers by node index: plain lists, because the searches read them."""

    transmitters: list[int]
    receivers: list[int]


@dataclass(slots=True, eq=False)
class Node:
    """A cross-connect with its transceivers."""

    id: str
    transmitters: int
    receivers: int
    index: int = field(repr=False)
    conversion: Conversion = field(repr=False)
    _free: TransceiverPools = field(repr=False)
    down: bool = False

    @property
    def free_transmitters(self) -> int:
        return self._free.transmitters[self.index]

    @property
    def free_receivers(self) -> int:
        return self._free.receivers[self.index]


@dataclass(slots=True, eq=False)
class Link:
    """One or two bundles that share their ends and their fate."""

    id: str
    index: int
    length_km: float | None
    grid: Sequence[tuple[float, int]] = field(repr=False)
    srlgs: Sequence[str] = field(repr=False)
    bundles: list["Bundle"] = field(default_factory=list, repr=False)
    down: bool = False


class Bundle:
    """The fibers of a link in one direction. A channel is one wavelength of one fiber."""

    __slots__ = (
        "_all_fibers",
        "_lit",
        "channels",
        "fibers",
        "free",
        "free_channels",
        "index",
        "link",
        "opposite",
        "source",
        "target",
        "usable",
    )

    def __init__(
        self, index: int, link: Link, source: Node, target: Node, fibers: int, usable: WavelengthSet
    ) -> None:
        self.index = index
        self.link = link
        self.source = source
        self.target = target
        self.opposite: Bundle | None = None
        self.fibers = fibers
        self.usable = usable
        self.free = usable  # W_a: free on at least one fiber.
        self.channels = self.free_channels = fibers * usable.bit_count()
        self._all_fibers = (1 << fibers) - 1
        self._lit: dict[int, int] = {}  # For each wavelength, a bit set of the fibers that use it.

    def __repr__(self) -> str:
        return f"Bundle({self.link.id!r}, {self.source.id!r} to {self.target.id!r})"

    @property
    def length_km(self) -> float:
        """Raises `MissingLength` if the length is unknown."""
        if self.link.length_km is None:
            raise MissingLength(self.link.id)
        return self.link.length_km

    @property
    def down(self) -> bool:
        return self.link.down or self.source.down or self.target.down

    def follow_status(self) -> None:
        """With no wavelength free, a bundle that is down is passed over by every search."""
        full = set_of(w for w, fibers in self._lit.items() if fibers == self._all_fibers)
        self.free = 0 if self.down else self.usable & ~full

    def is_lit(self, fiber: int, wavelength: int) -> bool:
        return bool(self._lit.get(wavelength, 0) >> fiber & 1)

    def first_free_fiber(self, wavelength: int) -> int:
        lit = self._lit.get(wavelength, 0)
        return (~lit & (lit + 1)).bit_length() - 1 if lit else 0

    def take(self, fiber: int, wavelength: int) -> None:
        lit = self._lit[wavelength] = self._lit.get(wavelength, 0) | 1 << fiber
        if lit == self._all_fibers:
            self.free ^= 1 << wavelength
        self.free_channels -= 1

    def give_back(self, fiber: int, wavelength: int) -> None:
        self._lit[wavelength] ^= 1 << fiber
        self.free |= 1 << wavelength
        self.free_channels += 1
