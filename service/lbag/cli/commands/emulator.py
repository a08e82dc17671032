"""`lbag emulator`"""

import asyncio
import signal
from dataclasses import dataclass
from functools import partial
from typing import Annotated

from typer import Exit, Option, Typer

from lbag.cli.options.common import JsonFlag, bad_values_as_input, comma_separated
from lbag.cli.options.groups import Group, grouped, panel
from lbag.cli.options.pcep import Transport, TransportFlags
from lbag.cli.options.routing import PolicyFlag
from lbag.cli.options.service import RETRIES_FOR_A_RESTART, ServiceFlags
from lbag.cli.options.traffic import HoldingSecondsFlag, LoadFlag, SeedFlag, TrafficFlags
from lbag.cli.output import note, print_json
from lbag.cli.progress import showing_progress
from lbag.cli.tables import print_table
from lbag.errors import InvalidInput
from lbag.formats.networks.loading import LoadedNetwork
from lbag.pcep.client import Pce
from lbag.pcep.emulator.controller import LspShares
from lbag.pcep.emulator.run import PcepReport, run_over_pcep
from lbag_client import AsyncClient
from lbag_client.emulator import Cuts, EmulatorReport, Signaling, run_emulator

_TIMEOUT_SECONDS = 10

commands = Typer()
_pcep_flag = panel("Over PCEP")


@dataclass(frozen=True)
class _OverPcep:
    pces: list[Pce]
    shares: LspShares


def _over_pcep(
    transport: TransportFlags,
    pcep: Annotated[
        str | None,
        _pcep_flag(
            "Book over PCEP there, as a stateful GMPLS controller. This releases any other LSPs "
            "of the address that it connects from. For several instances, use commas.",
            metavar="HOST:PORT",
        ),
    ] = None,
    groomed_share: Annotated[
        float, _pcep_flag("The share of LSPs that ask to be groomed.")
    ] = LspShares.groomed,
    move_share: Annotated[
        float, _pcep_flag("The share of set-ups after which an LSP is moved, make-before-break.")
    ] = LspShares.moved,
) -> _OverPcep | None:
    for option, share in (("--groomed-share", groomed_share), ("--move-share", move_share)):
        if not 0 <= share <= 1:
            raise InvalidInput(option, f"must be from 0 to 1, not {share!r}")
    shares = LspShares(groomed=groomed_share, moved=move_share)
    if pcep is not None:
        pces = [transport.to(each, "--pcep") for each in comma_separated(str, pcep, "--pcep")]
        return _OverPcep(pces, shares)
    if (transport, shares) != (Transport(), LspShares()):
        raise InvalidInput("--pcep", "it is needed with the other options for PCEP")
    return None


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
    over_pcep: Annotated[_OverPcep | None, Group(_over_pcep)],
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Act as a controller with its devices, and check all that the service tells it to do."""

    async def run() -> EmulatorReport | PcepReport:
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
                emulate = (
                    partial(run_over_pcep, client, over_pcep.pces, shares=over_pcep.shares)
                    if over_pcep
                    else partial(run_emulator, client, cuts=cuts, policy=policy)
                )
                return await emulate(
                    model,
                    requests=requests,
                    seed=seed,
                    signaling=signaling,
                    holding_seconds=holding_seconds,
                    stop=stop,
                    progress=lambda done: show(done, ""),
                )

    only_over_rest = {
        "--protected-share": protected_share != Signaling.protected_share,
        "--cut-rate": cut_rate != Cuts.rate,
        "--repair-time": repair_time != Cuts.repair_time,
        "--hold-seconds": hold_seconds != Signaling.hold_seconds,
        "--policy": policy is not None,
    }
    if over_pcep and (given := [name for name, is_given in only_over_rest.items() if is_given]):
        raise InvalidInput(given[0], "it cannot go with --pcep")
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
