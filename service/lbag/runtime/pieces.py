"""Long work in a thread, cut up so that the event loop and the store hardly notice it."""

import time
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

_PAUSE_SECONDS = 0.00005

T = TypeVar("T")


def in_pieces(items: Iterable[T], size: int = 20) -> Iterator[list[T]]:
    """It gives up the GIL after each piece.

    Otherwise a thread that wants the GIL waits 5 ms for it, and one request wants it many times.
    """
    rest = iter(items)
    while piece := list(islice(rest, size)):
        yield piece
        time.sleep(_PAUSE_SECONDS)
