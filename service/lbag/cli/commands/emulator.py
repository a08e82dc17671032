"""`lbag emulator`"""

import asyncio
import signal
from typing import Annotated

from typer import Exit, Option, Typer

from lbag.cli.options.common import JsonFlag, bad_values_as_input
from lbag.cli.options.groups import grouped
from lbag.cli.options.routing import PolicyFlag
from lbag.cli.options.service import RETRIES_FOR_A_RESTART, ServiceFlags
from lbag.cli.options.traffic import HoldingSecondsFlag, LoadFlag, SeedFlag, TrafficFlags
from lbag.cli.output import note, print_json
from lbag.cli.progress import showing_progress
from lbag.cli.tables import print_table
from lbag.formats.networks.loading import LoadedNetwork
from lbag_client import AsyncClient
from lbag_client.emulator import Cuts, EmulatorReport, Signaling, run_emulator

_TIMEOUT_SECONDS = 10

commands = Typer()


@commands.command()
@grouped
def emulator(
    *,
    load: LoadFlag,
    requests: Annotated[int, Option(min=1, help="How many demands to set up.")],
    seed: SeedFlag = 0,
    traffic: TrafficFlags,
    holding_seconds: HoldingSecondsFlag = None,
    hop_delay_ms: Annotated[
        float, Option(help="How long a signaling message takes to cross a link.")
    ] = Signaling.hop_delay_ms,
    failure_rate: Annotated[
        float, Option(help="The share of set-ups that fail.")
    ] = Signaling.failure_rate,
    crankbacks: Annotated[
        int,
        Option(
            min=0, max=20, help="How many times to retry a failed set-up, around the link at fault."
        ),
    ] = Signaling.crankbacks,
    protected_share: Annotated[
        float, Option(help="The share of demands with a backup.")
    ] = Signaling.protected_share,
    cut_rate: Annotated[
        float, Option(help="How many links are cut in a mean holding time, on average.")
    ] = Cuts.rate,
    repair_time: Annotated[
        float, Option(help="How long a cut lasts on average, in mean holding times.")
    ] = Cuts.repair_time,
    hold_seconds: Annotated[
        float, Option(help="How long a reservation lasts.")
    ] = Signaling.hold_seconds,
    concurrency: Annotated[
        int, Option(min=1, max=64, help="How many set-ups may be under way at once.")
    ] = Signaling.concurrency,
    name: Annotated[
        str, Option(help="Give emulators that run together different names.")
    ] = Signaling.name,
    policy: PolicyFlag = None,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Act as a controller with its devices, and check all that the service tells it to do."""

    async def run() -> EmulatorReport:
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
        async with AsyncClient(
            service.urls,
            token=service.token,
            timeout=_TIMEOUT_SECONDS,
            retries=RETRIES_FOR_A_RESTART,
        ) as client:
            with showing_progress(requests, "demands") as show:
                return await run_emulator(
                    client,
                    model,
                    requests=requests,
                    seed=seed,
                    signaling=signaling,
                    cuts=cuts,
                    holding_seconds=holding_seconds,
                    stop=stop,
                    progress=lambda done: show(done, ""),
                    policy=policy,
                )

    with bad_values_as_input():
        signaling = Signaling(
            hop_delay_ms=hop_delay_ms,
            failure_rate=failure_rate,
            crankbacks=crankbacks,
            protected_share=protected_share,
            hold_seconds=hold_seconds,
            concurrency=concurrency,
            name=name,
        )
        cuts = Cuts(rate=cut_rate, repair_time=repair_time)
        with service.client() as first:  # A wrong address is told at once.
            model = traffic.model(load, LoadedNetwork(first.network()))
        report = asyncio.run(run())
    for fault in report.faults:
        note(f"fault: {fault}")
    if json:
        print_json(report)
    else:
        counts = ((name, value) for name, value in vars(report).items() if type(value) is int)
        print_table(["What", ">Count"], ((name.replace("_", " "), f"{n:,}") for name, n in counts))
    raise Exit(
        1 if report.faults or report.leaked else 128 + signal.SIGINT if report.interrupted else 0
    )
