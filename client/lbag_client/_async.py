"""The asyncio client."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Mapping
from typing import Any, Self, Unpack

import httpx

from lbag_client import _calls, _options, models
from lbag_client._calls import PageT
from lbag_client._errors import Unavailable, Unreachable
from lbag_client._exchange import (
    DEFAULT_RETRIES,
    DEFAULT_TIMEOUT,
    DEFAULT_URL,
    Call,
    Exchange,
    T,
    base_url,
)
from lbag_client.models._replies import ConnectionPage, LightpathPage, LinkPage, NodePage


class AsyncClient:
    """`Client` for asyncio, method for method. Close it, or use it in an `async with` block."""

    def __init__(
        self,
        url: str = DEFAULT_URL,
        *,
        timeout: float | None = DEFAULT_TIMEOUT,
        retries: int = DEFAULT_RETRIES,
        transport: httpx.AsyncBaseTransport | None = None,
    ) -> None:
        self._http = httpx.AsyncClient(base_url=base_url(url), timeout=timeout, transport=transport)
        self._retries = retries

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    async def aclose(self) -> None:
        await self._http.aclose()

    async def compute(
        self,
        source: str,
        destination: str,
        bandwidth: int | None = None,
        **options: Unpack[_options.PathOptions],
    ) -> models.ComputedPath:
        return await self._send(_calls.compute(source, destination, bandwidth, options))

    async def connect(
        self,
        source: str,
        destination: str,
        bandwidth: int | None = None,
        **options: Unpack[_options.ConnectOptions],
    ) -> models.Connection:
        return await self._send(_calls.connect(source, destination, bandwidth, options))

    async def release(self, id: str) -> None:
        await self._send(_calls.release(id))

    async def batch(
        self, operations: Iterable[models.Operation | Mapping[str, Any]], *, atomic: bool = False
    ) -> models.BatchResult:
        return await self._send(_calls.batch(operations, atomic))

    async def network(self) -> models.NetworkDocument:
        return await self._send(_calls.network())

    async def replace_network(
        self, document: models.NetworkDocument | Mapping[str, Any]
    ) -> models.NetworkDocument:
        return await self._send(_calls.replace_network(document))

    async def connection(self, id: str) -> models.Connection:
        return await self._send(_calls.item("connections", id, models.Connection))

    async def lightpath(self, id: str) -> models.Lightpath:
        return await self._send(_calls.item("lightpaths", id, models.Lightpath))

    async def link(self, id: str) -> models.Link:
        return await self._send(_calls.item("links", id, models.Link))

    async def node(self, id: str) -> models.Node:
        return await self._send(_calls.item("nodes", id, models.Node))

    async def connections(
        self, **filters: Unpack[_options.ConnectionFilters]
    ) -> AsyncIterator[models.Connection]:
        async for page in self._pages(_calls.first_page("connections", filters, ConnectionPage)):
            for item in page.items:
                yield item

    async def lightpaths(
        self, **filters: Unpack[_options.LightpathFilters]
    ) -> AsyncIterator[models.Lightpath]:
        async for page in self._pages(_calls.first_page("lightpaths", filters, LightpathPage)):
            for item in page.items:
                yield item

    async def links(self, **filters: Unpack[_options.LinkFilters]) -> AsyncIterator[models.Link]:
        async for page in self._pages(_calls.first_page("links", filters, LinkPage)):
            for item in page.items:
                yield item

    async def nodes(self, **filters: Unpack[_options.NodeFilters]) -> AsyncIterator[models.Node]:
        async for page in self._pages(_calls.first_page("nodes", filters, NodePage)):
            for item in page.items:
                yield item

    async def state(self) -> models.Snapshot:
        return await self._send(_calls.state())

    async def stats(self) -> models.Stats:
        return await self._send(_calls.stats())

    async def graph(self, **options: Unpack[_options.GraphOptions]) -> models.Graph:
        return await self._send(_calls.graph(options))

    async def ready(self) -> bool:
        try:
            await self._send(_calls.ready(), retries=0)
        except (Unavailable, Unreachable):
            return False
        return True

    async def _pages(self, call: Call[PageT] | None) -> AsyncIterator[PageT]:
        while call:
            page = await self._send(call)
            yield page
            call = _calls.next_page(call, page)

    async def _send(self, call: Call[T], retries: int | None = None) -> T:
        exchange = Exchange(self._http, call, self._retries if retries is None else retries)
        outcome: httpx.Response | httpx.RequestError
        while True:
            try:
                outcome = await self._http.send(exchange.request)
            except httpx.RequestError as error:
                outcome = error
            pause = exchange.pause_after(outcome)
            if pause is None:
                return exchange.result(outcome)
            await asyncio.sleep(pause)
