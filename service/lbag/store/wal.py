"""Finding damage in an SQLite write-ahead log.

SQLite takes the first bad frame for the torn end of a crash, and silently drops all that follows.
But each transaction is synced before the next begins, so a crash can tear only the last. A sound
transaction after a bad one means that acknowledged changes would be lost.

The format is that of https://www.sqlite.org/fileformat2.html#the_write_ahead_log.
"""

import struct
from pathlib import Path

_MAGIC = 0x377F0682  # The lowest bit gives the byte order of the checksums.
_HEADER = struct.Struct(">3I4x8s2I")
_FRAME_HEADER = struct.Struct(">4xI8s2I")


def is_damaged(path: Path) -> bool:
    log = path.read_bytes()
    if len(log) <= _HEADER.size:
        return False
    magic, _, page_size, salt, *expected = _HEADER.unpack_from(log)
    order = ">" if magic & 1 else "<"
    if magic & ~1 != _MAGIC or _checksum(log[:24], [0, 0], order) != expected:
        return True
    broken, sound = False, True
    frame_size = _FRAME_HEADER.size + page_size
    for start in range(_HEADER.size, len(log) - frame_size + 1, frame_size):
        commits, frame_salt, *stored = _FRAME_HEADER.unpack_from(log, start)
        summed = log[start : start + 8] + log[start + _FRAME_HEADER.size : start + frame_size]
        sound = sound and frame_salt == salt and _checksum(summed, expected, order) == stored
        expected = stored
        if commits:
            if broken and sound:
                return True
            broken, sound = broken or not sound, True
    return False


def _checksum(data: bytes, start: list[int], order: str) -> list[int]:
    first, second = start
    for even, odd in struct.iter_unpack(f"{order}2I", data):
        first = (first + even + second) & 0xFFFFFFFF
        second = (second + odd + first) & 0xFFFFFFFF
    return [first, second]
