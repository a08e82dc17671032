"""The generalized wavelength continuity constraint (section IV-B)."""

from collections.abc import Sequence
from itertools import chain

from lbag.grooming.assignment import Chooser
from lbag.grooming.graph import Leg
from lbag.grooming.path import Segment
from lbag.network.equipment import Bundle
from lbag.network.lightpath import Hop
from lbag.network.wavelengths import WavelengthSet, highest


def forward_sets(route: Sequence[Bundle]) -> list[WavelengthSet]:
    """The wavelengths that can reach the end of each hop (PFC-WS, equation 6)."""
    sets = [route[0].free]
    for bundle in route[1:]:
        sets.append(bundle.source.conversion.forward(sets[-1]) & bundle.free)
    return sets


def backward_sets(route: Sequence[Bundle]) -> list[WavelengthSet]:
    """The wavelengths on each hop that can go on to the end of the route (PBC-WS, equation 7)."""
    sets = [route[-1].free]
    for bundle in reversed(route[:-1]):
        sets.append(bundle.target.conversion.backward(sets[-1]) & bundle.free)
    return sets[::-1]


def assign(route: Sequence[Bundle], choose: Chooser) -> tuple[Hop, ...]:
    """Give each hop of a feasible route a wavelength, from the last to the first (equation 8)."""
    reachable = forward_sets(route)
    hops: list[Hop] = []
    candidates = reachable.pop()
    for bundle in reversed(route):
        wavelength = choose(candidates, route)
        hops.append(Hop(bundle, bundle.first_free_fiber(wavelength), wavelength))
        if reachable:
            candidates = bundle.source.conversion.backward(1 << wavelength) & reachable.pop()
    hops.reverse()
    return tuple(hops)


def assign_together(
    routes: Sequence[Sequence[Bundle]], choose: Chooser
) -> list[tuple[Hop, ...]] | None:
    """Like `assign`, for routes that may cross the same bundle. None if they clash."""
    for step, pick in ((1, choose), (-1, choose), (1, _last_fit), (-1, _last_fit)):
        if (assigned := _assign_in_turn(routes[::step], pick)) is not None:
            return assigned[::step]
    return None


def _assign_in_turn(
    routes: Sequence[Sequence[Bundle]], choose: Chooser
) -> list[tuple[Hop, ...]] | None:
    """Each route's channels are taken while the next is assigned, and then all are given back."""
    assigned: list[tuple[Hop, ...]] = []
    try:
        for route in routes:
            if not forward_sets(route)[-1]:
                return None
            hops = assign(route, choose)
            if len({(hop.bundle, hop.wavelength) for hop in hops}) < len(hops):
                return None
            assigned.append(hops)
            for hop in hops:
                hop.bundle.take(hop.fiber, hop.wavelength)
        return assigned
    finally:
        for hop in chain.from_iterable(assigned):
            hop.bundle.give_back(hop.fiber, hop.wavelength)


def _last_fit(candidates: WavelengthSet, _: Sequence[Bundle]) -> int:
    return highest(candidates)


def share_a_bundle(legs: Sequence[Leg]) -> bool:
    """Whether new lightpaths on these legs could want the same channel."""
    bundles = [bundle for leg in legs if isinstance(leg, list) for bundle in leg]
    return len(set(bundles)) < len(bundles)


def segments_together(legs: Sequence[Leg], choose: Chooser) -> list[Segment] | None:
    """A route's segments, in which no channel is taken twice. None if its new lightpaths clash."""
    hops = assign_together([leg for leg in legs if isinstance(leg, list)], choose)
    if hops is None:
        return None
    return [
        Segment(None, True, hops.pop(0)) if isinstance(leg, list) else Segment(leg, False, leg.hops)
        for leg in legs
    ]
