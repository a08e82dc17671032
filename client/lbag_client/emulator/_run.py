"""One run of the emulator, from the first snapshot to the audit."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from math import inf
from random import Random
from typing import Unpack

from lbag_client._async import AsyncClient
from lbag_client.emulator._controller import Controller, Signaling
from lbag_client.emulator._cuts import Cuts, Digger
from lbag_client.emulator._follower import Follower
from lbag_client.emulator.schedule import Pace, in_the_background
from lbag_client.traffic import TrafficModel
from lbag_client.wire.requests import RoutingOptions


@dataclass(frozen=True)
class EmulatorReport:
    """What became of the demands, and what the devices found wrong."""

    requests: int
    established: int
    blocked: int
    failed: int
    """Demands whose set-up failed, and for which no crankback succeeded."""
    lost: int
    """Reservations that ended before they were confirmed."""
    failed_set_ups: int
    crankbacks: int
    cuts: int
    rerouted: int
    """How often the devices followed a connection, of any client, onto another path."""
    collisions: int
    """A channel, a transceiver or a lightpath's bandwidth was needed and was taken."""
    impossible_conversions: int
    mismatches: int
    """The service said what the devices cannot bear out, such as a lightpath beyond its reach."""
    leaked: int
    """Connections of this run that the service still had at the end."""
    faults: list[str]
    """The first few, in words."""
    resynchronizations: int
    seconds: float
    interrupted: bool


async def run_emulator(
    client: AsyncClient,
    model: TrafficModel,
    *,
    requests: int,
    seed: int = 0,
    signaling: Signaling | None = None,
    cuts: Cuts | None = None,
    holding_seconds: float | None = None,
    stop: asyncio.Event | None = None,
    progress: Callable[[int], None] | None = None,
    **routing: Unpack[RoutingOptions],
) -> EmulatorReport:
    """Offer `requests` demands, release what is left, and audit. See also `run_traffic`."""
    Pace.check(holding_seconds)
    started, snapshot = time.monotonic(), await client.state()
    model.check_fits(snapshot.network)
    arrivals = islice(model.arrivals([node.id for node in snapshot.network.nodes], seed), requests)
    follower = Follower(client, snapshot)
    controller = Controller(
        client, follower, signaling or Signaling(), Random(f"failures {seed}"), routing
    )
    digger = Digger(client, follower.mirror.devices, cuts or Cuts(), Random(f"cuts {seed}"))
    async with in_the_background(follower.follow(), follower.watch()):
        await controller.release_leftovers()
        pace = Pace(holding_seconds, stop or asyncio.Event())
        await controller.offer(arrivals, pace, digger, progress)
        await follower.audit()
        await digger.repair_until(inf)
        await controller.release_leftovers()
        snapshot = await follower.audit()
    outcomes, faults = controller.outcomes, follower.mirror.faults
    return EmulatorReport(
        requests=outcomes.total(),
        established=outcomes["established"],
        blocked=outcomes["blocked"],
        failed=outcomes["failed"],
        lost=outcomes["lost"],
        failed_set_ups=controller.failed_set_ups,
        crankbacks=controller.crankbacks,
        cuts=digger.count,
        rerouted=follower.mirror.rerouted,
        collisions=faults.collisions,
        impossible_conversions=faults.impossible_conversions,
        mismatches=faults.mismatches,
        leaked=sum(
            connection.id.startswith(controller.prefix) for connection in snapshot.connections
        ),
        faults=faults.described,
        resynchronizations=follower.resynchronizations,
        seconds=time.monotonic() - started,
        interrupted=outcomes.total() < requests,
    )
