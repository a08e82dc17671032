"""A closed-loop HTTP load, light enough that the server is what gets measured."""

import asyncio
import time
from collections import Counter
from collections.abc import Callable, Generator
from typing import TypeAlias

import orjson

CONNECTIONS = 32

Reply: TypeAlias = tuple[int, bytes]
Script: TypeAlias = Generator[bytes, Reply, None]
"""Yields each request of one connection, and is sent its status and body."""


def request(method: str, path: str, body: object = None) -> bytes:
    head = f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n"
    if body is None:
        return f"{head}\r\n".encode()
    content = orjson.dumps(body)
    head += f"Content-Type: application/json\r\nContent-Length: {len(content)}\r\n\r\n"
    return head.encode() + content


class _Caller(asyncio.Protocol):
    def __init__(self, script: Script, statuses: Counter[int], deadline: float) -> None:
        self.done = asyncio.get_running_loop().create_future()
        self._script, self._statuses, self._deadline = script, statuses, deadline
        self._received = b""

    def connection_made(self, transport) -> None:
        self._transport = transport
        transport.write(next(self._script))

    def data_received(self, data: bytes) -> None:
        self._received += data
        head, complete, body = self._received.partition(b"\r\n\r\n")
        length = head.partition(b"content-length: ")[2].partition(b"\r")[0]
        if not complete or len(body) < int(length or 0):
            return
        self._received, status = b"", int(head[9:12])
        self._statuses[status] += 1
        if time.perf_counter() < self._deadline:
            self._transport.write(self._script.send((status, body)))
        else:
            self._transport.close()

    def connection_lost(self, error: Exception | None) -> None:
        if time.perf_counter() < self._deadline:
            self.done.set_exception(error or ConnectionError("the server hung up"))
        else:
            self.done.set_result(None)


async def requests_per_second(port: int, script: Callable[[int], Script], seconds: float) -> float:
    loop, started = asyncio.get_running_loop(), time.perf_counter()
    statuses: Counter[int] = Counter()
    callers = [
        _Caller(script(number), statuses, started + seconds) for number in range(CONNECTIONS)
    ]
    for caller in callers:
        await loop.create_connection(lambda caller=caller: caller, "127.0.0.1", port)
    await asyncio.wait_for(asyncio.gather(*(caller.done for caller in callers)), seconds + 60)
    if statuses.keys() - {200, 201, 204, 409}:
        raise RuntimeError(f"unexpected statuses: {statuses}")
    return statuses.total() / (time.perf_counter() - started)
