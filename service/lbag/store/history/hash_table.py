"""The revisions of each connection's events, in memory."""

from array import array
from bisect import bisect_left
from collections.abc import Iterable
from contextlib import suppress

_BUCKETS = 512


class RevisionsById:
    """It keeps an id's 64-bit hash, in 16 bytes an entry, where a dict of lists would take 150."""

    def __init__(self) -> None:
        self._buckets = [(array("q"), array("q")) for _ in range(_BUCKETS)]

    def add(self, ids: Iterable[str], revisions: Iterable[int]) -> None:
        """In rising order of revision."""
        buckets = self._buckets
        for hashed, revision in zip(map(hash, ids), revisions, strict=True):
            hashes, theirs = buckets[hashed % _BUCKETS]
            hashes.append(hashed)
            theirs.append(revision)

    def find(self, id: str) -> list[int]:
        hashes, revisions = self._buckets[hash(id) % _BUCKETS]
        found, place = [], -1
        with suppress(ValueError):
            while True:
                place = hashes.index(hash(id), place + 1)
                found.append(revisions[place])
        return found

    def drop_before(self, revision: int) -> None:
        for hashes, revisions in self._buckets:
            count = bisect_left(revisions, revision)
            del hashes[:count], revisions[:count]
