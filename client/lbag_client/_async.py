"""The asyncio client."""

import asyncio
import ssl
from collections.abc import AsyncIterator, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Self, Unpack

import httpx

from lbag_client import _calls, _options, models
from lbag_client._calls import PageT
from lbag_client._errors import Unavailable, Unreachable
from lbag_client._event_stream import PAUSE_SECONDS, EventStream
from lbag_client._exchange import Call, Exchange, T
from lbag_client._proxies import mounts
from lbag_client._servers import Servers, token_header
from lbag_client._tls import trust_for
from lbag_client.defaults import DEFAULT_TIMEOUT, DEFAULT_URL
from lbag_client.wire.replies import ConnectionPage, LightpathPage, LinkPage, NodePage
from lbag_client.wire.requests import ConnectOptions, PathOptions


class AsyncClient:
    """`Client` for asyncio, method for method. Close it, or use it in an `async with` block."""

    def __init__(
        self,
        url: str | Sequence[str] = DEFAULT_URL,
        *,
        token: str | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        retries: int | None = None,
        verify: ssl.SSLContext | bool = True,
        transport: httpx.AsyncBaseTransport | None = None,
    ) -> None:
        self._servers = Servers(url, retries, proxied=transport is None)
        verify = trust_for(self._servers.urls, verify)
        self._http = httpx.AsyncClient(
            headers=token_header(token),
            timeout=timeout,
            transport=transport or httpx.AsyncHTTPTransport(verify),
            mounts=mounts(
                self._servers.proxies, lambda proxy: httpx.AsyncHTTPTransport(verify, proxy=proxy)
            ),
        )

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
        **options: Unpack[PathOptions],
    ) -> models.ComputedPath:
        return await self._send(_calls.compute(source, destination, bandwidth, options))

    async def connect(
        self,
        source: str,
        destination: str,
        bandwidth: int | None = None,
        **options: Unpack[ConnectOptions],
    ) -> models.Connection:
        return await self._send(_calls.connect(source, destination, bandwidth, options))

    async def confirm(self, id: str) -> models.Connection:
        return await self._send(_calls.confirm(id))

    async def release(self, id: str) -> None:
        await self._send(_calls.release(id))

    async def update_connection(
        self, id: str, *, labels: Mapping[str, str | None] | None = None, pinned: bool | None = None
    ) -> models.Connection:
        return await self._send(_calls.update_connection(id, labels=labels, pinned=pinned))

    async def light(
        self,
        source: str | None = None,
        destination: str | None = None,
        **options: Unpack[_options.LightOptions],
    ) -> models.Lightpath:
        return await self._send(_calls.light(source, destination, options))

    async def put_out(self, id: str) -> None:
        await self._send(_calls.put_out(id))

    async def batch(
        self, operations: Iterable[models.Operation | Mapping[str, Any]], *, atomic: bool = False
    ) -> models.BatchResult:
        return await self._send(_calls.batch(operations, atomic))

    async def import_circuits(
        self,
        circuits: Iterable[models.Circuit | Mapping[str, Any]],
        *,
        replace: bool = False,
        dry_run: bool = False,
    ) -> models.ImportResult:
        """Put circuits on record as they are, all or none. A `Conflict` has `problem.faults`."""
        return await self._send(_calls.import_circuits(circuits, replace, dry_run))

    async def set_link_status(
        self, id: str, status: models.Status, *, dry_run: bool = False
    ) -> models.Reaction:
        return await self._send(_calls.change("links", id, status=status, dry_run=dry_run))

    async def set_node_status(
        self, id: str, status: models.Status, *, dry_run: bool = False
    ) -> models.Reaction:
        return await self._send(_calls.change("nodes", id, status=status, dry_run=dry_run))

    async def set_outage(
        self, status: models.Status, **options: Unpack[_options.OutageOptions]
    ) -> models.Outage:
        return await self._send(_calls.set_outage(status, options))

    async def set_maintenance(self, link: str, on: bool = True) -> models.Reaction:
        return await self._send(_calls.change("links", link, maintenance=on))

    async def reserve_wavelengths(self, link: str, wavelengths: Iterable[int]) -> models.Reaction:
        return await self._send(
            _calls.change("links", link, reserved_wavelengths=list(wavelengths))
        )

    async def reoptimize(
        self, **options: Unpack[_options.ReoptimizeOptions]
    ) -> models.Reoptimization:
        return await self._send(_calls.reoptimize(options))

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

    async def history(
        self, **filters: Unpack[_options.HistoryFilters]
    ) -> AsyncIterator[models.Event]:
        async for page in self._pages(_calls.history(filters)):
            for item in page.items:
                yield item

    async def events(self, after: int | None = None) -> AsyncIterator[models.Event]:
        stream = EventStream(after)
        while True:
            _, response = await self._carry_out(stream.call(), stream=True)
            try:
                with suppress(httpx.RequestError):
                    async for message in stream.opened(response).aiter_sse():
                        if event := stream.received(message):
                            yield event
            finally:
                await response.aclose()
            await asyncio.sleep(PAUSE_SECONDS)

    async def state(self) -> models.Snapshot:
        return await self._send(_calls.state())

    async def stats(self) -> models.Stats:
        return await self._send(_calls.stats())

    async def graph(self, **options: Unpack[_options.GraphOptions]) -> models.Graph:
        return await self._send(_calls.graph(options))

    async def pcep_sessions(self) -> list[models.PcepSession]:
        return (await self._send(_calls.pcep_sessions())).items

    async def ready(self) -> bool:
        try:
            await self._send(_calls.ready())
        except (Unavailable, Unreachable):
            return False
        return True

    async def _pages(self, call: Call[PageT] | None) -> AsyncIterator[PageT]:
        while call:
            page = await self._send(call)
            yield page
            call = _calls.next_page(call, page)

    async def _send(self, call: Call[T]) -> T:
        result, _ = await self._carry_out(call)
        return result

    async def _carry_out(self, call: Call[T], stream: bool = False) -> tuple[T, httpx.Response]:
        exchange = Exchange(self._http, self._servers, call)
        outcome: httpx.Response | httpx.RequestError
        while True:
            try:
                outcome = await self._http.send(exchange.request, stream=stream)
                if not outcome.is_success:
                    await outcome.aread()
            except httpx.RequestError as error:
                outcome = error
            pause = exchange.pause_after(outcome)
            if pause is None:
                return exchange.result(outcome)
            await asyncio.sleep(pause)
