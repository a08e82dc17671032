"""The lower bounds that aim `mode_search`."""

from collections.abc import Sequence
from typing import NamedTuple

from lbag.grooming.graph import AuxiliaryGraph
from lbag.grooming.lower_bounds import link_weights, zero_bound
from lbag.grooming.searches.base import Query
from lbag.network.distances import UNREACHED, Distances
from lbag.network.network import Network


class Aim(NamedTuple):
    """Lower bounds on the weight still to come, by node index, and on that of a regeneration."""

    virtual: Sequence[int]
    physical: Sequence[Sequence[int]]
    """For each mode."""
    regenerating: Sequence[int]
    """In place of `physical`, for a lightpath that cannot reach. Its regenerations come on top."""
    regeneration: int
    reaches_ahead: Sequence[int]
    """How far each node is from the destination, if a lightpath covers `WHOLE_REACH` at most."""


def aim_at_any_path(network: Network, graph: AuxiliaryGraph, query: Query) -> Aim:
    """Any part of the rest of a path may be in the narrowest mode."""
    modes, destination = graph.modes, query.destination
    ahead = network.reaches.least_shares(tuple([mode.reach for mode in modes]))[destination]
    if query.bounds is None:
        virtual, physical = zero_bound(graph.node_count)
        return Aim(virtual, [physical] * len(modes), physical, 0, ahead)
    bounds = query.bounds.at_width(modes[0].width)
    virtual, physical = bounds[destination]
    regenerating = bounds.before_regenerations(destination)
    return Aim(virtual, [physical] * len(modes), regenerating, bounds.regeneration, ahead)


def aim_at_one_lightpath(network: Network, graph: AuxiliaryGraph, query: Query) -> Aim:
    """With no stop on the way, the present weights of the links are a bound, and a tight one."""
    weights, destination = query.weights, query.destination
    widths = {mode.width for mode in graph.modes}
    if weights.policy.static and query.bounds is not None:
        ahead = {width: query.bounds.at_width(width)[destination][1] for width in widths}
    else:
        arrival, scale = weights.receiver[destination], 1
        if len(widths) == 1:
            lengths = link_weights(network, weights, scale := min(widths))
        else:  # One search serves them all, since no slot of a link weighs less than this.
            first, further = weights.wavelength, weights.extra_slot
            lengths = [min(first[i], further[i]) for i in range(len(network.bundles))]
        distances = Distances(network.bundles_into, lengths).to(destination)
        ahead = {w: [w // scale * distance + arrival for distance in distances] for w in widths}
    virtual = [UNREACHED] * graph.node_count
    virtual[destination] = 0
    nothing = [0] * graph.node_count
    return Aim(virtual, [ahead[mode.width] for mode in graph.modes], nothing, UNREACHED, nothing)
