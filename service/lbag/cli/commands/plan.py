"""`lbag plan`"""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from lbag.cli.cut_ranking import ranked_cuts
from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag, Workers
from lbag.cli.options.demands import DemandFileFlags
from lbag.cli.options.groups import grouped
from lbag.cli.options.labels import label_option, read_labels
from lbag.cli.options.request import RequestFlags
from lbag.cli.options.state import StateFlags
from lbag.cli.output import note, print_json
from lbag.cli.plan_report.page import page_of
from lbag.cli.plan_report.terminal import print_plan
from lbag.cli.progress import showing_progress
from lbag.dimensioning.findings import CapacityPlan
from lbag.dimensioning.forecast import Forecast
from lbag.dimensioning.orders import orders_of
from lbag.dimensioning.planner import plan_capacity
from lbag.errors import InvalidInput
from lbag.formats.demands.writing import fits_in_a_table, write_demands
from lbag.formats.networks.loading import LoadedNetwork

commands = Typer()


@commands.command()
@grouped
def plan(
    *,
    file: Annotated[
        str, Argument(metavar="DEMANDS", help="Any file that `lbag connect --from` takes.")
    ],
    report: Annotated[
        Path | None,
        Option(metavar="FILE.html", help="Also write a page with the map and the worst cuts."),
    ] = None,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE.csv",
            help="Save the demands in the plan's order, for `lbag connect --from`.",
        ),
    ] = None,
    orders: Annotated[
        int, Option(min=1, max=1000, help="How many orders to try. The first is the file's own.")
    ] = 8,
    seed: Annotated[int, Option(help="For the orders that are shuffled.")] = 0,
    id: Annotated[str | None, Option(help="The start of every id.")] = None,
    label: Annotated[list[str] | None, label_option("Give each demand this label.")] = None,
    pinned: Annotated[
        bool, Option("--pinned", help="The demands are never rerouted, so a cut loses them.")
    ] = False,
    asked: RequestFlags,
    loader: DemandFileFlags,
    source: StateFlags,
    workers: Workers = None,
    json: JsonFlag = False,
) -> None:
    """Find what to buy to carry a file of demands, and what would still block. Nothing changes."""
    _check_outputs({"--report": report, "--output": output}, [Path(file), source.snapshot])
    today = source.engine()
    network = today.network
    demands = loader.load(file, LoadedNetwork(network), with_constraints=True)
    if output and not all(map(fits_in_a_table, demands)):
        raise InvalidInput(
            "--output",
            "a table cannot hold these demands' own constraints; "
            "with --orders 1, the plan is for the file as it is",
        )
    options = {**asked, "labels": read_labels(label) or None, "pinned": pinned or None}
    forecast = Forecast.of(today, demands, options, id)
    to_try = orders_of(forecast, orders, seed)
    # The last step is to take away the transceivers that the best orders can do without.
    with showing_progress(len(to_try) + 1, "steps") as show:
        found, planned = plan_capacity(today, forecast, to_try, show)
    _check_the_options(found)

    notation = Notation.of(network)
    if json:
        print_json(found)
    else:
        print_plan(found, notation)
    if output:
        by_id = dict(zip(forecast.ids, demands, strict=True))
        write_demands(output, ((demand.id, by_id[demand.id]) for demand in found.demands))
        note(f"Wrote {output}")
    if report:
        page = page_of(found, today, ranked_cuts(planned, workers), Path(file).name, options)
        report.write_text(page, encoding="utf-8", errors="replace")
        note(f"Wrote {report}")


def _check_the_options(found: CapacityPlan) -> None:
    """A fault that every demand has is no finding, but a mistake such as a misspelled link."""
    first = found.demands[0]
    if all((demand.status, demand.detail) == ("refused", first.detail) for demand in found.demands):
        raise InvalidInput("", first.detail or "")


def _check_outputs(outputs: dict[str, Path | None], inputs: list[Path | None]) -> None:
    """Before the search, which can take minutes."""
    taken = {path.resolve() for path in inputs if path}
    for option, path in outputs.items():
        if path is None:
            continue
        if path.resolve() in taken:
            raise InvalidInput(option, f"it would overwrite {path}, which this command also uses")
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InvalidInput(option, f"cannot write to {path}")
        taken.add(path.resolve())
