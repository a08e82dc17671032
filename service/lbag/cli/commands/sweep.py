"""`lbag sweep`"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from lbag.cli.code_loader import CodeLoader
from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag, Workers, bad_values_as_input, comma_separated
from lbag.cli.options.groups import grouped
from lbag.cli.options.network import NetworkFileFlagsWithoutWavelengths, NetworkFlag
from lbag.cli.options.routing import K_HELP, AlphaFlag, DppFlag
from lbag.cli.options.traffic import (
    ReoptimizeEveryFlag,
    RequestsFlag,
    RequirementFlags,
    TrafficFlags,
)
from lbag.cli.output import print_json
from lbag.cli.sweeping import Out, Scheduler, run_sweep, save_charts
from lbag.cli.tables import print_table
from lbag.engine.defaults import Defaults, usual_assignment
from lbag.errors import InvalidInput
from lbag.grooming.plain_request import DEFAULT_POLICY
from lbag.grooming.policies import LR, Policy
from lbag.grooming.searches import CGSP, Algorithm
from lbag.simulation.curves import curves_of, mean, namer
from lbag.simulation.plots import sweep_charts
from lbag.simulation.scenario import Row, Scenario
from lbag.simulation.sweep import Sweep

_GRID = "What to combine: each takes a list, with commas"
_OR_OWN = "built-in ones, or your own as file.py:name or module:name."
_FIRST_GUESS_ERLANGS = 500.0

commands = Typer()


@commands.command()
@grouped
def sweep(
    *,
    network: NetworkFlag = "nsf",
    loads: Annotated[
        str | None,
        Option(
            "--loads",
            "--load",
            help="Loads offered to the whole network, in Erlangs.",
            rich_help_panel=_GRID,
        ),
    ] = None,
    policies: Annotated[
        str,
        Option(
            "--policies", "--policy", help=f"Grooming policies: {_OR_OWN}", rich_help_panel=_GRID
        ),
    ] = DEFAULT_POLICY.name,
    algorithms: Annotated[
        str,
        Option(
            "--algorithms",
            "--algorithm",
            help="Path search algorithms: exact, cgsp, layered or overlay.",
            rich_help_panel=_GRID,
        ),
    ] = Defaults.algorithm,
    k: Annotated[str | None, Option("--k", help=K_HELP, rich_help_panel=_GRID)] = None,
    assignments: Annotated[
        str | None,
        Option(
            "--assignments",
            "--assignment",
            help=f"Ways to pick a wavelength: {_OR_OWN}",
            rich_help_panel=_GRID,
            show_default="first-fit, or least-loss on a flex grid",
        ),
    ] = None,
    wavelengths: Annotated[
        str | None,
        Option(help="Numbers of wavelengths, or slots, on each fiber.", rich_help_panel=_GRID),
    ] = None,
    seeds: Annotated[
        str,
        Option(
            "--seeds",
            "--seed",
            help="Random seeds. The table shows the mean over them.",
            rich_help_panel=_GRID,
        ),
    ] = "0",
    target_tbp: Annotated[
        float | None,
        Option(help="In place of --loads: find the load with this blocking, like 0.01."),
    ] = None,
    requests: RequestsFlag = 100_000,
    warmup: Annotated[
        int | None,
        Option(
            min=0,
            help="How many requests to make before counting.",
            show_default="5 times the load",
        ),
    ] = None,
    traffic: TrafficFlags,
    requirements: RequirementFlags,
    reoptimize_every: ReoptimizeEveryFlag = None,
    alpha: AlphaFlag = None,
    dpp: DppFlag = None,
    loader: NetworkFileFlagsWithoutWavelengths,
    out: Out = Path("sweep"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    json: JsonFlag = False,
) -> None:
    """Simulate every combination, and write CSV, JSON and plots."""
    if (loads is None) == (target_tbp is None):
        raise InvalidInput("", "give either --loads, like 700,900,1100, or --target-tbp, like 0.01")
    if target_tbp is not None and not 0 < target_tbp < 1:
        raise InvalidInput("--target-tbp", f"must be a fraction between 0 and 1, not {target_tbp}")
    counts = comma_separated(int, wavelengths, "--wavelengths")
    loaded = loader.with_wavelengths(counts[0] if counts else None).load(network)
    documents = [loaded.document]
    documents += (
        loader.with_wavelengths(n).load(network, quietly=True).document for n in counts[1:]
    )
    model = traffic.model(_FIRST_GUESS_ERLANGS, loaded)
    with bad_values_as_input():
        models = [replace(model, load=load) for load in comma_separated(float, loads, "--loads")]
    code = CodeLoader()
    grid = product(
        documents,
        _policies(policies, alpha, code),
        _algorithms(algorithms, k, dpp),
        map(
            code.assignment,
            comma_separated(str, assignments, "--assignments") or [usual_assignment(documents[0])],
        ),
        models or [model],
        comma_separated(int, seeds, "--seeds"),
    )
    code_digest = code.share_with_workers()
    scenarios = [
        Scenario(
            document,
            model,
            requests,
            warmup,
            seed,
            policy,
            algorithm,
            assignment,
            target_tbp,
            reoptimize_every,
            code_digest=code_digest,
            **requirements,
        )
        for document, policy, algorithm, assignment, model, seed in grid
    ]
    rows = run_sweep(Sweep(out, workers, scheduler), scenarios)
    save_charts(sweep_charts(rows), out)
    if json:
        print_json(rows)
    else:
        _print_means(rows, Notation.of(documents[0]))


def _policies(names: str, alpha: float | None, code: CodeLoader) -> list[Policy]:
    listed = comma_separated(str, names, "--policies")
    if alpha is not None and LR.name not in listed:
        raise InvalidInput("--alpha", "only policy 'lr' takes it")
    return [
        Defaults().policy_for(code.policy(name), alpha if name == LR.name else None)
        for name in listed
    ]


def _algorithms(names: str, ks: str | None, dpp: bool | None) -> list[Algorithm]:
    listed, defaults = comma_separated(str, names, "--algorithms"), Defaults()
    if (ks, dpp) != (None, None) and CGSP.name not in listed:
        raise InvalidInput("--k" if ks else "--dpp", "only algorithm 'cgsp' takes it")
    cgsp = [
        defaults.algorithm_for(CGSP.name, k, dpp)
        for k in comma_separated(int, ks, "--k") or [CGSP.k]
    ]
    return [
        algorithm
        for name in listed
        for algorithm in (cgsp if name == CGSP.name else [defaults.algorithm_for(name, None, None)])
    ]


def _print_means(rows: Sequence[Row], notation: Notation) -> None:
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
            *(
                ">" + notation.rate(int(name.removeprefix("blocking_")), "Rate {}")
                for name in by_rate
            ),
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
