"""Moving a lightpath to other slots of its route, so that the free ones come to lie together.

A move must leave more places on the route's fibers where a lightpath fits, summed over the widths
of the network's modes.
"""

from dataclasses import replace

from lbag.grooming.path import MirroredPath, Path, Segment
from lbag.network.lightpath import Hop, Lightpath, mirrored
from lbag.network.network import Network
from lbag.network.wavelengths import ends_of_runs, members, run_of, starts_of_runs


def highest_first(lightpath: Lightpath) -> tuple[int, int]:
    """Ties go to the lowest slots, so this order gathers the free ones at the top."""
    return -lightpath.hops[0].wavelength, lightpath.number


def tidier_hops(network: Network, lightpath: Lightpath) -> tuple[Hop, ...] | None:
    """Slots that can be lit beside the present ones, and leave more room once those are dark."""
    old, width = lightpath.hops, lightpath.mode.width
    route = [hop.bundle for hop in old]
    crosses_a_link_twice = len({bundle.link for bundle in route}) < len(route)
    can_light_another = route[0].source.usable_transmitters and route[-1].target.usable_receivers
    if crosses_a_link_twice or lightpath.why_closed or not can_light_another:
        return None
    widths, common = {mode.width for mode in network.modes}, network.spectrum
    for bundle in route:
        common &= bundle.starts[width]

    def gain(new: tuple[Hop, ...]) -> int:
        return sum(_gain(before, after, widths) for before, after in zip(old, new, strict=True))

    options = [
        tuple(Hop(b, b.first_free_fiber(slot, width), slot, width) for b in route)
        for slot in members(ends_of_runs(common))
    ]
    best = max(options, key=gain, default=None)
    return best if best and gain(best) > 0 else None


def _gain(old: Hop, new: Hop, widths: set[int]) -> int:
    before = old.bundle.free_on_each_fiber()
    after = before.copy()
    after[old.fiber] |= run_of(old.width, old.wavelength)
    after[new.fiber] &= ~run_of(new.width, new.wavelength)
    return sum(
        starts_of_runs(after[fiber], width).bit_count()
        - starts_of_runs(before[fiber], width).bit_count()
        for fiber in {old.fiber, new.fiber}
        for width in widths
    )


def retuned(path: Path, old: Lightpath, new: Segment) -> tuple[Path, Segment]:
    """The path with `new` in place of the old lightpath, and the segment that the next rider takes.

    The first rider lights it, in its own direction of travel, and the others join it.
    """

    def moved(segment: Segment) -> Segment:
        nonlocal new
        if segment.lightpath is not old:
            return replace(segment, new=False)
        if new.lightpath:
            return Segment.riding(new.lightpath, segment.hops[0].bundle.source.index)
        if segment.source != new.source:
            new = replace(new, hops=mirrored(new.hops))
        return new

    one_way = type(path)(path.cost, False, list(map(moved, path.segments)))
    if path.reverse and not isinstance(path, MirroredPath):
        one_way.reverse = Path(path.reverse.cost, False, list(map(moved, path.reverse.segments)))
    return one_way, new
