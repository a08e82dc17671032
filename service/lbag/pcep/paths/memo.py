"""Requests and replies repeat the same few values, and finding one is quicker than making it."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Concatenate, ParamSpec, TypeVar, cast
from weakref import WeakKeyDictionary, proxy

from lbag.network.network import Network

_MOST_REMEMBERED = 8192

P = ParamSpec("P")
T = TypeVar("T")


def for_each_network(
    function: Callable[Concatenate[Network, P], T],
) -> Callable[[Network], Callable[P, T]]:
    """`f(network)(x)` is a remembered `f(network, x)`. It does not keep an old network alive."""
    memos: WeakKeyDictionary[Network, Callable[P, T]] = WeakKeyDictionary()

    def on(network: Network) -> Callable[P, T]:
        if (memo := memos.get(network)) is None:
            remembering = lru_cache(_MOST_REMEMBERED)(partial(function, proxy(network)))
            memo = memos[network] = cast(Callable[P, T], remembering)
        return memo

    return on
