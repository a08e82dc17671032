"""The options with which a command takes a network or demands from a file."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any

from typer import Option

from lbag.cli import options
from lbag.cli.option_groups import Group
from lbag.cli.output import note
from lbag.formats.demands.loading import Demand, DemandReading, read_demands
from lbag.formats.networks.equipment import Equipment
from lbag.formats.networks.loading import LoadedNetwork, read_network
from lbag.formats.networks.topology import DemandUnit
from lbag.formats.reading import Coordinates, DecimalMark, LengthUnit, Reading
from lbag_client.traffic import TrafficModel

NETWORK_HELP = "nsf, europe22, topohub:GROUP/NAME, or a file in any known format."


def _panel(title: str) -> Callable[..., Any]:
    return lambda help, *names, **more: Option(*names, help=help, rich_help_panel=title, **more)


_equipment = _panel("Equipment, in place of the network's own")
_file = _panel("Where a file is unclear")


def _text_reading(
    decimal: Annotated[DecimalMark | None, _file("The decimal mark in a table.")] = None,
    encoding: Annotated[str | None, _file("Like cp1250 or shift_jis.")] = None,
) -> Reading:
    return Reading(decimal=decimal, encoding=encoding)


def _network_reading(
    text: Annotated[Reading, Group(_text_reading)],
    directed: Annotated[
        bool | None, _file("Whether each link is one direction.", "--directed/--undirected")
    ] = None,
    coordinates: Annotated[Coordinates | None, _file("What x and y are.")] = None,
    length_field: Annotated[str | None, _file("The field that holds a link's length.")] = None,
    length_unit: Annotated[LengthUnit | None, _file("Of lengths that name none.")] = None,
    add_missing_nodes: Annotated[
        bool, _file("Add nodes that only links name.", "--add-missing-nodes")
    ] = False,
    layer: Annotated[
        str | None, _file("The layer or sheet of links.", "--layer", "--sheet")
    ] = None,
    columns: Annotated[str | None, _file("A list's columns, like source,target,length.")] = None,
) -> Reading:
    return replace(
        text,
        directed=directed,
        coordinates=coordinates,
        length_field=length_field,
        length_unit=length_unit,
        add_missing_nodes=add_missing_nodes,
        layer=layer,
        columns=options.listed(str, columns, "--columns"),
    )


@dataclass(frozen=True)
class NetworkLoader:
    equipment: Equipment
    reading: Reading

    def load(self, source: str, *, quietly: bool = False) -> LoadedNetwork:
        loaded = read_network(source, self.equipment, self.reading)
        _report(source, [] if quietly else loaded.notes)
        return loaded

    def with_wavelengths(self, count: int | None) -> "NetworkLoader":
        return replace(self, equipment=replace(self.equipment, wavelengths=count))


def _loader_but_wavelengths(
    reading: Annotated[Reading, Group(_network_reading)],
    transceivers: Annotated[int | None, _equipment("Pairs a node.", min=0)] = None,
    fibers: Annotated[int | None, _equipment("In each direction.", min=1)] = None,
    capacity: Annotated[int | None, _equipment("Units a wavelength.", min=1)] = None,
    unit_gbps: Annotated[float | None, _equipment("What a unit is.")] = None,
    conversion: Annotated[str | None, _equipment("none, full or limited:RANGE.")] = None,
    converter: Annotated[
        list[str] | None, _equipment("Convert only here. Repeat it for more.", metavar="NODE")
    ] = None,
) -> NetworkLoader:
    equipment = Equipment(
        transceivers=transceivers,
        fibers=fibers,
        capacity=capacity,
        unit_gbps=unit_gbps,
        conversion=conversion,
        converters=converter or (),
    )
    return NetworkLoader(equipment, reading)


LoaderButWavelengths = Annotated[NetworkLoader, Group(_loader_but_wavelengths)]


def _loader(
    *,
    wavelengths: Annotated[int | None, _equipment("A fiber.", min=1)] = None,
    rest: LoaderButWavelengths,
) -> NetworkLoader:
    return rest.with_wavelengths(wavelengths)


Loader = Annotated[NetworkLoader, Group(_loader)]
Network = Annotated[str, Option(help=NETWORK_HELP)]


@dataclass(frozen=True)
class DemandLoader:
    reading: Reading
    choices: DemandReading

    def load(self, source: str, network: LoadedNetwork, *, as_shares: bool = False) -> list[Demand]:
        demands, notes = read_demands(source, network, self.reading, self.choices, as_shares)
        _report(source, notes)
        return demands


def _demand_loader(
    text: Annotated[Reading, Group(_text_reading)],
    demand_unit: Annotated[DemandUnit | None, _file("Of amounts that name none.")] = None,
    demand_sheet: Annotated[str | None, _file("The sheet or layer of demands.")] = None,
    demand_columns: Annotated[
        str | None, _file("A list's columns, like source,destination,gbps.")
    ] = None,
    both_ways: Annotated[bool, _file("Make every demand bidirectional.", "--both-ways")] = False,
    skip_unknown_nodes: Annotated[
        bool, _file("Drop demands for nodes that the network lacks.", "--skip-unknown-nodes")
    ] = False,
) -> DemandLoader:
    columns = options.listed(str, demand_columns, "--demand-columns")
    return DemandLoader(
        replace(text, layer=demand_sheet, columns=columns),
        DemandReading(unit=demand_unit, both_ways=both_ways, skip_unknown_nodes=skip_unknown_nodes),
    )


Demands = Annotated[DemandLoader, Group(_demand_loader)]


@dataclass(frozen=True)
class TrafficOptions:
    rates: str
    mix: str | None
    demands: str | None
    loader: DemandLoader

    @property
    def is_default(self) -> bool:
        return (self.rates, self.mix, self.demands) == (options.DEFAULT_RATES, None, None)

    def model(self, load: float, network: LoadedNetwork) -> TrafficModel:
        matrix = None
        if self.demands is not None:
            matrix = []
            for demand in self.loader.load(self.demands, network, as_shares=True):
                matrix.append((demand.source, demand.destination, demand.weight))
                if demand.bidirectional:
                    matrix.append((demand.destination, demand.source, demand.weight))
        rates = options.listed(int, self.rates, "--rates")
        mix = options.listed(float, self.mix, "--mix") or None
        with options.bad_values_as_input():
            model = TrafficModel(load, rates, mix=mix, matrix=matrix)
            model.check_fits(network.document)
        return model


def _traffic(
    loader: Demands,
    rates: Annotated[
        str, Option(help="The bandwidths that are asked for, in grooming units.")
    ] = options.DEFAULT_RATES,
    mix: Annotated[
        str | None,
        Option(help="How often each rate is asked for, like 1,1,2.", show_default="as 1/rate"),
    ] = None,
    demands: Annotated[
        str | None,
        Option(metavar="FILE", help="Choose pairs of nodes by these.", show_default="uniformly"),
    ] = None,
) -> TrafficOptions:
    return TrafficOptions(rates, mix, demands, loader)


Traffic = Annotated[TrafficOptions, Group(_traffic)]


def _report(source: str, notes: list[str]) -> None:
    for line in notes:
        note(f"note: {source}: {line}")
