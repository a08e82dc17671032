"""From counts to a report, with a confidence interval."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import sqrt
from statistics import fmean, stdev

from lbag.network.network import Network
from lbag_client.traffic import RateBlocking
from lbag_client.traffic.tally import Tally

BATCHES = 20
# For 95%, on both sides, from 2 samples up to BATCHES. More samples get the last, which errs wide.
_STUDENT_T = (
    *(12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228),
    *(2.201, 2.179, 2.160, 2.145, 2.131, 2.120, 2.110, 2.101, 2.093),
)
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


@dataclass(frozen=True)
class Estimate:
    """A value and its 95% confidence interval."""

    value: float
    low: float
    high: float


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
    lightpaths = sum(batch.lightpaths_seen for batch in batches) * network.ways / requests
    channels = sum(batch.channels_seen for batch in batches) * network.ways / requests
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
    tbp = ratio_of_means(
        [batch.blocked_bandwidth for batch in batches],
        [batch.offered_bandwidth for batch in batches],
    )
    return tbp.low, min(1.0, tbp.high)


def margin_of_mean(samples: Sequence[float]) -> float:
    """Half the width of a 95% confidence interval, from two or more independent samples."""
    student_t = _STUDENT_T[min(len(samples), BATCHES) - 2]
    return student_t * stdev(samples) / sqrt(len(samples))


def ratio_of_means(above: Sequence[float], below: Sequence[float]) -> Estimate:
    """From paired samples, by the delta method: whatever moves both of a pair alike cancels."""
    ratio = sum(above) / sum(below)
    residuals = [a - ratio * b for a, b in zip(above, below, strict=True)]
    margin = margin_of_mean(residuals) / fmean(below)
    return Estimate(ratio, max(0.0, ratio - margin), ratio + margin)


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
