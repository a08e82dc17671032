"""The blocking client."""

import ssl
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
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


class Client:
    """A connection to the service. Close it, or use it in a `with` block.

    Each try may take `timeout` seconds. After no answer or a 503, a call goes to the next URL, and
    round them all up to `retries` more times, where that cannot do anything twice.
    """

    def __init__(
        self,
        url: str | Sequence[str] = DEFAULT_URL,
        *,
        token: str | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        retries: int | None = None,
        verify: ssl.SSLContext | bool = True,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        self._servers = Servers(url, retries, proxied=transport is None)
        verify = trust_for(self._servers.urls, verify)
        self._http = httpx.Client(
            headers=token_header(token),
            timeout=timeout,
            transport=transport or httpx.HTTPTransport(verify),
            mounts=mounts(
                self._servers.proxies, lambda proxy: httpx.HTTPTransport(verify, proxy=proxy)
            ),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def compute(
        self,
        source: str,
        destination: str,
        bandwidth: int | None = None,
        **options: Unpack[PathOptions],
    ) -> models.ComputedPath:
        """The path that a connection would get, with nothing changed. Raises `Blocked`."""
        return self._send(_calls.compute(source, destination, bandwidth, options))

    def connect(
        self,
        source: str,
        destination: str,
        bandwidth: int | None = None,
        **options: Unpack[ConnectOptions],
    ) -> models.Connection:
        """Compute and commit, under a random `id` unless one is given. Raises `Blocked`."""
        return self._send(_calls.connect(source, destination, bandwidth, options))

    def confirm(self, id: str) -> models.Connection:
        """Complete a reservation or a held move. Raises `NotFound` if the reservation is over."""
        return self._send(_calls.confirm(id))

    def release(self, id: str) -> None:
        """Tear a connection down. Raises `NotFound`."""
        self._send(_calls.release(id))

    def update_connection(
        self, id: str, *, labels: Mapping[str, str | None] | None = None, pinned: bool | None = None
    ) -> models.Connection:
        """Merge these labels into its own, where None removes one, or pin or unpin it."""
        return self._send(_calls.update_connection(id, labels=labels, pinned=pinned))

    def light(
        self,
        source: str | None = None,
        destination: str | None = None,
        **options: Unpack[_options.LightOptions],
    ) -> models.Lightpath:
        """Light a permanent lightpath between two nodes, or on `hops`. Raises `Blocked`."""
        return self._send(_calls.light(source, destination, options))

    def put_out(self, id: str) -> None:
        """Tear a permanent lightpath down. Raises `Conflict` if a connection rides it."""
        self._send(_calls.put_out(id))

    def batch(
        self, operations: Iterable[models.Operation | Mapping[str, Any]], *, atomic: bool = False
    ) -> models.BatchResult:
        """Connects and releases in order. It is not sent again once it may have arrived."""
        return self._send(_calls.batch(operations, atomic))

    def import_circuits(
        self,
        circuits: Iterable[models.Circuit | Mapping[str, Any]],
        *,
        replace: bool = False,
        dry_run: bool = False,
    ) -> models.ImportResult:
        """Put circuits on record as they are, all or none. A `Conflict` has `problem.faults`."""
        return self._send(_calls.import_circuits(circuits, replace, dry_run))

    def set_link_status(
        self, id: str, status: models.Status, *, dry_run: bool = False
    ) -> models.Reaction:
        """Fail or repair a link, and learn what became of each connection."""
        return self._send(_calls.change("links", id, status=status, dry_run=dry_run))

    def set_node_status(
        self, id: str, status: models.Status, *, dry_run: bool = False
    ) -> models.Reaction:
        return self._send(_calls.change("nodes", id, status=status, dry_run=dry_run))

    def set_outage(
        self, status: models.Status, **options: Unpack[_options.OutageOptions]
    ) -> models.Outage:
        """Fail or repair links, nodes and whole SRLGs as one change."""
        return self._send(_calls.set_outage(status, options))

    def set_maintenance(self, link: str, on: bool = True) -> models.Reaction:
        """While it is on, what is on the link stays, and nothing new is put on it."""
        return self._send(_calls.change("links", link, maintenance=on))

    def reserve_wavelengths(self, link: str, wavelengths: Iterable[int]) -> models.Reaction:
        """Replace a link's reserved wavelengths. Raises `Conflict` if one is in use."""
        return self._send(_calls.change("links", link, reserved_wavelengths=list(wavelengths)))

    def reoptimize(self, **options: Unpack[_options.ReoptimizeOptions]) -> models.Reoptimization:
        """Move connections. It is not sent again once it may have arrived."""
        return self._send(_calls.reoptimize(options))

    def network(self) -> models.NetworkDocument:
        return self._send(_calls.network())

    def replace_network(
        self, document: models.NetworkDocument | Mapping[str, Any]
    ) -> models.NetworkDocument:
        """Raises `Conflict` if a live connection could not stay."""
        return self._send(_calls.replace_network(document))

    def connection(self, id: str) -> models.Connection:
        return self._send(_calls.item("connections", id, models.Connection))

    def lightpath(self, id: str) -> models.Lightpath:
        return self._send(_calls.item("lightpaths", id, models.Lightpath))

    def link(self, id: str) -> models.Link:
        return self._send(_calls.item("links", id, models.Link))

    def node(self, id: str) -> models.Node:
        return self._send(_calls.item("nodes", id, models.Node))

    def connections(
        self, **filters: Unpack[_options.ConnectionFilters]
    ) -> Iterator[models.Connection]:
        for page in self._pages(_calls.first_page("connections", filters, ConnectionPage)):
            yield from page.items

    def lightpaths(
        self, **filters: Unpack[_options.LightpathFilters]
    ) -> Iterator[models.Lightpath]:
        for page in self._pages(_calls.first_page("lightpaths", filters, LightpathPage)):
            yield from page.items

    def links(self, **filters: Unpack[_options.LinkFilters]) -> Iterator[models.Link]:
        for page in self._pages(_calls.first_page("links", filters, LinkPage)):
            yield from page.items

    def nodes(self, **filters: Unpack[_options.NodeFilters]) -> Iterator[models.Node]:
        for page in self._pages(_calls.first_page("nodes", filters, NodePage)):
            yield from page.items

    def history(self, **filters: Unpack[_options.HistoryFilters]) -> Iterator[models.Event]:
        """Past events, oldest first unless `order` is "newest". `until` is not included."""
        for page in self._pages(_calls.history(filters)):
            yield from page.items

    def events(self, after: int | None = None) -> Iterator[models.Event]:
        """Every change after a revision, or from when iteration starts.

        Once the service has answered this client, the iterator waits out any outage.
        """
        stream = EventStream(after)
        while True:
            _, response = self._carry_out(stream.call(), stream=True)
            try:
                with suppress(httpx.RequestError):
                    for message in stream.opened(response).iter_sse():
                        if event := stream.received(message):
                            yield event
            finally:
                response.close()
            time.sleep(PAUSE_SECONDS)

    def state(self) -> models.Snapshot:
        """Everything, at one revision."""
        return self._send(_calls.state())

    def stats(self) -> models.Stats:
        return self._send(_calls.stats())

    def graph(self, **options: Unpack[_options.GraphOptions]) -> models.Graph:
        """The live auxiliary graph, with a policy's weights."""
        return self._send(_calls.graph(options))

    def pcep_sessions(self) -> list[models.PcepSession]:
        """The PCEP peers that are connected, oldest first."""
        return self._send(_calls.pcep_sessions()).items

    def ready(self) -> bool:
        """Whether the service answers, and can take changes. It is asked once."""
        try:
            self._send(_calls.ready())
        except (Unavailable, Unreachable):
            return False
        return True

    def _pages(self, call: Call[PageT] | None) -> Iterator[PageT]:
        while call:
            page = self._send(call)
            yield page
            call = _calls.next_page(call, page)

    def _send(self, call: Call[T]) -> T:
        result, _ = self._carry_out(call)
        return result

    def _carry_out(self, call: Call[T], stream: bool = False) -> tuple[T, httpx.Response]:
        exchange = Exchange(self._http, self._servers, call)
        outcome: httpx.Response | httpx.RequestError
        while True:
            try:
                outcome = self._http.send(exchange.request, stream=stream)
                if not outcome.is_success:
                    outcome.read()
            except httpx.RequestError as error:
                outcome = error
            pause = exchange.pause_after(outcome)
            if pause is None:
                return exchange.result(outcome)
            time.sleep(pause)
