"""The heuristics that pick one of the wavelengths that equation 8 allows."""

from collections.abc import Callable
from random import Random
from typing import get_args

from lbag.network.network import Network
from lbag.network.wavelengths import WavelengthSet, lowest, members
from lbag_client.models import AssignmentName

ASSIGNMENTS = get_args(AssignmentName)


def heuristics(network: Network, random: Random) -> dict[str, Callable[[WavelengthSet], int]]:
    """Each by its name. Use is counted over the whole network, and a tie goes to the lowest."""
    use = network.wavelength_use.__getitem__
    return {
        "first-fit": lowest,
        "random": lambda candidates: random.choice(members(candidates)),
        "most-used": lambda candidates: max(members(candidates), key=use),
        "least-used": lambda candidates: min(members(candidates), key=use),
    }
