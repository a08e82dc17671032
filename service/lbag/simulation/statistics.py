"""From counts to a report, with a confidence interval."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import sqrt

from lbag.network.network import Network
from lbag_client.traffic import RateBlocking
from lbag_client.traffic.tally import Tally

BATCHES = 20
_STUDENT_T = 2.093  # For 95%, on both sides, with BATCHES - 1 degrees of freedom.
_RULE_OF_THREE = 3  # After n trials without an event, its chance is under 3/n, at 95%.


@dataclass(slots=True)
class Counts:
    """Sums over one batch of consecutive requests."""

    offered: Counter[int] = field(default_factory=Counter)
    blocked: Counter[int] = field(default_factory=Counter)
    bandwidth_time: float = 0.0
    physical_hops: int = 0
    virtual_hops: int = 0
    channels_seen: int = 0
    lightpaths_seen: int = 0
    moves: int = 0


@dataclass(frozen=True)
class SimulationReport:
    """What became of the requests after the warm-up."""

    requests: int
    blocked: int
    tbp: float
    """The traffic blocking probability (equation 12)."""
    tbp_low: float
    tbp_high: float
    """With `tbp_low`, a 95% confidence interval."""
    by_rate: dict[int, RateBlocking]
    carried_bandwidth: int
    """Equation 5, where a request is worth its bandwidth."""
    carried_bandwidth_time: float
    """Equation 5, where a request is worth its bandwidth times its holding time."""
    wavelength_use: float
    transmitter_use: float
    receiver_use: float
    """Each `use` is the share that arrivals found taken: for Poisson ones, the time average."""
    mean_physical_hops: float
    mean_virtual_hops: float
    moves: int
    """Of live connections, by re-optimization."""
    cpu_seconds: float
    requests_per_second: float
    """Of CPU time. Like `cpu_seconds`, it takes in the warm-up."""


def batch_sizes(requests: int) -> list[int]:
    size, extra = divmod(requests, BATCHES)
    return [size + (index < extra) for index in range(min(BATCHES, requests))]


def summarize(
    batches: Sequence[Counts], network: Network, simulated: int, cpu_seconds: float
) -> SimulationReport:
    tallies = [Tally(batch.offered, batch.blocked) for batch in batches]
    total = Tally(
        sum((t.offered for t in tallies), Counter()), sum((t.blocked for t in tallies), Counter())
    )
    requests, blocked = total.offered.total(), total.blocked.total()
    low, high = _interval(tallies, total)
    lightpaths = sum(batch.lightpaths_seen for batch in batches) / requests
    channels = sum(batch.channels_seen for batch in batches) / requests
    return SimulationReport(
        requests=requests,
        blocked=blocked,
        tbp=total.tbp,
        tbp_low=low,
        tbp_high=high,
        by_rate=total.by_rate(),
        carried_bandwidth=total.offered_bandwidth - total.blocked_bandwidth,
        carried_bandwidth_time=sum(batch.bandwidth_time for batch in batches),
        wavelength_use=_ratio(channels, sum(bundle.channels for bundle in network.bundles)),
        transmitter_use=_ratio(lightpaths, sum(node.transmitters for node in network.nodes)),
        receiver_use=_ratio(lightpaths, sum(node.receivers for node in network.nodes)),
        mean_physical_hops=_ratio(sum(b.physical_hops for b in batches), requests - blocked),
        mean_virtual_hops=_ratio(sum(b.virtual_hops for b in batches), requests - blocked),
        moves=sum(batch.moves for batch in batches),
        cpu_seconds=cpu_seconds,
        requests_per_second=_ratio(simulated, cpu_seconds),
    )


def _interval(batches: Sequence[Tally], total: Tally) -> tuple[float, float]:
    """Batch means for a ratio, since blocking comes in bursts and requests are not independent."""
    if len(batches) < BATCHES:
        return 0.0, 1.0
    if not total.blocked:
        return 0.0, min(1.0, _RULE_OF_THREE * max(total.offered) / total.offered_bandwidth)
    tbp = total.tbp
    squares = sum((b.blocked_bandwidth - tbp * b.offered_bandwidth) ** 2 for b in batches)
    margin = _STUDENT_T * sqrt(squares * BATCHES / (BATCHES - 1)) / total.offered_bandwidth
    return max(0.0, tbp - margin), min(1.0, tbp + margin)


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
