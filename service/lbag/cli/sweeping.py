"""What `lbag sweep` and `lbag reproduce` share: running many simulations into a folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated

from typer import Option

from lbag.cli.output import note
from lbag.cli.progress import showing_progress
from lbag.errors import MissingExtra
from lbag.simulation.plots import Chart
from lbag.simulation.scenario import Row, Scenario
from lbag.simulation.sweep import Sweep

Out = Annotated[
    Path, Option(help="The folder for results. Runs that it has already are not repeated.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]


def run_sweep(sweep: Sweep, scenarios: Sequence[Scenario]) -> list[Row]:
    try:
        with showing_progress(len(scenarios), "runs") as show:
            rows = sweep.run(scenarios, lambda done: show(done, ""))
    except KeyboardInterrupt:
        note("Stopped. Run the same command again to resume.")
        raise
    note(f"The results are in {sweep.folder}")
    return rows


def save_charts(charts: Mapping[str, Chart], folder: Path) -> None:
    try:
        for name, chart in charts.items():
            chart.save(folder / name)
    except MissingExtra as error:
        note(f"There are no plots: {error}")
