"""`lbag simulate`"""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

from typer import Option, Typer

from lbag.cli.code_loader import CodeLoader
from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag
from lbag.cli.options.groups import grouped
from lbag.cli.options.network import NetworkFileFlags, NetworkFlag
from lbag.cli.options.routing import (
    ASSIGNMENT_HELP,
    AlgorithmFlag,
    AlphaFlag,
    DppFlag,
    KFlag,
    built_in_or_own,
)
from lbag.cli.options.traffic import (
    LOAD,
    REQUESTS,
    ReoptimizeEveryFlag,
    RequirementFlags,
    SeedFlag,
    TrafficFlags,
    WarmupFlag,
)
from lbag.cli.output import note, print_blocking_by_rate, print_json
from lbag.cli.progress import showing_progress
from lbag.cli.tables import print_table
from lbag.engine.defaults import Defaults
from lbag.errors import InvalidInput
from lbag.formats.demands.traces import read_trace, recording
from lbag.simulation import simulator
from lbag.simulation.scenario import FILLING_HOLDING_TIMES
from lbag.simulation.statistics import SimulationReport
from lbag_client.models import AssignmentName, PolicyName
from lbag_client.traffic import Arrival

commands = Typer()


@commands.command()
@grouped
def simulate(
    *,
    network: NetworkFlag = "nsf",
    load: Annotated[float | None, LOAD] = None,
    requests: Annotated[int | None, REQUESTS] = None,
    warmup: WarmupFlag = 0,
    seed: SeedFlag = 0,
    traffic: TrafficFlags,
    requirements: RequirementFlags,
    record: Annotated[Path | None, Option(help="Write the arrivals to this CSV file.")] = None,
    replay: Annotated[
        Path | None, Option(help="Take the arrivals from this file, not from --load.")
    ] = None,
    reoptimize_every: ReoptimizeEveryFlag = None,
    policy: Annotated[str | None, built_in_or_own(PolicyName, "The grooming policy")] = None,
    alpha: AlphaFlag = None,
    algorithm: AlgorithmFlag = None,
    k: KFlag = None,
    dpp: DppFlag = None,
    assignment: Annotated[str | None, built_in_or_own(AssignmentName, ASSIGNMENT_HELP)] = None,
    loader: NetworkFileFlags,
    json: JsonFlag = False,
) -> None:
    """Run the service's engine under random traffic, with no HTTP or database."""
    loaded = loader.load(network)
    document, defaults, code = loaded.document, Defaults(), CodeLoader()
    routing: dict[str, Any] = {
        "policy": defaults.policy_for(policy and code.policy(policy), alpha),
        "algorithm": defaults.algorithm_for(algorithm, k, dpp),
        "assignment": code.assignment(assignment),
    }

    arrivals: Iterable[Arrival]
    if replay is None:
        if load is None or requests is None:
            raise InvalidInput("", "give --load and --requests, or a trace to --replay")
        model = traffic.model(load, loaded)
        arrivals = model.arrivals([node.id for node in document.nodes], seed)
    else:
        if (load, seed, record) != (None, 0, None) or not traffic.is_default:
            raise InvalidInput(
                "--replay", "it takes no --load, --seed, --rates, --mix, --demands or --record"
            )
        # Counting also finds a bad row before the run.
        length = sum(1 for _ in read_trace(replay, document, loader.reading))
        requests = requests or max(1, length - warmup)
        if length < warmup + requests:
            raise InvalidInput(
                str(replay), f"has {length} arrivals, and the run needs {warmup + requests}"
            )
        arrivals = read_trace(replay, document, loader.reading)

    with ExitStack() as stack:
        if record:
            arrivals = stack.enter_context(recording(record, arrivals))
        show = stack.enter_context(showing_progress(warmup + requests, "requests"))
        report = simulator.simulate(
            document,
            arrivals,
            requests=requests,
            warmup=warmup,
            reoptimize_every=reoptimize_every,
            progress=lambda done: show(done, ""),
            **requirements,
            **routing,
        )
    if load and warmup < load and requests < 100 * load:
        enough = FILLING_HOLDING_TIMES * load
        note(f"The network started empty, which lowers the blocking; try --warmup {enough:.0f}.")
    if json:
        print_json(report)
    else:
        _print_report(report, Notation.of(document))


def _print_report(report: SimulationReport, notation: Notation) -> None:
    print(
        f"TBP {report.tbp:.3%} (95% interval {report.tbp_low:.3%} to {report.tbp_high:.3%}): "
        f"{report.blocked:,} of {report.requests:,} requests blocked\n"
    )
    print_blocking_by_rate(report.by_rate, notation)
    print()
    carried, unit = f"Carried {notation.bandwidth_header('bandwidth')}", notation.unit_gbps or 1
    measures = {
        carried: f"{report.carried_bandwidth * unit:,.0f}",
        f"{carried} times holding time": f"{report.carried_bandwidth_time * unit:,.0f}",
        f"{notation.spectrum_word.capitalize()} in use": f"{report.wavelength_use:.1%}",
        "Transmitters in use": f"{report.transmitter_use:.1%}",
        "Receivers in use": f"{report.receiver_use:.1%}",
        "Physical hops a connection": f"{report.mean_physical_hops:.2f}",
        "Lightpaths a connection": f"{report.mean_virtual_hops:.2f}",
        **({"Moves": f"{report.moves:,}"} if report.moves else {}),
        "CPU seconds": f"{report.cpu_seconds:.2f}",
        "Requests a second": f"{report.requests_per_second:,.0f}",
    }
    print_table(["Measure", ">Value"], measures.items())
