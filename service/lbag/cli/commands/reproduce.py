"""`lbag reproduce`"""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option, Typer

from lbag.cli.options.common import JsonFlag
from lbag.cli.output import print_json, print_table
from lbag.cli.sweeping import Out, Scheduler, Workers, run_sweep, save_charts
from lbag.errors import InvalidInput
from lbag.simulation.paper import claims, experiments
from lbag.simulation.paper.figures import figures
from lbag.simulation.paper.results import Results
from lbag.simulation.sweep import Sweep

commands = Typer()


@commands.command()
def reproduce(
    quick: Annotated[
        bool, Option("--quick", help=f"{experiments.QUICK_REQUESTS:,} requests a run.")
    ] = False,
    requests: Annotated[
        int | None, Option(min=1, show_default=f"{experiments.REQUESTS:,}, as in the paper")
    ] = None,
    network: Annotated[Literal["nsf", "europe22"] | None, Option(show_default="both")] = None,
    out: Out = Path("reproduce"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    json: JsonFlag = False,
) -> None:
    """Redo the paper's Figures 10 to 16, and say which of its claims hold."""
    if quick and requests:
        raise InvalidInput("", "give either --quick or --requests")
    requests = requests or (experiments.QUICK_REQUESTS if quick else experiments.REQUESTS)
    networks = [network] if network else list(experiments.LOADS)
    rows = run_sweep(
        Sweep(out, workers, scheduler), list(experiments.scenarios(requests, networks))
    )
    results = [Results(name, rows) for name in networks]
    save_charts({f"figure{number}.png": chart for number, chart in figures(results).items()}, out)
    verdicts = claims.verdicts(results)
    if json:
        print_json({"claims": verdicts, "runs": rows})
    else:
        print_table(
            [">Figure", "Network", "The paper says", "Holds", "Measured"],
            (
                (v.figure, v.network, v.claim, "yes" if v.holds else "no", v.measured)
                for v in verdicts
            ),
        )
