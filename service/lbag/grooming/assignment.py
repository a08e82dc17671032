"""The heuristics that pick one of the wavelengths that equation 8 allows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import TypeAlias, get_args

from lbag.errors import InvalidInput
from lbag.grooming.least_loss import LeastLoss
from lbag.network.equipment import Bundle
from lbag.network.network import Network
from lbag.network.wavelengths import WavelengthSet, lowest, members
from lbag_client.models import AssignmentName

ASSIGNMENTS = get_args(AssignmentName)


@dataclass(frozen=True, kw_only=True)
class WavelengthChoice:
    """What a wavelength assignment of your own is given. It returns one of the `wavelengths`."""

    wavelengths: Sequence[int]
    """Those that the new lightpath can take, in rising order: each the lowest of `width` slots."""
    width: int
    route: Sequence[Bundle]
    """The links that it crosses, each in its direction of travel."""
    use: Sequence[int]
    """For each wavelength, on how many fibers of the whole network it is lit."""
    random: Random
    """Seeded, so that a run can be repeated."""


OwnAssignment: TypeAlias = Callable[[WavelengthChoice], int]
Assignment: TypeAlias = AssignmentName | OwnAssignment
Chooser: TypeAlias = Callable[[WavelengthSet, Sequence[Bundle], int], int]
"""Picks one of a set of wavelengths, for a new lightpath over a route and of a width."""


def assignment_name(assignment: Assignment) -> str:
    if isinstance(assignment, str):
        return assignment
    return getattr(assignment, "__name__", None) or type(assignment).__name__.lower()


def heuristics(network: Network, random: Random) -> dict[str, Chooser]:
    """Each by its name. Use is counted over the whole network, and a tie goes to the lowest."""
    use = network.wavelength_use

    def used(width: int) -> Callable[[int], int]:
        return use.__getitem__ if width == 1 else lambda slot: sum(use[slot : slot + width])

    return {
        "first-fit": lambda free, route, width: (free & -free).bit_length() - 1,
        "random": lambda free, route, width: random.choice(members(free)),
        "most-used": lambda free, route, width: max(members(free), key=used(width)),
        "least-used": lambda free, route, width: min(members(free), key=used(width)),
        "least-loss": LeastLoss(network).choose,
    }


def asking(assignment: OwnAssignment, network: Network, random: Random) -> Chooser:
    """Its answer is checked, so that no mistake in it can book a channel twice."""

    def choose(candidates: WavelengthSet, route: Sequence[Bundle], width: int) -> int:
        if candidates.bit_count() == 1:
            return lowest(candidates)
        allowed = tuple(members(candidates))
        use = tuple(network.wavelength_use)
        chosen = assignment(
            WavelengthChoice(
                wavelengths=allowed, width=width, route=tuple(route), use=use, random=random
            )
        )
        if chosen not in allowed:
            raise InvalidInput(
                "assignment",
                f"{assignment_name(assignment)!r} chose {chosen!r}, "
                "which is not one of the wavelengths that it was offered",
            )
        return int(chosen)

    return choose
