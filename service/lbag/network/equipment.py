"""Nodes, links, and the bundle of fibers in each direction of a link."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import and_
from typing import Self

from lbag.errors import MissingLength
from lbag.network.conversion import Conversion
from lbag.network.grid import Frequencies
from lbag.network.wavelengths import WavelengthSet, run_of, starts_of_runs
from lbag_client.models import NodeSpec


@dataclass(slots=True)
class TransceiverPools:
    """How many more lightpaths can start and end at each node, by its index.

    A duplex lightpath takes a transmitter and a receiver at each end, so the two lists are then
    one and the same, and count pairs. They are plain lists because the searches read them.
    """

    transmitters: list[int]
    receivers: list[int]

    @classmethod
    def of(cls, nodes: Sequence[NodeSpec], duplex: bool) -> Self:
        if duplex:
            pairs = [min(node.transmitters, node.receivers) for node in nodes]
            return cls(pairs, pairs)
        return cls([node.transmitters for node in nodes], [node.receivers for node in nodes])

    @property
    def are_pairs(self) -> bool:
        return self.transmitters is self.receivers

    def copy(self) -> Self:
        transmitters = self.transmitters.copy()
        return type(self)(transmitters, transmitters if self.are_pairs else self.receivers.copy())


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
    bundles: list["Bundle"] = field(default_factory=list, repr=False)
    """Those that leave it."""

    @property
    def share_of_spectrum_in_use(self) -> float:
        channels = free = 0
        for bundle in self.bundles:
            channels += bundle.channels
            free += bundle.free_channels
        return 1 - free / channels if channels else 0

    @property
    def usable_transmitters(self) -> int:
        """The free ones, less any that a duplex network has no receiver to pair with."""
        return self._free.transmitters[self.index]

    @property
    def usable_receivers(self) -> int:
        return self._free.receivers[self.index]

    @property
    def free_transmitters(self) -> int:
        return self.usable_transmitters + self._unpaired(self.transmitters - self.receivers)

    @property
    def free_receivers(self) -> int:
        return self.usable_receivers + self._unpaired(self.receivers - self.transmitters)

    def _unpaired(self, surplus: int) -> int:
        return surplus if surplus > 0 and self._free.are_pairs else 0


@dataclass(slots=True, eq=False)
class Link:
    """One or two bundles that share their ends and their fate."""

    id: str
    index: int
    length_km: float | None
    grid: Frequencies = field(repr=False)
    srlgs: Sequence[str] = field(repr=False)
    bundles: list["Bundle"] = field(default_factory=list, repr=False)
    down: bool = False
    maintenance: bool = False


class Starts(dict[int, WavelengthSet]):
    """For each width, on first use: the slots from which so many in a row are free on one fiber."""

    __slots__ = ("_bundle",)

    def __init__(self, bundle: "Bundle") -> None:
        self._bundle = bundle

    def __missing__(self, width: int) -> WavelengthSet:
        bundle, starts = self._bundle, 0
        for free in bundle.free_on_each_fiber() if bundle.fibers > 1 else (bundle.free,):
            starts |= starts_of_runs(free, width)
        self[width] = starts
        return starts


class Bundle:
    """The fibers of a link in one direction. A channel is one wavelength, or slot, of one fiber."""

    __slots__ = (
        "_lit",
        "_working",
        "channels",
        "fibers",
        "free",
        "free_channels",
        "index",
        "link",
        "opposite",
        "source",
        "starts",
        "target",
        "twin",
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
        self.twin: Bundle | None = None  # The opposite one, if it shares this one's spectrum.
        self.fibers = fibers
        self.usable = self._working = usable
        self.free = usable  # W_a: free on at least one fiber.
        self.starts = Starts(self)
        self.channels = self.free_channels = fibers * usable.bit_count()
        self._lit: list[WavelengthSet] = [0]  # For each fiber, up to the last that has been used.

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

    @property
    def closed(self) -> bool:
        """Nothing new can be put on it."""
        return self.link.maintenance or self.down

    @property
    def unlit(self) -> WavelengthSet:
        """Like `free`, whether or not it is closed."""
        lit = self._lit
        return self.usable & ~(reduce(and_, lit) if len(lit) == self.fibers else 0)

    @property
    def spectrum_holder(self) -> "Bundle":
        """The same for two bundles exactly if they compete for channels."""
        return self.link.bundles[0] if self.twin else self

    def share_spectrum_with(self, opposite: "Bundle") -> None:
        """What is lit in one direction is then lit in the other. That is all that duplex means."""
        self.twin, opposite.twin = opposite, self
        opposite._lit, opposite.starts = self._lit, self.starts

    def follow_status(self) -> None:
        """With no wavelength free, a bundle that is closed is passed over by every search."""
        self._working = 0 if self.closed else self.usable
        self.flip(0, 0, width=0, more=0)

    def free_on_each_fiber(self) -> list[WavelengthSet]:
        """Of the fibers that have never been used, only the first."""
        working = self._working
        return [working & ~lit for lit in self._lit] + [working] * (len(self._lit) < self.fibers)

    def is_lit(self, fiber: int, wavelength: int, width: int = 1) -> bool:
        """Whether any of these slots is."""
        return fiber < len(self._lit) and bool(self._lit[fiber] & run_of(width, wavelength))

    def first_free_fiber(self, wavelength: int, width: int = 1) -> int:
        fiber = 0
        while self.is_lit(fiber, wavelength, width):
            fiber += 1
        return fiber

    def flip(self, fiber: int, wavelength: int, width: int, more: int) -> None:
        """Light so many slots if `more` is 1, or put them out if it is -1."""
        lit = self._lit
        if fiber and fiber >= len(lit):
            lit += [0] * (fiber + 1 - len(lit))
        full = lit[fiber] = lit[fiber] ^ ((1 << width) - 1) << wavelength
        if self.fibers > 1:
            full = reduce(and_, lit) if len(lit) == self.fibers else 0
        self.free = self._working & ~full
        self.free_channels -= more * width
        if self.starts:
            self.starts.clear()
        if twin := self.twin:
            twin.free, twin.free_channels = self.free, self.free_channels
