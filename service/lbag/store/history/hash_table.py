"""The revisions of each connection's events, in memory."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import compress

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

    def find(self, id: str, span: range) -> Iterator[int]:
        """Those in a span, in its order, which may be falling."""
        hashes, revisions = self._buckets[hash(id) % _BUCKETS]
        low, high = sorted((span[0], span[-1]))
        part = slice(bisect_left(revisions, low), bisect_right(revisions, high))
        is_its = map(hash(id).__eq__, hashes[part][:: span.step])
        return compress(revisions[part][:: span.step], is_its)

    def drop_before(self, revision: int) -> None:
        for hashes, revisions in self._buckets:
            count = bisect_left(revisions, revision)
            del hashes[:count], revisions[:count]
