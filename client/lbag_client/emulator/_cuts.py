"""Cutting fibers at random, and repairing them."""

from dataclasses import dataclass
from heapq import heappop, heappush
from math import inf
from random import Random

from lbag_client._async import AsyncClient
from lbag_client._errors import NotFound, Unreachable
from lbag_client.emulator._devices import Devices
from lbag_client.models import Status


@dataclass(frozen=True, kw_only=True)
class Cuts:
    """Times are in mean holding times."""

    rate: float = 0.0
    """How many links are cut in such a time, on average."""
    repair_time: float = 0.5

    def __post_init__(self) -> None:
        if not (0 <= self.rate <= 1_000 and 0 < self.repair_time < inf):
            raise ValueError("the cut rate must be from 0 to 1000, and the repair time above 0")


class Digger:
    """It repairs only what it has cut."""

    def __init__(self, client: AsyncClient, devices: Devices, cuts: Cuts, random: Random) -> None:
        self._client, self._devices, self._cuts, self._random = client, devices, cuts, random
        self._next_cut = random.expovariate(cuts.rate) if cuts.rate else inf
        self._repairs: list[tuple[float, str]] = []
        self.count = 0

    async def work_until(self, time: float) -> None:
        while self._next_cut <= time:
            await self.repair_until(self._next_cut)
            down = self._devices.down_links.union(link for _, link in self._repairs)
            if up := [
                link.id for link in self._devices.network.links if link.id and link.id not in down
            ]:
                link, lasts = (
                    self._random.choice(up),
                    self._random.expovariate(1 / self._cuts.repair_time),
                )
                heappush(self._repairs, (self._next_cut + lasts, link))
                self.count += 1
                await self._set(link, "down")
            self._next_cut += self._random.expovariate(self._cuts.rate)
        await self.repair_until(time)

    async def repair_until(self, time: float) -> None:
        while self._repairs and self._repairs[0][0] <= time:
            await self._set(heappop(self._repairs)[1], "up")

    async def _set(self, link: str, status: Status) -> None:
        try:
            await self._client.set_link_status(link, status)
        except NotFound:  # The network may have been replaced.
            pass
        except Unreachable as error:  # Only the status matters: events tell what came of it.
            if not error.maybe_done or (await self._client.link(link)).status != status:
                raise
