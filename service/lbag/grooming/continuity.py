"""The generalized wavelength continuity constraint (section IV-B)."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain

from lbag.grooming.assignment import Chooser
from lbag.grooming.graph import Leg, NewLightpath
from lbag.grooming.path import Segment
from lbag.network.equipment import Bundle
from lbag.network.lightpath import Hop, overlap
from lbag.network.wavelengths import WavelengthSet, highest


def forward_sets(route: Sequence[Bundle]) -> list[WavelengthSet]:
    """The wavelengths that can reach the end of each hop (PFC-WS, equation 6)."""
    return _reachable(route, [bundle.free for bundle in route])


def _reachable(route: Sequence[Bundle], free: list[WavelengthSet]) -> list[WavelengthSet]:
    """Narrows what is `free` on each hop, in place."""
    for place in range(1, len(route)):
        free[place] &= route[place].source.conversion.forward(free[place - 1])
    return free


def backward_sets(route: Sequence[Bundle]) -> list[WavelengthSet]:
    """The wavelengths on each hop that can go on to the end of the route (PBC-WS, equation 7)."""
    sets = [route[-1].free]
    for bundle in reversed(route[:-1]):
        sets.append(bundle.target.conversion.backward(sets[-1]) & bundle.free)
    return sets[::-1]


def assign(
    route: Sequence[Bundle], choose: Chooser, width: int = 1, fixed: Mapping[int, Hop] | None = None
) -> tuple[Hop, ...]:
    """Give each hop a wavelength, from the last to the first (equation 8). Empty if none fits.

    For a wider lightpath, a wavelength is the lowest of its slots.
    """
    free = [b.free for b in route] if width == 1 else [b.starts[width] for b in route]
    if fixed:
        for place, hop in fixed.items():
            free[place] &= 1 << hop.wavelength
    reachable = _reachable(route, free)
    hops: list[Hop] = []
    if not (candidates := reachable.pop()):
        return ()
    for bundle in reversed(route):
        wavelength = choose(candidates, route, width)
        fiber = bundle.first_free_fiber(wavelength, width) if bundle.fibers > 1 else 0
        hops.append(Hop(bundle, fiber, wavelength, width))
        if reachable:
            candidates = bundle.source.conversion.backward(1 << wavelength) & reachable.pop()
    hops.reverse()
    if fixed:
        for place, hop in fixed.items():
            hops[place] = hop
    return tuple(hops)


def segments_of(source: int, legs: Sequence[Leg], choose: Chooser) -> list[Segment] | None:
    """A route's segments, with no channel taken twice. None if no such assignment was found."""
    if not crossed_twice(legs):
        return segments_apart(source, legs, choose)
    new = [leg for leg in legs if isinstance(leg, NewLightpath)]
    for step, pick in ((1, choose), (-1, choose), (1, _last_fit), (-1, _last_fit)):
        if assigned := _assign_in_turn(new[::step], pick):
            return segments_apart(source, legs, choose, assigned[::step])
    return None


def segments_apart(
    source: int, legs: Sequence[Leg], choose: Chooser, assigned: list[tuple[Hop, ...]] | None = None
) -> list[Segment]:
    """For new lightpaths that cannot want the same channel, or that are `assigned` already."""
    segments = []
    for leg in legs:
        if isinstance(leg, NewLightpath):
            hops = assigned.pop(0) if assigned else assign(leg.bundles, choose, leg.mode.width)
            segments.append(Segment(None, True, hops, leg.mode))
        else:
            hops = leg.hops if leg.tail == source else leg.hops_from(source)
            segments.append(Segment(leg, False, hops, leg.mode))
        source = hops[-1].bundle.target.index
    return segments


def crossed_twice(legs: Sequence[Leg]) -> set[Bundle]:
    """The spectrum holders on which new lightpaths could want the same channel."""
    holders = [
        bundle.spectrum_holder
        for leg in legs
        if isinstance(leg, NewLightpath)
        for bundle in leg.bundles
    ]
    if len(set(holders)) == len(holders):
        return set()
    return {holder for holder, times in Counter(holders).items() if times > 1}


def _assign_in_turn(legs: Sequence[NewLightpath], choose: Chooser) -> list[tuple[Hop, ...]] | None:
    """Each one's channels are taken while the next is assigned, and then all are given back."""
    assigned: list[tuple[Hop, ...]] = []
    try:
        for leg in legs:
            hops = assign(leg.bundles, choose, leg.mode.width, leg.fixed)
            if not hops or overlap(hops):
                return None
            assigned.append(hops)
            for hop in hops:
                hop.bundle.flip(hop.fiber, hop.wavelength, hop.width, 1)
        return assigned
    finally:
        for hop in chain.from_iterable(assigned):
            hop.bundle.flip(hop.fiber, hop.wavelength, hop.width, -1)


def _last_fit(candidates: WavelengthSet, *_: object) -> int:
    return highest(candidates)
