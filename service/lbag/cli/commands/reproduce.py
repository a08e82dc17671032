"""`lbag reproduce`"""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

from typer import Option, Typer

from lbag.cli.options.common import JsonFlag, Workers, comma_separated
from lbag.cli.output import print_json
from lbag.cli.sweeping import Out, Scheduler, run_sweep, save_charts
from lbag.cli.tables import print_table
from lbag.errors import InvalidInput
from lbag.simulation.paper import claims, experiments
from lbag.simulation.paper.figures import figures
from lbag.simulation.paper.results import Results
from lbag.simulation.statistics import Estimate
from lbag.simulation.sweep import Sweep

commands = Typer()


@commands.command()
def reproduce(
    quick: Annotated[
        bool,
        Option("--quick", help=f"Make only {experiments.QUICK_REQUESTS:,} requests in each run."),
    ] = False,
    requests: Annotated[
        int | None,
        Option(
            min=1,
            help="How many requests to make in each run.",
            show_default=f"{experiments.REQUESTS:,}",
        ),
    ] = None,
    seeds: Annotated[
        str, Option(help="Two or more random seeds, with commas. Every run is made once with each.")
    ] = ",".join(map(str, experiments.SEEDS)),
    network: Annotated[
        Literal["nsf", "europe22"] | None,
        Option(help="Run only on this one of the paper's networks.", show_default="both"),
    ] = None,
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
    scenarios = list(experiments.scenarios(requests, networks, _seeds(seeds)))
    rows = run_sweep(Sweep(out, workers, scheduler), scenarios)
    results = [Results(name, rows) for name in networks]
    save_charts(figures(results), out)
    verdicts = claims.verdicts(results)
    if json:
        print_json({"claims": verdicts, "runs": rows})
    else:
        print_table(
            [
                ">Figure",
                "Network",
                "The paper says",
                "Verdict",
                "Measured",
                "Change (95% interval)",
            ],
            (
                (v.figure, v.network, v.claim, v.verdict, v.measured, _changes(v.ratios))
                for v in verdicts
            ),
        )


def _seeds(text: str) -> list[int]:
    seeds = comma_separated(int, text, "--seeds")
    if len(seeds) < 2 or len(set(seeds)) < len(seeds) or min(seeds) < 0:
        raise InvalidInput(
            "--seeds",
            f"a confidence interval needs two or more seeds, all different and none negative, "
            f"like 1,2,3, not {text!r}",
        )
    return seeds


def _changes(ratios: Sequence[Estimate | None]) -> str:
    return ", ".join(
        f"{r.value - 1:+.1%} ± {r.high - r.value:.1%}" if r else "unknown" for r in ratios
    )
