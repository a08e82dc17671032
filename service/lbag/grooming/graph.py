"""The link bundled auxiliary graph (LBAG, section IV-A), and routes through it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

from lbag.network.conversion import NO_CONVERSION
from lbag.network.equipment import Bundle
from lbag.network.lightpath import Hop, Lightpath
from lbag.network.modes import Mode
from lbag.network.network import Network
from lbag.network.wavelengths import WavelengthSet

Converter: TypeAlias = Callable[[WavelengthSet], WavelengthSet]


@dataclass(slots=True)
class NewLightpath:
    """One that a route would set up, before its wavelengths are assigned."""

    mode: Mode
    bundles: list[Bundle]
    fixed: dict[int, Hop] | None = None
    """By their index in `bundles`: hops whose channels the search has had to choose itself."""


Leg: TypeAlias = Lightpath | NewLightpath

Route: TypeAlias = tuple[int, list[Leg]]
"""A path's total weight and its legs, before wavelengths are assigned."""


@dataclass(frozen=True, slots=True)
class AuxiliaryGraph:
    """A virtual and a physical node for each node index, and the edges that leave them.

    The lists are the network's own, so each commit and release keeps the graph up to date. To ask
    "what if", search a copy with one of them replaced. Wavelength edges come with their weights,
    in `Weights.bundles_from`.
    """

    spectrum: WavelengthSet
    modes: Sequence[Mode]
    duplex: bool
    lightpaths_from: Sequence[Sequence[Lightpath]]
    free_transmitters: Sequence[int]
    free_receivers: Sequence[int]
    converters: Sequence[Converter | None]
    idle_wavelength: Callable[[], WavelengthSet]

    @classmethod
    def of(cls, network: Network) -> Self:
        return cls(
            network.spectrum,
            network.modes,
            network.duplex,
            network.lightpaths_from,
            network.free.transmitters,
            network.free.receivers,
            [
                None if node.conversion is NO_CONVERSION else node.conversion.forward
                for node in network.nodes
            ],
            network.idle_wavelength,
        )

    @property
    def node_count(self) -> int:
        return len(self.converters)
