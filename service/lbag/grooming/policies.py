"""Grooming policies: the weight of each edge of the auxiliary graph (section VI)."""

from dataclasses import dataclass
from typing import ClassVar

from lbag.errors import InvalidInput
from lbag.network.equipment import Bundle, Node
from lbag.network.lightpath import Lightpath
from lbag.network.modes import Mode
from lbag_client.wire.requests import MAX_ALPHA


class Policy:
    """Override the weights that you need. Each is a finite number, zero or more.

    Weights are asked for afresh in every search, so they may follow the state of the network. If
    they never change, declare the class with `static=True`: they are then kept, and aim the search.
    That promise is not inherited.
    """

    name: ClassVar[str]
    static: ClassVar[bool] = False

    def __init_subclass__(cls, *, static: bool = False) -> None:
        # `dataclass(slots=True)` makes the class a second time, without its keywords.
        cls.static = static or vars(cls).get("static", False)
        cls.name = vars(cls).get("name", cls.__name__.lower())

    def wavelength(self, bundle: Bundle) -> float:
        """The weight of one more wavelength on a link, in one direction."""
        return 0

    def extra_slot(self, bundle: Bundle) -> float:
        """What each slot beyond the first adds on a link: by default, as much as the first."""
        return self.wavelength(bundle)

    def transceiver_mode(self, node: Node, mode: Mode) -> float:
        """What it adds to start a new lightpath at a node in one of the network's modes."""
        return 0

    def transmitter(self, node: Node) -> float:
        """The weight of starting a new lightpath at a node."""
        return 0

    def receiver(self, node: Node) -> float:
        """The weight of ending a new lightpath at a node."""
        return 0

    def lightpath(self, lightpath: Lightpath) -> float:
        """The weight of an existing lightpath: by default, that of a new one on the same route."""
        bundles, mode = [hop.bundle for hop in lightpath.hops], lightpath.mode
        start, end = bundles[0].source, bundles[-1].target
        weight = self.transmitter(start) + self.receiver(end) + sum(map(self.wavelength, bundles))
        if mode.width > 1:
            weight += (mode.width - 1) * sum(map(self.extra_slot, bundles))
        return weight + self.transceiver_mode(start, mode) if mode.id else weight

    def lower_bound(self) -> "Policy | None":
        """A static policy that weighs no edge more than this one ever does, to aim A* with.

        None means a bound of zero, which is always right and only slower.
        """
        return self if self.static and not weighs_lightpaths(self) else None


def weighs_lightpaths(policy: Policy) -> bool:
    """Whether an existing lightpath may weigh other than the sum of what it holds."""
    return type(policy).lightpath is not Policy.lightpath


@dataclass(frozen=True)
class SP(Policy, static=True):
    """Shortest physical path first (equation 9)."""

    def wavelength(self, bundle: Bundle) -> float:
        return bundle.length_km

    def extra_slot(self, bundle: Bundle) -> float:
        return 0


@dataclass(frozen=True)
class LPH(Policy, static=True):
    """Least physical hops first (equation 9, with every length 1)."""

    def wavelength(self, bundle: Bundle) -> float:
        return 1


@dataclass(frozen=True)
class LVH(Policy, static=True):
    """Least virtual hops first (equation 10)."""

    def transmitter(self, node: Node) -> float:
        return 1


@dataclass(frozen=True)
class LR(Policy, static=True):
    """Least resources first (equation 11): a hop weighs 1, and a transceiver pair `alpha`."""

    alpha: float = 1.0

    def __post_init__(self) -> None:
        if not 0 <= self.alpha <= MAX_ALPHA:
            raise InvalidInput("alpha", f"must be from 0 to {MAX_ALPHA}, not {self.alpha!r}")

    def wavelength(self, bundle: Bundle) -> float:
        return 1

    def transmitter(self, node: Node) -> float:
        return self.alpha
