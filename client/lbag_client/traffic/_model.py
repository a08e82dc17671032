"""The paper's traffic (section VII)."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from math import inf, log
from random import Random

from lbag_client.models import NetworkDocument

_TOO_FEW_NODES = "traffic needs a network of two nodes or more"


@dataclass(slots=True)
class Arrival:
    """One request. Times are in mean holding times."""

    time: float
    source: str
    destination: str
    bandwidth: int
    holding_time: float


@dataclass(frozen=True)
class TrafficModel:
    """Poisson arrivals between uniformly chosen nodes, with exponential holding times.

    `load` is what the whole network is offered, in Erlangs. A request has the rate x with a
    probability proportional to 1/x, so that every rate asks for the same bandwidth in all;
    or else proportional to its entry in `mix`. With a `matrix` of (source, destination, share),
    pairs of nodes are chosen in proportion to their shares.
    """

    load: float
    rates: Sequence[int] = (1, 4, 16)
    mix: Sequence[float] | None = field(default=None, kw_only=True)
    matrix: Sequence[tuple[str, str, float]] | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if not 0 < self.load < inf:
            raise ValueError(f"load: must be a number of Erlangs above 0, not {self.load!r}")
        if not self.rates or min(self.rates) < 1 or len(set(self.rates)) < len(self.rates):
            raise ValueError(f"rates: must be distinct, and each 1 or more, not {self.rates!r}")
        if self.mix is not None and (
            len(self.mix) != len(self.rates) or min(self.mix) < 0 or not 0 < sum(self.mix) < inf
        ):
            raise ValueError(
                f"mix: must give each of the rates a share, 0 or more, not {self.mix!r}"
            )
        if self.matrix is not None and (
            not all(a != b and share >= 0 for a, b, share in self.matrix)
            or not 0 < sum(share for _, _, share in self.matrix) < inf
        ):
            raise ValueError("matrix: must give pairs of different nodes a share, 0 or more")

    def check_fits(self, network: NetworkDocument) -> None:
        """Raises `ValueError` if this traffic cannot be asked of the network."""
        if len(network.nodes) < 2:
            raise ValueError(_TOO_FEW_NODES)
        named = {node for entry in self.matrix or () for node in entry[:2]}
        if unknown := named - {node.id for node in network.nodes}:
            raise ValueError(f"matrix: there is no node {min(unknown)!r}")
        if max(self.rates) > network.capacity:
            raise ValueError(
                f"rates: {max(self.rates)} is above the network's capacity, {network.capacity}"
            )

    def arrivals(self, nodes: Sequence[str], seed: int) -> Iterator[Arrival]:
        """An endless stream, which depends on nothing but the arguments."""
        if len(nodes) < 2:
            raise ValueError(_TOO_FEW_NODES)
        # Of Random's methods, only random() promises the same stream in every Python version.
        uniform = Random(seed).random
        rates, load, node_count = self.rates, self.load, len(nodes)
        *thresholds, total = accumulate(self.mix or [1 / rate for rate in rates])
        matrix = self.matrix
        *pair_thresholds, pair_total = accumulate([entry[2] for entry in matrix or ()] or [0])
        time = 0.0
        while True:
            time -= log(1 - uniform()) / load
            if matrix:
                source, destination, _ = matrix[bisect(pair_thresholds, uniform() * pair_total)]
            else:
                first, second = int(uniform() * node_count), int(uniform() * (node_count - 1))
                source, destination = nodes[first], nodes[second + (second >= first)]
            yield Arrival(
                time,
                source,
                destination,
                rates[bisect(thresholds, uniform() * total)],
                -log(1 - uniform()),
            )
