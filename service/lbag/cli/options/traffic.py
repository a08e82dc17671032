"""What random traffic to offer, and for how long."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from lbag.cli.options.common import bad_values_as_input, comma_separated
from lbag.cli.options.demands import DemandFileFlags, DemandLoader
from lbag.cli.options.groups import Group
from lbag.formats.networks.loading import LoadedNetwork
from lbag_client.traffic import TrafficModel

_DEFAULT_RATES = "1,4,16"

LOAD = Option(metavar="ERLANGS", help="The load offered to the whole network.")
REQUESTS = Option(min=1, help="How many requests to count, after the warm-up.")
LoadFlag = Annotated[float, LOAD]
RequestsFlag = Annotated[int, REQUESTS]
WarmupFlag = Annotated[int, Option(min=0, help="How many requests to make before counting.")]
SeedFlag = Annotated[int, Option(min=0, help="The same seed gives the same arrivals.")]
ReoptimizeEveryFlag = Annotated[
    float | None,
    Option(help="Re-optimize this often, in mean holding times.", show_default="never"),
]
HoldingSecondsFlag = Annotated[
    float | None,
    Option(
        help="Pace the run in real time, with this mean holding time.", show_default="no waiting"
    ),
]


@dataclass(frozen=True)
class TrafficPattern:
    rates: str
    mix: str | None
    demands: str | None
    loader: DemandLoader

    @property
    def is_default(self) -> bool:
        return (self.rates, self.mix, self.demands) == (_DEFAULT_RATES, None, None)

    def model(self, load: float, network: LoadedNetwork) -> TrafficModel:
        matrix = None
        if self.demands is not None:
            matrix = []
            for demand in self.loader.load(self.demands, network, as_shares=True):
                matrix.append((demand.source, demand.destination, demand.weight))
                if demand.bidirectional:
                    matrix.append((demand.destination, demand.source, demand.weight))
        rates = comma_separated(int, self.rates, "--rates")
        mix = comma_separated(float, self.mix, "--mix") or None
        with bad_values_as_input():
            model = TrafficModel(load, rates, mix=mix, matrix=matrix)
            model.check_fits(network.document)
        return model


def _traffic(
    loader: DemandFileFlags,
    rates: Annotated[
        str, Option(help="The bandwidths that are asked for, in grooming units.")
    ] = _DEFAULT_RATES,
    mix: Annotated[
        str | None,
        Option(help="How often each rate is asked for, like 1,1,2.", show_default="as 1/rate"),
    ] = None,
    demands: Annotated[
        str | None,
        Option(metavar="FILE", help="Choose pairs of nodes by these.", show_default="uniformly"),
    ] = None,
) -> TrafficPattern:
    return TrafficPattern(rates, mix, demands, loader)


TrafficFlags = Annotated[TrafficPattern, Group(_traffic)]
