"""One run of the emulator, from the first synchronization to the audit."""

import asyncio
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from secrets import token_hex

from lbag.pcep.client import Pce
from lbag.pcep.emulator.controller import Controller, LspShares
from lbag.pcep.emulator.lsps import Lsp, connections_named
from lbag.pcep.emulator.peering import Peering
from lbag.pcep.emulator.topology import Topology
from lbag_client import AsyncClient
from lbag_client.emulator import Signaling
from lbag_client.emulator.label_switches import LabelSwitches
from lbag_client.emulator.schedule import Pace, in_the_background, offer
from lbag_client.traffic import Arrival, TrafficModel


@dataclass(frozen=True)
class PcepReport:
    """The fields that `EmulatorReport` has too mean the same."""

    requests: int
    established: int
    blocked: int
    failed: int
    lost: int
    """LSPs that the PCE refused after their reservations had ended, and that were torn down."""
    failed_set_ups: int
    crankbacks: int
    moved: int
    collisions: int
    impossible_conversions: int
    mismatches: int
    leaked: int
    forgotten: int
    """Booked paths that the service lacked when a session began, as it may after a restore."""
    faults: list[str]
    resynchronizations: int
    seconds: float
    interrupted: bool


async def run_over_pcep(
    client: AsyncClient,
    pces: Sequence[Pce],
    model: TrafficModel,
    *,
    requests: int,
    seed: int = 0,
    signaling: Signaling | None = None,
    shares: LspShares | None = None,
    holding_seconds: float | None = None,
    stop: asyncio.Event | None = None,
    progress: Callable[[int], None] | None = None,
) -> PcepReport:
    """Offer `requests` demands, audit, release what is left, and look for leaks."""
    Pace.check(holding_seconds)
    started, network, signaling = time.monotonic(), await client.network(), signaling or Signaling()
    model.check_fits(network)
    arrivals = islice(model.arrivals([node.id for node in network.nodes], seed), requests)
    prefix = f"{signaling.name}-{token_hex(6)}-"
    peering = Peering(client, LabelSwitches(network), await Topology.read(client), prefix)
    controller = Controller(peering, signaling, shares or LspShares(), prefix, seed)
    outcomes, faults = controller.outcomes, peering.switches.faults

    async def establish(number: int, arrival: Arrival) -> Lsp | None:
        lsp = await controller.establish(number, arrival)
        if progress:
            progress(outcomes.total())
        return lsp

    async with in_the_background(peering.keep_up(pces)):
        pace = Pace(holding_seconds, stop or asyncio.Event())
        await offer(arrivals, pace, signaling.concurrency, establish, controller.release)
        await peering.audit()
        for lsp in list(peering.lsps.values()):
            await controller.release(lsp)
        await peering.catch_up()
        leaked = connections_named(await client.state(), prefix)
    return PcepReport(
        requests=outcomes.total(),
        established=outcomes["established"],
        blocked=outcomes["blocked"],
        failed=outcomes["failed"],
        lost=peering.lost,
        failed_set_ups=controller.failed_set_ups,
        crankbacks=controller.crankbacks,
        moved=controller.moved,
        collisions=faults.collisions,
        impossible_conversions=faults.impossible_conversions,
        mismatches=faults.mismatches,
        leaked=len(leaked),
        forgotten=peering.forgotten,
        faults=faults.described,
        resynchronizations=peering.synchronizations - 1,
        seconds=time.monotonic() - started,
        interrupted=outcomes.total() < requests,
    )
