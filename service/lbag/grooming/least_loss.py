"""The `least-loss` assignment, which leaves the most room for later lightpaths.

A window is a run of free slots that a later lightpath could use. Slots are chosen so as to destroy
the fewest windows: on the links of the route, and on each pair of one of those and a link that
continues it, since a lightpath needs the same window on both. A window counts for more where a
link has few slots free.
"""

from collections.abc import Sequence
from itertools import groupby
from math import inf
from operator import attrgetter

from lbag.network.equipment import Bundle
from lbag.network.lightpath import Hop
from lbag.network.network import Network
from lbag.network.wavelengths import WavelengthSet, ends_of_runs, lowest, run_of

_PAIR_SHARE = 0.5
_ROUNDING = 1e-12  # Losses that differ by less are a tie.


class LeastLoss:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._window = min(network.modes[0].width + 1, network.modes[-1].width)

    def choose(self, candidates: WavelengthSet, route: Sequence[Bundle], width: int) -> int:
        """A `Chooser`."""
        if candidates.bit_count() == 1:
            return lowest(candidates)
        return self.least(candidates, route, width)[1]

    def least(
        self, candidates: WavelengthSet, route: Sequence[Bundle], width: int, below: float = inf
    ) -> tuple[float, int]:
        """The least loss and its slot, or `below` and -1 if no loss is less than that.

        It tries both ends of each free run, and a tie goes to the lowest.
        """
        windows, chosen, candidates = self._windows(route), -1, ends_of_runs(candidates)
        reach_back = self._window - 1
        destroyed = run_of(width + reach_back, 0)
        while candidates:
            slot = (candidates & -candidates).bit_length() - 1
            candidates &= candidates - 1
            mask, loss = destroyed << slot >> reach_back, 0.0
            for starts, price in windows:
                if hit := starts & mask:
                    loss += price * hit.bit_count()
                    if loss >= below:
                        break
            else:
                if loss < below - _ROUNDING:
                    below, chosen = loss, slot
        return below, chosen

    def loss_of(self, hops: Sequence[Hop]) -> float:
        """Where a node converts, each stretch counts as a route of its own."""
        return sum(
            self.least(1 << slot, [hop.bundle for hop in stretch], hops[0].width)[0]
            for slot, stretch in groupby(hops, attrgetter("wavelength"))
        )

    def _windows(self, route: Sequence[Bundle]) -> list[tuple[WavelengthSet, float]]:
        """Where windows start on each link of a route and on each pair, with their price."""
        network, window = self._network, self._window
        windows = [(bundle.starts[window], 1 / (bundle.free_channels + 1)) for bundle in route]
        before = None  # The pair with that one has been counted already.
        for bundle in route:
            own, tail, head = bundle.starts[window], bundle.source, bundle.target
            for other in network.bundles_into[tail.index]:
                if other.source is not head and other is not before:
                    windows.append(
                        (own & other.starts[window], _PAIR_SHARE / (other.free_channels + 1))
                    )
            for other in network.bundles_from[head.index]:
                if other.target is not tail:
                    windows.append(
                        (own & other.starts[window], _PAIR_SHARE / (other.free_channels + 1))
                    )
            before = bundle
        return windows
