"""`lbag sweep` and `lbag reproduce`"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Annotated, Literal

from typer import Option, Typer

from lbag.cli import inputs, options
from lbag.cli.groups import grouped
from lbag.cli.output import note, print_json, print_table
from lbag.cli.progress import showing_progress
from lbag.engine.options import Defaults
from lbag.errors import InvalidInput, MissingExtra
from lbag.grooming.policies import LR, Policy
from lbag.grooming.searches import CGSP, Algorithm
from lbag.simulation import claims, paper
from lbag.simulation.curves import curves_of, mean, namer
from lbag.simulation.plots import Chart, sweep_charts
from lbag.simulation.scenario import Row, Scenario
from lbag.simulation.sweep import Sweep

_GRID = "The grid: each takes a list, with commas"
_FIRST_GUESS_ERLANGS = 500.0

Out = Annotated[
    Path, Option(help="The folder for results. Runs that it has already are not repeated.")
]
Workers = Annotated[int | None, Option(min=1, help="Local processes.", show_default="every core")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]

commands = Typer()


@commands.command()
@grouped
def sweep(
    *,
    network: inputs.Network = "nsf",
    loads: Annotated[
        str | None, Option("--loads", "--load", help="In Erlangs.", rich_help_panel=_GRID)
    ] = None,
    policies: Annotated[
        str, Option("--policies", "--policy", rich_help_panel=_GRID)
    ] = Defaults.policy,
    algorithms: Annotated[
        str, Option("--algorithms", "--algorithm", rich_help_panel=_GRID)
    ] = Defaults.algorithm,
    k: Annotated[str | None, Option("--k", help="For cgsp.", rich_help_panel=_GRID)] = None,
    wavelengths: Annotated[str | None, Option(rich_help_panel=_GRID)] = None,
    seeds: Annotated[str, Option("--seeds", "--seed", rich_help_panel=_GRID)] = "0",
    target_tbp: Annotated[
        float | None,
        Option(help="In place of --loads: find the load with this blocking, like 0.01."),
    ] = None,
    requests: options.Requests = 100_000,
    warmup: Annotated[int | None, Option(min=0, show_default="5 times the load")] = None,
    traffic: inputs.Traffic,
    reoptimize_every: options.ReoptimizeEvery = None,
    alpha: options.Alpha = None,
    dpp: options.Dpp = None,
    assignment: options.Assignment = None,
    loader: inputs.LoaderButWavelengths,
    out: Out = Path("sweep"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    json: options.Json = False,
) -> None:
    """Simulate every combination, and write CSV, JSON and plots."""
    if (loads is None) == (target_tbp is None):
        raise InvalidInput("", "give either --loads, like 700,900,1100, or --target-tbp, like 0.01")
    if target_tbp is not None and not 0 < target_tbp < 1:
        raise InvalidInput("--target-tbp", f"must be a fraction between 0 and 1, not {target_tbp}")
    counts = options.listed(int, wavelengths, "--wavelengths")
    loaded = loader.with_wavelengths(counts[0] if counts else None).load(network)
    documents = [loaded.document]
    documents += (
        loader.with_wavelengths(n).load(network, quietly=True).document for n in counts[1:]
    )
    model = traffic.model(_FIRST_GUESS_ERLANGS, loaded)
    with options.bad_values_as_input():
        models = [replace(model, load=load) for load in options.listed(float, loads, "--loads")]
    grid = product(
        documents,
        _policies(policies, alpha),
        _algorithms(algorithms, k, dpp),
        models or [model],
        options.listed(int, seeds, "--seeds"),
    )
    scenarios = [
        Scenario(
            document,
            model,
            requests,
            warmup,
            seed,
            policy,
            algorithm,
            assignment or Defaults.assignment,
            target_tbp,
            reoptimize_every,
        )
        for document, policy, algorithm, model, seed in grid
    ]
    rows = _run(Sweep(out, workers, scheduler), scenarios)
    _save(sweep_charts(rows), out)
    if json:
        print_json(rows)
    else:
        _print_means(rows)


@commands.command()
def reproduce(
    quick: Annotated[
        bool, Option("--quick", help=f"{paper.QUICK_REQUESTS:,} requests a run.")
    ] = False,
    requests: Annotated[
        int | None, Option(min=1, show_default=f"{paper.REQUESTS:,}, as in the paper")
    ] = None,
    network: Annotated[Literal["nsf", "europe22"] | None, Option(show_default="both")] = None,
    out: Out = Path("reproduce"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    json: options.Json = False,
) -> None:
    """Redo the paper's Figures 10 to 16, and say which of its claims hold."""
    if quick and requests:
        raise InvalidInput("", "give either --quick or --requests")
    requests = requests or (paper.QUICK_REQUESTS if quick else paper.REQUESTS)
    networks = [network] if network else list(paper.LOADS)
    rows = _run(Sweep(out, workers, scheduler), list(paper.scenarios(requests, networks)))
    results = [paper.Results(name, rows) for name in networks]
    _save({f"figure{number}.png": chart for number, chart in paper.figures(results).items()}, out)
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


def _policies(names: str, alpha: float | None) -> list[Policy]:
    listed = options.listed(str, names, "--policies")
    if alpha is not None and LR.name not in listed:
        raise InvalidInput("--alpha", "only policy 'lr' takes it")
    return [Defaults().policy_for(name, alpha if name == LR.name else None) for name in listed]


def _algorithms(names: str, ks: str | None, dpp: bool | None) -> list[Algorithm]:
    listed, defaults = options.listed(str, names, "--algorithms"), Defaults()
    if (ks, dpp) != (None, None) and CGSP.name not in listed:
        raise InvalidInput("--k" if ks else "--dpp", "only algorithm 'cgsp' takes it")
    cgsp = [
        defaults.algorithm_for(CGSP.name, k, dpp)
        for k in options.listed(int, ks, "--k") or [CGSP.k]
    ]
    return [
        algorithm
        for name in listed
        for algorithm in (cgsp if name == CGSP.name else [defaults.algorithm_for(name, None, None)])
    ]


def _run(sweep: Sweep, scenarios: Sequence[Scenario]) -> list[Row]:
    try:
        with showing_progress(len(scenarios), "runs") as show:
            rows = sweep.run(scenarios, lambda done: show(done, ""))
    except KeyboardInterrupt:
        note("Stopped. Run the same command again to resume.")
        raise
    note(f"The results are in {sweep.folder}")
    return rows


def _save(charts: Mapping[str, Chart], folder: Path) -> None:
    try:
        for name, chart in charts.items():
            chart.save(folder / name)
    except MissingExtra as error:
        note(f"There are no plots: {error}")


def _print_means(rows: Sequence[Row]) -> None:
    """One line for all the seeds of a setting."""
    by_rate = sorted(
        {name for row in rows for name in row if name.startswith("blocking_")},
        key=lambda n: (len(n), n),
    )
    x = "load" if rows[0]["target_tbp"] is None else "target_tbp"
    print_table(
        [
            "Setting",
            ">Load",
            ">TBP",
            *(f">Rate {name.removeprefix('blocking_')}" for name in by_rate),
        ],
        (
            (
                name,
                f"{mean(seeds, 'load'):,.1f}",
                *(f"{mean(seeds, column):.3%}" for column in ("tbp", *by_rate)),
            )
            for name, curve in curves_of(rows, x, namer(rows, x)).items()
            for seeds in curve.values()
        ),
    )
