"""The `least-loss` assignment, which leaves the most room for later lightpaths.

A window is a run of free slots that a later lightpath could use. Slots are chosen so as to destroy
the fewest windows: on the links of the route, and on each pair of one of those and a link that
continues it, since a lightpath needs the same window on both. A window counts for more where a
link has few slots free.
"""

from collections.abc import Sequence
from math import inf

from lbag.network.equipment import Bundle
from lbag.network.lightpath import Hop
from lbag.network.network import Network
from lbag.network.wavelengths import WavelengthSet, ends_of_runs, lowest

_PAIR_SHARE = 0.5


class LeastLoss:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._window = min(network.modes[0].width + 1, network.modes[-1].width)

    def choose(self, candidates: WavelengthSet, route: Sequence[Bundle], width: int) -> int:
        """A `Chooser`. It tries both ends of each free run, and a tie goes to the lowest."""
        if not candidates & candidates - 1:
            return lowest(candidates)
        windows = [term for place in range(len(route)) for term in self._windows(route, place)]
        least, chosen, candidates = inf, 0, ends_of_runs(candidates)
        reach_back, destroyed = self._window - 1, (1 << width + self._window - 1) - 1
        while candidates:
            slot = (candidates & -candidates).bit_length() - 1
            candidates &= candidates - 1
            mask, loss = destroyed << slot >> reach_back, 0.0
            for starts, price in windows:
                loss += price * (starts & mask).bit_count()
                if loss >= least:
                    break
            else:
                least, chosen = loss, slot
        return chosen

    def loss_of(self, hops: Sequence[Hop]) -> float:
        route, loss = [hop.bundle for hop in hops], 0.0
        for place, hop in enumerate(hops):
            mask = ((1 << hop.width + self._window - 1) - 1) << hop.wavelength >> self._window - 1
            for starts, price in self._windows(route, place):
                loss += price * (starts & mask).bit_count()
        return loss

    def _windows(self, route: Sequence[Bundle], place: int) -> list[tuple[WavelengthSet, float]]:
        """Where windows start on one link of a route and on its pairs, each with its price."""
        bundle, window = route[place], self._window
        own, tail, head = bundle.starts[window], bundle.source, bundle.target
        windows = [(own, 1 / (bundle.free_channels + 1))]
        before = route[place - 1] if place else None  # That pair was counted with the hop before.
        for other in self._network.bundles_into[tail.index]:
            if other.source is not head and other is not before:
                windows.append(
                    (own & other.starts[window], _PAIR_SHARE / (other.free_channels + 1))
                )
        for other in self._network.bundles_from[head.index]:
            if other.target is not tail:
                windows.append(
                    (own & other.starts[window], _PAIR_SHARE / (other.free_channels + 1))
                )
        return windows
