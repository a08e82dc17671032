"""Which network to load, how to read its file, and how to equip it."""

from dataclasses import dataclass, replace
from typing import Annotated

from typer import Option

from lbag.cli.options.common import comma_separated
from lbag.cli.options.groups import Group, panel
from lbag.cli.options.reading import TextFlags, file_flag, print_notes
from lbag.formats.networks.equipment import Equipment
from lbag.formats.networks.loading import LoadedNetwork, read_network
from lbag.formats.reading import Coordinates, LengthUnit, Reading

NETWORK_HELP = "nsf, europe22, topohub:GROUP/NAME, or a file in any known format."

_equipment_flag = panel("Equipment, in place of the network's own")


def _network_reading(
    text: TextFlags,
    directed: Annotated[
        bool | None, file_flag("Whether each link is one direction.", "--directed/--undirected")
    ] = None,
    coordinates: Annotated[Coordinates | None, file_flag("What x and y are.")] = None,
    length_field: Annotated[str | None, file_flag("The field that holds a link's length.")] = None,
    length_unit: Annotated[LengthUnit | None, file_flag("Of lengths that name none.")] = None,
    add_missing_nodes: Annotated[
        bool, file_flag("Add nodes that only links name.", "--add-missing-nodes")
    ] = False,
    layer: Annotated[
        str | None, file_flag("The layer or sheet of links.", "--layer", "--sheet")
    ] = None,
    columns: Annotated[
        str | None, file_flag("A list's columns, like source,target,length.")
    ] = None,
) -> Reading:
    return replace(
        text,
        directed=directed,
        coordinates=coordinates,
        length_field=length_field,
        length_unit=length_unit,
        add_missing_nodes=add_missing_nodes,
        layer=layer,
        columns=comma_separated(str, columns, "--columns"),
    )


@dataclass(frozen=True)
class NetworkLoader:
    equipment: Equipment
    reading: Reading

    def load(self, source: str, *, quietly: bool = False) -> LoadedNetwork:
        loaded = read_network(source, self.equipment, self.reading)
        print_notes(source, [] if quietly else loaded.notes)
        return loaded

    def with_wavelengths(self, count: int | None) -> "NetworkLoader":
        return replace(self, equipment=replace(self.equipment, wavelengths=count))


def _loader(
    *,
    wavelengths: Annotated[int | None, _equipment_flag("A fiber.", min=1)] = None,
    reading: Annotated[Reading, Group(_network_reading)],
    transceivers: Annotated[int | None, _equipment_flag("Pairs a node.", min=0)] = None,
    fibers: Annotated[int | None, _equipment_flag("In each direction.", min=1)] = None,
    capacity: Annotated[int | None, _equipment_flag("Units a wavelength.", min=1)] = None,
    unit_gbps: Annotated[float | None, _equipment_flag("What a unit is.")] = None,
    conversion: Annotated[str | None, _equipment_flag("none, full or limited:RANGE.")] = None,
    converter: Annotated[
        list[str] | None, _equipment_flag("Convert only here. Repeat it for more.", metavar="NODE")
    ] = None,
) -> NetworkLoader:
    equipment = Equipment(
        wavelengths=wavelengths,
        transceivers=transceivers,
        fibers=fibers,
        capacity=capacity,
        unit_gbps=unit_gbps,
        conversion=conversion,
        converters=converter or (),
    )
    return NetworkLoader(equipment, reading)


NetworkFlag = Annotated[str, Option(help=NETWORK_HELP)]
NetworkFileFlags = Annotated[NetworkLoader, Group(_loader)]
NetworkFileFlagsWithoutWavelengths = Annotated[NetworkLoader, Group(_loader, without="wavelengths")]
