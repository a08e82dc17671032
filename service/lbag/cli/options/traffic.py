"""What random traffic to offer, and for how long."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import Annotated, TypedDict

from typer import Option

from lbag.cli.options.common import bad_values_as_input, comma_separated
from lbag.cli.options.demands import DemandFileFlags, DemandLoader
from lbag.cli.options.groups import Group, panel
from lbag.engine.defaults import bandwidth_of
from lbag.errors import InvalidInput
from lbag.formats.networks.loading import LoadedNetwork
from lbag.network.rates import units_on
from lbag_client.models import NetworkDocument, Protection
from lbag_client.traffic import TrafficModel

_PAPERS_RATES = "1,4,16"
_ETHERNET_GBPS = (10, 100, 400)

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
    rates: str | None
    mix: str | None
    demands: str | None
    loader: DemandLoader

    @property
    def is_default(self) -> bool:
        return self.rates in (None, _PAPERS_RATES) and self.mix is self.demands is None

    def model(self, load: float, network: LoadedNetwork) -> TrafficModel:
        matrix = None
        if self.demands is not None:
            matrix = []
            for demand in self.loader.load(self.demands, network, as_shares=True):
                matrix.append((demand.source, demand.destination, demand.weight))
                if demand.bidirectional and not network.document.duplex:
                    matrix.append((demand.destination, demand.source, demand.weight))
        rates = self._rates_on(network.document)
        mix = comma_separated(float, self.mix, "--mix") or None
        with bad_values_as_input():
            model = TrafficModel(load, rates, mix=mix, matrix=matrix)
            model.check_fits(network.document)
        return model

    def _rates_on(self, network: NetworkDocument) -> list[int]:
        if self.rates is None and network.modes:
            ethernet = {ceil(units_on(network, Fraction(gbps))) for gbps in _ETHERNET_GBPS}
            return sorted(n for n in ethernet if n <= network.capacity) or [network.capacity]
        rates = comma_separated(str, _PAPERS_RATES if self.rates is None else self.rates, "--rates")
        return [_units(rate, network) for rate in rates]


def _units(rate: str, network: NetworkDocument) -> int:
    with suppress(ValueError):
        return int(rate)
    try:
        return bandwidth_of(rate, network)
    except InvalidInput as error:
        raise InvalidInput("--rates", error.errors[0][1]) from None


def _traffic(
    loader: DemandFileFlags,
    rates: Annotated[
        str | None,
        Option(
            help="The sizes of requests: rates like 10G,100GE, or counts of grooming units.",
            show_default="1,4,16; with modes, those of 10G,100G,400G that fit",
        ),
    ] = None,
    mix: Annotated[
        str | None,
        Option(
            help="How often each rate is asked for, like 1,1,2.",
            show_default="in proportion to 1/rate",
        ),
    ] = None,
    demands: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="A traffic matrix: each pair of nodes gets requests in proportion to its demand.",
            show_default="all pairs alike",
        ),
    ] = None,
) -> TrafficPattern:
    return TrafficPattern(rates, mix, demands, loader)


TrafficFlags = Annotated[TrafficPattern, Group(_traffic)]


class Requirements(TypedDict):
    """Of every request, under the names that the simulator and the traffic generator use."""

    grooming: bool
    max_lightpaths: int | None
    protection: Protection


_requirement_flag = panel("For every request")


def _requirements(
    grooming: Annotated[
        bool, _requirement_flag("Without it, each connection gets lightpaths of its own.")
    ] = True,
    max_lightpaths: Annotated[
        int | None,
        _requirement_flag("The most lightpaths that a connection may cross in a row.", min=1),
    ] = None,
    protection: Annotated[
        Protection, _requirement_flag("With dedicated, each connection also holds a backup path.")
    ] = "none",
) -> Requirements:
    return Requirements(grooming=grooming, max_lightpaths=max_lightpaths, protection=protection)


RequirementFlags = Annotated[Requirements, Group(_requirements)]
