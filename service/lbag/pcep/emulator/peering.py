"""The controller's LSPs and devices, and the session that keeps the PCE in step with them."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from ipaddress import IPv4Address
from itertools import cycle
from time import monotonic

from lbag.errors import LbagError
from lbag.pcep import codec
from lbag.pcep.asking import PathQuery
from lbag.pcep.client import Pcc, Pce, SessionLost, session_with
from lbag.pcep.emulator.lsps import END_OF_SYNCHRONIZATION, Booked, Lsp, LspPath
from lbag.pcep.emulator.topology import Topology
from lbag_client import AsyncClient
from lbag_client.emulator.label_switches import LabelSwitches

_ANSWER_SECONDS = 30
_PATIENCE_SECONDS = 60
_PAUSE_SECONDS = 0.2
_MOST_SESSIONS_FOR_A_REQUEST = 10
_SURELY_RESERVED_SECONDS = 25  # The service holds a path for 30.
# A report has no acknowledgment, but a PCE takes messages in order, and this gets NO-PATH at once.
_ANY_QUESTION = PathQuery(IPv4Address(0), IPv4Address(0))


class Peering:
    """The devices go on working while there is no session, and a synchronization tells the PCE."""

    def __init__(
        self, client: AsyncClient, switches: LabelSwitches, topology: Topology, prefix: str
    ) -> None:
        self._client, self._prefix = client, prefix
        self.switches, self.topology = switches, topology
        self.lsps: dict[int, Lsp] = {}  # By PLSP-ID.
        self.synchronizations = self.lost = self.forgotten = 0
        self._pcc: Pcc | None = None
        self._is_synchronizing = False
        self._changed = asyncio.Condition()
        self._unanswered: list[LspPath] = []  # Reported up since the last request.

    async def keep_up(self, pces: Sequence[Pce]) -> None:
        """Runs until it is cancelled. At first it tries each PCE once, and later for a minute."""
        last_up = monotonic()
        for tries, pce in enumerate(cycle(pces), 1):
            try:
                async with session_with(
                    pce, timeout=_ANSWER_SECONDS, stateful=True, on_report_refused=self._refused
                ) as pcc:
                    if not pcc.stateful:
                        raise LbagError(f"the PCE at {pce} is not stateful")
                    await self._synchronize(pcc)
                    await pcc.ended()
                    last_up = monotonic()
            except SessionLost:
                is_over = monotonic() - last_up > _PATIENCE_SECONDS
                if is_over if self.synchronizations else tries >= len(pces):
                    raise
                await asyncio.sleep(_PAUSE_SECONDS)

    async def ask(self, query: PathQuery) -> codec.Response:
        """On whichever session answers it."""
        for _ in range(_MOST_SESSIONS_FOR_A_REQUEST):
            async with self._changed:
                await self._changed.wait_for(self._is_up)
            assert self._pcc
            reported, self._unanswered = self._unanswered, []
            with suppress(SessionLost):
                [response] = await query.ask(self._pcc)
                for path in reported:
                    path.is_booked = True
                return response
        raise SessionLost(
            f"{_MOST_SESSIONS_FOR_A_REQUEST} sessions in a row ended before a request was answered"
        )

    async def bring_up(self, lsp: Lsp, path: LspPath) -> bool:
        """False if the PCE has refused that LSP meanwhile."""
        await self._no_synchronization()
        if path in lsp.paths:
            self.switches.program(lsp.name, path.route, lsp.load)
            path.is_up = True
            self._unanswered.append(path)
            self._report(lsp, path)
        return path in lsp.paths

    async def tear_down(self, lsp: Lsp, path: LspPath) -> None:
        await self._no_synchronization()
        self._tear_down(lsp, path)

    async def catch_up(self) -> None:
        """Wait until the PCE has taken every report so far."""
        await self.ask(_ANY_QUESTION)

    async def audit(self) -> None:
        """For when nothing is being set up or torn down."""
        await self.catch_up()
        await self._compare()

    async def read_topology(self) -> None:
        topology, network = await Topology.read(self._client), await self._client.network()
        self.topology = topology
        self.switches.equip(network)

    def _is_up(self) -> bool:
        return bool(self._pcc and not self._pcc.lost and not self._is_synchronizing)

    async def _no_synchronization(self) -> None:
        async with self._changed:
            await self._changed.wait_for(lambda: not self._is_synchronizing)

    async def _synchronize(self, pcc: Pcc) -> None:
        """The devices wait meanwhile, so that they can be compared with the service."""
        self._pcc, self._is_synchronizing, self._unanswered = pcc, True, []
        try:
            await self._count_the_forgotten()
            for lsp, path in self._paths():
                pcc.send(lsp.report(path, sync=True))
            pcc.send(END_OF_SYNCHRONIZATION)
            await _ANY_QUESTION.ask(pcc)
            self.synchronizations += 1
            for _, path in self._paths():
                path.is_booked = path.is_up
            await self._compare()
        finally:
            self._is_synchronizing = False
            async with self._changed:
                self._changed.notify_all()

    async def _count_the_forgotten(self) -> None:
        if self.lsps:
            booked = Booked(await self._client.state(), self._prefix)
            for lsp, path in self._paths():
                if path.is_booked and not booked.has(lsp, path):
                    self.forgotten += 1
                    path.is_booked = False

    async def _compare(self) -> None:
        snapshot = await self._client.state()
        for difference in Booked(snapshot, self._prefix).differences_from(self.lsps.values()):
            self.switches.faults.add("mismatches", difference)
        self.switches.check_everyone(snapshot)

    def _refused(self, named: codec.Lsp) -> None:
        """The PCE has those channels down for another circuit, so this one gives way."""
        lsp = self.lsps.get(named.plsp_id)
        if not (lsp and lsp.paths):
            return
        newest = lsp.paths[-1]
        if newest.is_booked or monotonic() - newest.computed_at < _SURELY_RESERVED_SECONDS:
            self.switches.faults.add("collisions", f"the PCE refuses {lsp.name!r}, which is lit")
        else:
            self.lost += 1
        for path in lsp.paths.copy():
            self._tear_down(lsp, path)

    def _tear_down(self, lsp: Lsp, path: LspPath) -> None:
        if path in lsp.paths:
            lsp.paths.remove(path)
            if path.is_up:
                self.switches.clear(lsp.name, path.route, lsp.load)
            self._report(lsp, path)

    def _report(self, lsp: Lsp, path: LspPath) -> None:
        if self._pcc:
            self._pcc.send(lsp.report(path))

    def _paths(self) -> list[tuple[Lsp, LspPath]]:
        return [(lsp, path) for lsp in self.lsps.values() for path in lsp.paths]
