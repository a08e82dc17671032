"""The latest events, which every reader takes from at its own pace."""

import asyncio
from collections.abc import Sequence

DEFAULT_MOST_EVENTS = 50_000
MOST_BYTES = 32 << 20
_CHUNK_BYTES = 64 << 10


class RecentEvents:
    """Only what is on disk. A reader is just a revision, so a slow one costs nothing here."""

    def __init__(self, revision: int, lines: Sequence[bytes], most_events: int) -> None:
        self.closed = False
        self.most_events = most_events
        self._grown = asyncio.Event()
        self.start_again(revision, lines)

    def start_again(self, revision: int, lines: Sequence[bytes]) -> None:
        """From stored events, of which the last has this revision."""
        self._lines: dict[int, bytes] = {}
        self._bytes = 0
        self.newest = revision - len(lines)
        self.oldest = self.newest + 1
        self.extend(lines)

    def extend(self, lines: Sequence[bytes]) -> None:
        self._lines.update(enumerate(lines, self.newest + 1))
        self.newest += len(lines)
        self._bytes += sum(map(len, lines))
        while len(self._lines) > self.most_events or self._bytes > MOST_BYTES:
            self._bytes -= len(self._lines.pop(self.oldest))
            self.oldest += 1
        self._wake_readers()

    def close(self) -> None:
        self.closed = True
        self._wake_readers()

    def _wake_readers(self) -> None:
        self._grown.set()
        self._grown = asyncio.Event()

    async def wait_beyond(self, revision: int) -> None:
        while revision == self.newest and not self.closed:
            await self._grown.wait()

    def of_call(self, name: str) -> list[bytes]:
        """Those of a named call's events that are still kept."""
        ending = b',"call":"%b"}' % name.encode()
        return [line for line in self._lines.values() if line.endswith(ending)]

    def after(self, revision: int) -> list[bytes] | None:
        """Some of the events that follow a revision, or None if those are not kept."""
        if not self.oldest - 1 <= revision <= self.newest:
            return None
        lines, size = [], 0
        for following in range(revision + 1, self.newest + 1):
            lines.append(self._lines[following])
            if (size := size + len(lines[-1])) >= _CHUNK_BYTES:
                break
        return lines
