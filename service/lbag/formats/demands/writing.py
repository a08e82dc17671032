"""Demands as a table that reads back as the same demands."""

from collections.abc import Iterable
from pathlib import Path

from lbag.formats.csv_output import writing_table
from lbag.formats.demands.demand import Demand


def fits_in_a_table(demand: Demand) -> bool:
    return not (any(demand.constraints.values()) or demand.diversity)


def write_demands(path: Path, demands: Iterable[tuple[str, Demand]]) -> None:
    """Each with its id."""
    header = "Id", "Source", "Destination", "Bandwidth", "Bidirectional"
    with writing_table(path, header) as write:
        for id, demand in demands:
            size = demand.rate or f"{demand.bandwidth} units"
            both_ways = "yes" if demand.bidirectional else "no"
            write((id, demand.source, demand.destination, size, both_ways))
