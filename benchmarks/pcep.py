"""Path requests a second over PCEP, beside `POST /v1/paths`: `python -m benchmarks.pcep`.

One service answers both, in turns. Each of the callers has its own connection and one request
outstanding, sends bytes that were made beforehand, and reads no more of a reply than its header.
"""

import argparse
import asyncio
import socket
import time
from collections.abc import Iterator
from ipaddress import IPv4Address
from itertools import cycle, islice
from statistics import median
from tempfile import TemporaryDirectory

import httpx

from benchmarks.load import CONNECTIONS, requests_per_second
from benchmarks.processes import running
from benchmarks.report import Result, print_header, show
from benchmarks.throughput import demands, paths
from lbag.pcep import codec
from lbag_client import Client

_OPENING = codec.encode(codec.Open((codec.OpenObject(0, 0),))) + codec.encode(codec.Keepalive())
_KEEPALIVE, _PCREP = 2, 4


def same_as_paths(caller: int, client: Client) -> list[bytes]:
    """What that script asks over REST."""
    router_ids = {node.id: IPv4Address(node.router_id) for node in client.nodes()}
    unit_bytes_per_second = client.network().unit_gbps * 1e9 / 8
    requests = (
        (
            codec.RequestParameters(number),
            codec.EndPoints(router_ids[demand["source"]], router_ids[demand["destination"]]),
            codec.Bandwidth(demand["bandwidth"] * unit_bytes_per_second),
            codec.InterLayer(True, True, True),
        )
        for number, demand in enumerate(islice(demands(caller), 100), 1)
    )
    return [codec.encode(codec.PCReq(objects)) for objects in requests]


class _Caller(asyncio.Protocol):
    def __init__(self, requests: Iterator[bytes], deadline: float) -> None:
        self.done = asyncio.get_running_loop().create_future()
        self._requests, self._deadline = requests, deadline
        self._received, self._replies, self._is_up = b"", 0, False

    def connection_made(self, transport) -> None:
        self._transport = transport
        transport.write(_OPENING)

    def data_received(self, data: bytes) -> None:
        self._received += data
        while 4 <= (length := int.from_bytes(self._received[2:4])) <= len(self._received):
            kind, self._received = self._received[1], self._received[length:]
            if kind == _PCREP or (kind == _KEEPALIVE and not self._is_up):
                self._replies += self._is_up
                self._is_up = True
                self._go_on()
            elif kind > _KEEPALIVE:
                raise RuntimeError(f"unexpected message of type {kind}")

    def _go_on(self) -> None:
        if time.perf_counter() < self._deadline:
            self._transport.write(next(self._requests))
        else:
            self._transport.close()

    def connection_lost(self, error: Exception | None) -> None:
        if error or time.perf_counter() < self._deadline:
            self.done.set_exception(error or ConnectionError("the server hung up"))
        else:
            self.done.set_result(self._replies)


async def replies_per_second(port: int, scripts: list[list[bytes]], seconds: float) -> float:
    loop, started = asyncio.get_running_loop(), time.perf_counter()
    callers = [_Caller(cycle(script), started + seconds) for script in scripts]
    for number, caller in enumerate(callers, 1):
        own_address = f"127.0.0.{number}", 0  # An address can have only one session.
        await loop.create_connection(lambda c=caller: c, "127.0.0.1", port, local_addr=own_address)
    counts = await asyncio.wait_for(asyncio.gather(*(c.done for c in callers)), seconds + 60)
    return sum(counts) / (time.perf_counter() - started)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--rounds", type=int, default=25)
    options = parser.parse_args()
    with socket.create_server(("127.0.0.1", 0)) as spare:
        pcep_port = spare.getsockname()[1]
    pcep = "--grid", "100ghz", "--wavelengths", "16", "--pcep-port", str(pcep_port)
    with (
        TemporaryDirectory() as folder,
        running("lbag", "serve", "--db", f"{folder}/lbag.db", *pcep) as server,
        Client(url := f"http://127.0.0.1:{server.port}") as client,
    ):
        client.batch({"connect": demand} for demand in islice(demands(99), 800))
        scripts = [same_as_paths(caller, client) for caller in range(CONNECTIONS)]
        rounds = [
            (
                asyncio.run(requests_per_second(server.port, paths, options.seconds)),
                asyncio.run(replies_per_second(pcep_port, scripts, options.seconds)),
            )
            for _ in range(options.rounds)
        ]
        rest_blocked, pcep_blocked = blocked_shares(httpx.get(f"{url}/metrics").text)
    rest_rate, pcep_rate = map(median, zip(*rounds, strict=True))
    ratios = sorted(pcep / rest for rest, pcep in rounds)
    print_header()
    show(Result(f"POST /v1/paths, {rest_blocked:.1%} blocked", f"{rest_rate:,.0f}/s", 1))
    measured = f"{pcep_rate:,.0f}/s, {ratios[0]:.2f} to {ratios[-1]:.2f}"
    show(Result(f"PCReq, {pcep_blocked:.1%} blocked", measured, median(ratios), at_least=1))


def blocked_shares(metrics: str) -> tuple[float, float]:
    """Over REST and over PCEP. A NO-PATH can be cheap, so the two must be about the same."""

    def total(*words: str) -> float:
        lines = (line for line in metrics.splitlines() if not line.startswith("#"))
        return sum(float(line.split()[-1]) for line in lines if all(w in line for w in words))

    return (
        total("compute_path", '"409"') / total("compute_path"),
        total("lbag_pcep_no_paths_total") / total("lbag_pcep_requests_total"),
    )


if __name__ == "__main__":
    main()
