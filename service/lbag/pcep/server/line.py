"""One TCP connection, with or without TLS, whose buffers are bounded both ways."""

import asyncio
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from typing import cast

_LAST_READ_SECONDS = 1
_PIECE_BYTES = 1024  # Few enough to decode in a millisecond or so, whatever they are.


class Line(asyncio.Protocol):
    """`on_input` is called when there is something new to `read`."""

    address: tuple[str, int] | None
    _tcp: asyncio.Transport
    _transport: asyncio.Transport  # The same, until TLS is laid over it.

    def __init__(self, on_connected: Callable[["Line"], None]) -> None:
        self._on_connected = on_connected
        self.on_input: Callable[[], None] = lambda: None
        self.blocked_since: float | None = None
        self._unread = bytearray()
        self._paused = False
        self._at_end, self._writable = asyncio.Event(), asyncio.Event()
        self._writable.set()

    @property
    def has_input(self) -> bool:
        return bool(self._unread) or self._at_end.is_set()

    @property
    def is_lost(self) -> bool:
        return self._tcp.is_closing() or self._transport.is_closing()

    def read(self) -> bytes:
        """The next small piece. While `has_input`, it is empty only at the end."""
        piece = bytes(self._unread[:_PIECE_BYTES])
        del self._unread[:_PIECE_BYTES]
        self._pause(len(self._unread) > _PIECE_BYTES)
        return piece

    def write(self, data: bytes) -> None:
        if data and not self.is_lost:
            self._transport.write(data)

    async def until_writable(self) -> None:
        await self._writable.wait()

    def stop_reading(self) -> None:
        """Leave all further bytes to `start_tls`."""
        self._pause(True)

    async def start_tls(self, context: ssl.SSLContext, timeout: float) -> str:
        """Gives the subject of the peer's certificate, or raises `OSError`."""
        self._unread.clear()  # What came in the clear must never pass for part of the TLS stream.
        secured = None
        if not self.is_lost:
            secured = await asyncio.get_running_loop().start_tls(
                self._tcp, self, context, server_side=True, ssl_handshake_timeout=timeout
            )
        if secured is None or self.is_lost:
            raise ConnectionResetError
        self._transport, self._paused = secured, False
        subject = secured.get_extra_info("peercert")["subject"]
        return ", ".join(f"{name}={value}" for part in subject for name, value in part)

    async def hang_up(self) -> None:
        """Closing over unread input would reset the connection, and could lose our last words."""
        self.on_input = lambda: None
        if self.is_lost:
            return
        self._unread.clear()
        self._pause(False)
        with suppress(OSError):  # Which a timeout is too.
            if self._transport is self._tcp:
                self._tcp.write_eof()
            else:
                self._transport.close()
            await asyncio.wait_for(self._at_end.wait(), _LAST_READ_SECONDS)

    def abort(self) -> None:
        self._tcp.abort()

    def _pause(self, paused: bool) -> None:
        """Always below TLS, which if paused would drop what it holds when the peer closes."""
        if paused != self._paused and not self._tcp.is_closing():
            self._paused = paused
            (self._tcp.pause_reading if paused else self._tcp.resume_reading)()

    # What asyncio calls

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._tcp = self._transport = cast(asyncio.Transport, transport)
        self.address = transport.get_extra_info("peername")
        self._on_connected(self)

    def data_received(self, data: bytes) -> None:
        self._unread += data
        if len(self._unread) > _PIECE_BYTES:
            self._pause(True)
        self.on_input()

    def eof_received(self) -> bool:
        self._at_end.set()
        self.on_input()
        return self._transport is self._tcp  # Only plain TCP can stay open for our answer.

    def connection_lost(self, _: Exception | None) -> None:
        self.resume_writing()
        self.eof_received()

    def pause_writing(self) -> None:
        self.blocked_since = time.monotonic()
        self._writable.clear()

    def resume_writing(self) -> None:
        self.blocked_since = None
        self._writable.set()
