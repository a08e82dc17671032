"""Demands that a file lists in both directions, on a network whose connections are all two-way."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable

from lbag.formats.demands.demand import Demand
from lbag.formats.reading import Notes


def without_opposites(demands: list[Demand], notes: Notes) -> list[Demand]:
    """Of A to B and B to A, the larger carries both.

    A demand that has an id, or is said to be two-way, is a circuit of its own, and is kept.
    """
    left = {n: d for n, d in enumerate(demands) if not d.id and not d.bidirectional}
    dropped = set()
    likenesses: list[Callable[[Demand], Hashable]] = [lambda d: d.bandwidth, lambda _: None]
    for likeness in likenesses:
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        for index in sorted(left, key=lambda n: -demands[n].bandwidth):
            demand = demands[index]
            if larger := waiting[demand.destination, demand.source, likeness(demand)]:
                del left[index], left[larger.popleft()]
                dropped.add(index)
                notes.add(
                    "demands listed in both directions, which one two-way demand carries",
                    f"{demand.destination} and {demand.source}",
                )
            else:
                waiting[demand.source, demand.destination, likeness(demand)].append(index)
    kept = [demand for index, demand in enumerate(demands) if index not in dropped]
    ways = dict.fromkeys((demand.source, demand.destination) for demand in kept)
    for source, destination in ways:
        if source < destination and (destination, source) in ways:
            notes.add(
                "demands in opposite directions, each booked both ways since the network is "
                "duplex; delete one if they are the same circuit",
                f"{source} and {destination}",
            )
    return kept
