"""What is wrong with the spectrum along a route, and links on which it is imagined otherwise."""

from collections.abc import Callable
from copy import copy
from functools import reduce
from itertools import pairwise
from operator import and_
from typing import TypeAlias

from lbag.grooming.graph import AuxiliaryGraph, NewLightpath
from lbag.network.equipment import Bundle, Node, Starts
from lbag.network.wavelengths import starts_of_runs

StartsIf: TypeAlias = Callable[[Bundle, int], bool]
"""Whether a lightpath of some width could cross a link, if its spectrum were otherwise."""


def if_side_by_side(bundle: Bundle, width: int) -> bool:
    return any(free.bit_count() >= width for free in bundle.free_on_each_fiber())


def if_all_were_free(bundle: Bundle, width: int) -> bool:
    return not bundle.closed


def pretending(bundle: Bundle, graph: AuxiliaryGraph, fits: StartsIf) -> Bundle:
    other = copy(bundle)
    other.starts = Starts(bundle)
    other.starts |= {m.width: graph.spectrum * fits(bundle, m.width) for m in graph.modes}
    return other


def breaks_in_continuity(legs: list[NewLightpath]) -> tuple[list[Node], list[Bundle]]:
    """The nodes where these lightpaths need a converter, and the bundles on either side."""
    nodes: list[Node] = []
    bundles: list[Bundle] = []
    for leg in legs:
        width = leg.mode.width
        wavelengths = leg.bundles[0].starts[width]
        for before, after in pairwise(leg.bundles):
            wavelengths = after.source.conversion.forward(wavelengths) & after.starts[width]
            if not wavelengths:
                nodes.append(after.source)
                bundles += before, after
                wavelengths = after.starts[width]
    return nodes, bundles


def is_only_scattered(leg: NewLightpath) -> bool:
    """Whether enough slots are free all the way, though no run of them is."""
    common = reduce(and_, (bundle.free for bundle in leg.bundles))
    return common.bit_count() >= leg.mode.width and not starts_of_runs(common, leg.mode.width)


def without_a_run(legs: list[NewLightpath]) -> list[Bundle]:
    return [bundle for leg in legs for bundle in leg.bundles if not bundle.starts[leg.mode.width]]
