"""Which network to load, how to read its file, and how to equip it."""

from dataclasses import dataclass, replace
from typing import Annotated

from typer import Option

from lbag.cli.options.common import comma_separated
from lbag.cli.options.groups import Group, panel
from lbag.cli.options.reading import TextFlags, file_flag, print_notes
from lbag.formats.networks.equipment import Equipment, GridName
from lbag.formats.networks.loading import LoadedNetwork, read_network
from lbag.formats.reading import Coordinates, LengthUnit, Reading

NETWORK_HELP = "nsf, europe22, europe22-flex, topohub:GROUP/NAME, or a file in any known format."

_equipment_flag = panel("Equipment, in place of the network's own")


def _network_reading(
    text: TextFlags,
    directed: Annotated[
        bool | None,
        file_flag(
            "Whether each entry in the file is one direction, or a two-way link.",
            "--directed/--undirected",
        ),
    ] = None,
    coordinates: Annotated[
        Coordinates | None,
        file_flag("Whether a node's x and y are a place on the globe or in a drawing."),
    ] = None,
    length_field: Annotated[str | None, file_flag("The field that holds a link's length.")] = None,
    length_unit: Annotated[
        LengthUnit | None, file_flag("The unit of lengths for which the file gives none.")
    ] = None,
    add_missing_nodes: Annotated[
        bool,
        file_flag(
            "Add any node that a link names but the list of nodes lacks.", "--add-missing-nodes"
        ),
    ] = False,
    layer: Annotated[
        str | None, file_flag("Which layer or sheet holds the links.", "--layer", "--sheet")
    ] = None,
    columns: Annotated[
        str | None, file_flag("What the columns of links are, in order, like source,target,length.")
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
        loaded = self.read(source, with_progress=not quietly)
        print_notes(source, [] if quietly else loaded.notes)
        return loaded

    def read(self, source: str, *, with_progress: bool) -> LoadedNetwork:
        """Its notes are left to the caller."""
        if not with_progress or self.equipment.gnpy_equipment is None:
            return read_network(source, self.equipment, self.reading)
        from lbag.cli.progress import showing_progress  # Slow to import, and only GNPy needs it.

        return read_network(source, self.equipment, self.reading, showing_progress)

    def with_wavelengths(self, count: int | None) -> "NetworkLoader":
        return replace(self, equipment=replace(self.equipment, wavelengths=count))


def _loader(
    *,
    wavelengths: Annotated[
        int | None,
        _equipment_flag(
            "How many wavelengths each fiber has. On a flex grid, how many slots.", min=1
        ),
    ] = None,
    reading: Annotated[Reading, Group(_network_reading)],
    transceivers: Annotated[
        int | None, _equipment_flag("How many transceivers each node has.", min=0)
    ] = None,
    fibers: Annotated[
        int | None, _equipment_flag("How many fibers each link has in each direction.", min=1)
    ] = None,
    capacity: Annotated[
        int | None, _equipment_flag("How many grooming units one wavelength carries.", min=1)
    ] = None,
    unit_gbps: Annotated[
        float | None, _equipment_flag("The size of one grooming unit, in Gb/s.")
    ] = None,
    conversion: Annotated[
        str | None,
        _equipment_flag("Whether nodes can change a wavelength: none, full or limited:RANGE."),
    ] = None,
    converter: Annotated[
        list[str] | None,
        _equipment_flag("Give --conversion only to this node. Repeat it for more.", metavar="NODE"),
    ] = None,
    duplex: Annotated[
        bool, _equipment_flag("Make every lightpath and connection run both ways.", "--duplex")
    ] = False,
    grid: Annotated[
        GridName | None,
        _equipment_flag("Cut the C band into 40 channels, 96 channels, or 384 slots of 12.5 GHz."),
    ] = None,
    channel_rate: Annotated[
        str | None, _equipment_flag("What one wavelength carries, like 100G.", metavar="RATE")
    ] = None,
    modes: Annotated[
        str | None,
        _equipment_flag(
            "A file of transceiver modes, each with its rate, width and reach. "
            "Or patterns over the network's modes and the catalog's, like '400G*' or 'openzr/*'.",
            metavar="FILE_OR_PATTERNS",
        ),
    ] = None,
    gnpy_equipment: Annotated[
        str | None,
        _equipment_flag(
            "Have GNPy compute each link's signal quality, with this equipment file and its modes. "
            "'default' is GNPy's own file.",
            metavar="FILE",
        ),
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
        duplex=duplex or None,
        grid=grid,
        channel_rate=channel_rate,
        modes=modes,
        gnpy_equipment=gnpy_equipment,
    )
    return NetworkLoader(equipment, reading)


NetworkFlag = Annotated[str, Option(help=NETWORK_HELP)]
NetworkFileFlags = Annotated[NetworkLoader, Group(_loader)]
NetworkFileFlagsWithoutWavelengths = Annotated[NetworkLoader, Group(_loader, without="wavelengths")]
