"""Starting the service: its socket, its database, and uvicorn."""

import asyncio
import gc
import logging
import signal
import socket
import ssl
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path

import uvicorn
from starlette.types import ASGIApp

from lbag.api.access import Access
from lbag.api.app import create_app
from lbag.api.middleware import Middleware
from lbag.api.public_url import UnderPrefix
from lbag.errors import InvalidInput
from lbag.runtime import roles
from lbag.runtime.service import Service
from lbag.store.errors import StoreBusy
from lbag.store.locations import backend_for
from lbag.store.store import Store
from lbag_client.models import NetworkDocument

_LAST_READ_SECONDS = 2

# Requests leave next to no cycles, so at the usual 700 the collector mostly works in vain.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000

log = logging.getLogger("lbag")


@dataclass(frozen=True)
class Listening:
    host: str
    port: int
    tls_cert: Path | None = None
    tls_key: Path | None = None
    allow_unauthenticated: bool = False


def serve(
    service: Service, access: Access, listening: Listening, db: str, network: NetworkDocument | None
) -> None:
    """Serve until a signal says to stop."""
    _check_tls(listening)
    with ExitStack() as stack:
        listener = stack.enter_context(_bound_socket(listening, access))
        if backend_for(db).lease_seconds:
            with suppress(StoreBusy):  # Anything else that is wrong is better said now, and once.
                Store(db).close()
            role = roles.taking_turns(service, db, network)
        else:
            store = stack.enter_context(Store(db, service.defaults.own_code))
            role = roles.active(service, roles.open_sequencer(service, store, network))
        app: ASGIApp = Middleware(create_app(service, role), access, service.metrics)
        if access.public_url and access.public_url.prefix:
            app = UnderPrefix(app, access.public_url.prefix)
        config = uvicorn.Config(
            app,
            interface="asgi3",
            lifespan="on",
            ws="none",
            log_config=None,
            log_level="warning",
            access_log=False,
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=300,
            ssl_certfile=listening.tls_cert,
            ssl_keyfile=listening.tls_key,
        )
        server = Server(config, service)
        # Uvicorn raises the signal again once it has stopped, which by default would end the
        # process before the database is closed.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, server.handle_exit)
        listener.listen(config.backlog)
        url = _url_of(listener, listening)
        log.info("Open the console at %s/ or try the API at %s/docs", url, url)
        gc.freeze()  # Later collections need not walk the libraries again.
        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
        server.run(sockets=[listener])


class Server(uvicorn.Server):
    """Uvicorn waits for every reply to end before it stops, and an event stream never would."""

    def __init__(self, config: uvicorn.Config, service: Service) -> None:
        super().__init__(config)
        self._service = service

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        hurrying = asyncio.create_task(self._end_streams())
        await super().shutdown(sockets)
        hurrying.cancel()

    async def _end_streams(self) -> None:
        while True:
            if self._service.active:
                self._service.active.recent.close()
            unread = {
                c.transport: c.transport.get_write_buffer_size()
                for c in self.server_state.connections
            }
            await asyncio.sleep(_LAST_READ_SECONDS)
            for connection in list(self.server_state.connections):
                transport = connection.transport
                if 0 < unread.get(transport, 0) <= transport.get_write_buffer_size():
                    transport.abort()


def _check_tls(listening: Listening) -> None:
    if listening.tls_cert is None:
        if listening.tls_key:
            raise InvalidInput("--tls-key", "it needs --tls-cert")
        return
    try:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(listening.tls_cert, listening.tls_key, password="")
    except OSError as error:
        cause = (
            "not a PEM certificate with its unencrypted key"
            if isinstance(error, ssl.SSLError)
            else error.strerror
        )
        raise InvalidInput("--tls-cert and --tls-key", str(cause)) from None


def _bound_socket(listening: Listening, access: Access) -> socket.socket:
    host, port, listener = listening.host, listening.port, None
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM
        )[0]
        if not (
            ip_address(address[0]).is_loopback
            or access.needs_a_token
            or listening.allow_unauthenticated
        ):
            raise InvalidInput(
                "--host",
                f"anyone who can reach {host} could change the network; "
                "give a --token, or else --allow-unauthenticated",
            )
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        if listener:
            listener.close()
        cause = getattr(error, "strerror", None) or error
        raise InvalidInput("", f"cannot listen on {host} port {port}: {cause}") from None
    return listener


def _url_of(listener: socket.socket, listening: Listening) -> str:
    host, port, *_ = listener.getsockname()
    scheme = "https" if listening.tls_cert else "http"
    return f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"
