"""How to read a file of demands."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

from lbag.cli.options.common import comma_separated
from lbag.cli.options.groups import Group
from lbag.cli.options.reading import TextFlags, file_flag, print_notes
from lbag.formats.reading import DemandReading, DemandUnit, Reading

if TYPE_CHECKING:
    from lbag.formats.demands.demand import Demand
    from lbag.formats.networks.loading import LoadedNetwork


@dataclass(frozen=True)
class DemandLoader:
    reading: Reading
    choices: DemandReading

    def load(
        self,
        source: str,
        network: "LoadedNetwork",
        *,
        as_shares: bool = False,
        with_constraints: bool = False,
    ) -> list["Demand"]:
        # `lbag connect` takes these options, and mostly reads no file.
        from lbag.formats.demands.loading import read_demands

        demands, notes = read_demands(
            source, network, self.reading, self.choices, as_shares, with_constraints
        )
        print_notes(source, notes)
        return demands


def _demand_loader(
    text: TextFlags,
    demand_unit: Annotated[
        DemandUnit | None, file_flag("The unit of amounts for which the file gives none.")
    ] = None,
    demand_sheet: Annotated[
        str | None, file_flag("Which sheet or layer holds the demands.")
    ] = None,
    demand_columns: Annotated[
        str | None,
        file_flag("What the columns of demands are, in order, like source,destination,gbps."),
    ] = None,
    both_ways: Annotated[
        bool, file_flag("Make every demand bidirectional.", "--both-ways")
    ] = False,
    skip_unknown_nodes: Annotated[
        bool, file_flag("Drop demands for nodes that the network lacks.", "--skip-unknown-nodes")
    ] = False,
) -> DemandLoader:
    columns = comma_separated(str, demand_columns, "--demand-columns")
    return DemandLoader(
        replace(text, layer=demand_sheet, columns=columns),
        DemandReading(unit=demand_unit, both_ways=both_ways, skip_unknown_nodes=skip_unknown_nodes),
    )


DemandFileFlags = Annotated[DemandLoader, Group(_demand_loader)]
