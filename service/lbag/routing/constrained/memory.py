"""What a label must remember of its past.

The more it remembers, the fewer labels can be compared, and the slower the search. So at first it
remembers nothing. Whatever a route then uses twice is remembered, and the search runs again.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Self

from lbag.grooming.continuity import crossed_twice
from lbag.grooming.graph import Leg, NewLightpath
from lbag.network.equipment import Bundle
from lbag.network.lightpath import Hop
from lbag.network.network import Network
from lbag.network.wavelengths import WavelengthSet, members, run_of, starts_of_runs


class Memory:
    """Each thing has a bit in a label's marks, and no label may set a bit twice."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.entering: dict[int, int] = {}
        """By node index: the bit that entering it sets, in either layer."""
        self.stopping: dict[int, int] = {}
        """Likewise, for changing lightpaths there."""
        self.contested: dict[Bundle, int] = {}
        """Where the bits of its channels begin."""
        self._next_bit = 2 * len(network.nodes)

    @classmethod
    def of_every_node(cls, network: Network) -> Self:
        memory = cls(network)
        memory.entering = {node.index: 1 << node.index for node in network.nodes}
        return memory

    def learns_from(self, source: int, legs: Sequence[Leg], loop_free: bool) -> bool:
        """Whether the route comes to a node too often. If so, no later one will."""
        entered, stops = Counter[int](), Counter([source])
        for leg in legs:
            if isinstance(leg, NewLightpath):
                route = leg.bundles
            else:
                route = [hop.bundle for hop in leg.hops_from(source)]
            entered.update(bundle.target.index for bundle in route if loop_free)
            stops[source := route[-1].target.index] += 1
        passed = {node: 1 << node for node, times in entered.items() if times > 1}
        offset = len(self._network.nodes)
        stopped = {node: 1 << offset + node for node, times in stops.items() if times > 1}
        self.entering |= passed
        self.stopping |= stopped
        return bool(passed or stopped)

    def remember_channels_of(self, legs: Sequence[Leg]) -> None:
        """For a route that crosses links twice, and could not be given different channels there."""
        for holder in sorted(crossed_twice(legs).difference(self.contested), key=lambda b: b.index):
            for bundle in filter(None, (holder, holder.twin)):
                self.contested[bundle] = self._next_bit
            self._next_bit += holder.fibers * self._network.document.wavelengths

    def channels(
        self, bundle: Bundle, slots: WavelengthSet, width: int
    ) -> Iterator[tuple[Hop, int]]:
        """Each way to cross a contested link from one of these slots, with the bits it sets."""
        free_on, size = bundle.free_on_each_fiber(), self._network.document.wavelengths
        for fiber in range(bundle.fibers):
            free = free_on[min(fiber, len(free_on) - 1)]
            for slot in members(slots & starts_of_runs(free, width)):
                first_bit = self.contested[bundle] + fiber * size + slot
                yield Hop(bundle, fiber, slot, width), run_of(width, first_bit)
