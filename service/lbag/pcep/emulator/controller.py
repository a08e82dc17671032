"""Taking each demand through its request, signaling and reports."""

import asyncio
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from ipaddress import IPv4Address
from random import Random

from lbag.pcep import codec
from lbag.pcep.asking import PathQuery, bytes_per_second
from lbag.pcep.emulator.lsps import Lsp
from lbag.pcep.emulator.peering import Peering
from lbag.pcep.emulator.topology import Unsignalable
from lbag_client.emulator import Signaling
from lbag_client.emulator.label_switches import Load, Route
from lbag_client.traffic import Arrival

_LAST_PLSP_ID = 0xFFFFE  # RFC 8231, section 7.3


@dataclass(frozen=True, kw_only=True)
class LspShares:
    groomed: float = 0.5
    """The share of LSPs that ask to be groomed. The others get lightpaths of their own."""
    moved: float = 0.1
    """The share of set-ups after which some LSP is moved, make-before-break."""


class Controller:
    def __init__(
        self, peering: Peering, signaling: Signaling, shares: LspShares, prefix: str, seed: int
    ) -> None:
        self._peering, self._signaling, self._shares = peering, signaling, shares
        self._prefix, self._seed, self._last_plsp_id = prefix, seed, 0
        self.outcomes: Counter[str] = Counter()
        self.failed_set_ups = self.crankbacks = self.moved = 0

    async def establish(self, number: int, arrival: Arrival) -> Lsp | None:
        # Each demand has its own luck, whatever order the set-ups run in.
        luck, lsps = Random(f"{self._seed} {number}"), self._peering.lsps
        lsp = self._new_lsp(
            f"{self._prefix}{number}", arrival, luck.random() < self._shares.groomed
        )
        async with lsp.turn:
            outcome = await self._set_up(lsp, [], luck)
        self.outcomes[outcome] += 1
        if outcome != "established":
            del lsps[lsp.plsp_id]
            return None
        if luck.random() < self._shares.moved:
            await self._move(
                luck.choice([each for each in lsps.values() if not each.turn.locked()]), luck
            )
        return lsp

    async def release(self, lsp: Lsp) -> None:
        async with lsp.turn:
            while lsp.paths:
                await self._peering.tear_down(lsp, lsp.paths[0])
            del self._peering.lsps[lsp.plsp_id]

    def _new_lsp(self, name: str, arrival: Arrival, groomed: bool) -> Lsp:
        peering, network = self._peering, self._peering.switches.network
        while (plsp_id := self._last_plsp_id % _LAST_PLSP_ID + 1) in peering.lsps:
            self._last_plsp_id = plsp_id
        self._last_plsp_id, ends = plsp_id, (arrival.source, arrival.destination)
        source, destination = (peering.topology.router_ids.get(end, IPv4Address(0)) for end in ends)
        size = bytes_per_second(arrival.bandwidth, network.unit_gbps)
        query = PathQuery(source, destination, size, network.duplex, groomed)
        peering.lsps[plsp_id] = Lsp(name, plsp_id, *ends, Load(arrival.bandwidth, groomed), query)
        return peering.lsps[plsp_id]

    async def _move(self, lsp: Lsp, luck: Random) -> None:
        """Half of the moves are off one of its links, and the others to wherever is best now."""
        async with lsp.turn:
            for old in lsp.paths[:1]:
                avoided = [luck.choice(_interfaces_in(old.ero))] if luck.random() < 0.5 else []
                if await self._set_up(lsp, avoided, luck) == "established":
                    await self._signal(old.ero, 0.5)
                    await self._peering.tear_down(lsp, old)
                    self.moved += 1

    async def _set_up(self, lsp: Lsp, avoided: list[tuple[IPv4Address, int]], luck: Random) -> str:
        """Gives it one more path. A set-up that fails is cranked back (RFC 4920)."""
        peering, signaling = self._peering, self._signaling
        for tries in range(signaling.crankbacks + 1):
            self.crankbacks += bool(tries)
            query = replace(lsp.query, lsp=lsp.named, excluded_interfaces=avoided)
            ero = (await peering.ask(query)).first(codec.ExplicitRoute)
            if ero is None:
                return "failed" if tries else "blocked"
            # On record at once, so that a synchronization keeps its reservation.
            path = lsp.add_path(ero, ())
            path.route = await self._route_of(lsp, ero)
            if path.route and luck.random() >= signaling.failure_rate:
                await self._signal(ero, 1)
                return "established" if await peering.bring_up(lsp, path) else "failed"
            await self._signal(ero, luck.random())
            await peering.tear_down(lsp, path)
            self.failed_set_ups += 1
            if not path.route:
                break
            avoided = [*avoided, luck.choice(_interfaces_in(ero))]
        return "failed"

    async def _route_of(self, lsp: Lsp, ero: codec.ExplicitRoute) -> Route:
        """Empty if it cannot be followed, even with the topology as it is now."""
        peering = self._peering

        def follow() -> Route:
            return peering.topology.follow(ero, lsp.source, lsp.destination, peering.switches)

        with suppress(Unsignalable):
            return follow()
        await peering.read_topology()
        try:
            return follow()
        except Unsignalable as fault:
            peering.switches.faults.add("mismatches", f"the ERO of {lsp.name!r}: {fault}")
            return ()

    async def _signal(self, ero: codec.ExplicitRoute, share: float) -> None:
        """So much of the time that Path takes to get there, and Resv to come back."""
        messages = 2 * len(_interfaces_in(ero)) * share
        await asyncio.sleep(messages * self._signaling.hop_delay_ms / 1000)


def _interfaces_in(ero: codec.ExplicitRoute) -> list[tuple[IPv4Address, int]]:
    return [
        (item.router_id, item.interface_id)
        for item in ero.subobjects
        if isinstance(item, codec.UnnumberedInterface)
    ]
