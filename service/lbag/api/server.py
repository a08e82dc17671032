"""Starting the service: its socket, its database, and uvicorn."""

import asyncio
import gc
import logging
import signal
import socket
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

import uvicorn
from starlette.types import ASGIApp

from lbag.api.access import Access
from lbag.api.app import create_app
from lbag.api.middleware import Middleware
from lbag.api.public_url import UnderPrefix
from lbag.errors import InvalidInput
from lbag.runtime import roles
from lbag.runtime.listening import address_of, bound_socket, tls_context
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
            # Anything else that is wrong is better said now, and once.
            with suppress(StoreBusy), Store(db, service.defaults.own_code) as store:
                if service.pcep:
                    roles.check_grid(store.load(), network)
            role = roles.taking_turns(service, db, network)
        else:
            if service.pcep and not Path(db.removeprefix("sqlite:///")).exists():
                roles.check_grid(None, network)  # Before there is a file to leave behind.
            store = stack.enter_context(Store(db, service.defaults.own_code))
            role = roles.active(service, roles.open_sequencer(service, store, network))
        role = roles.with_pcep(service, role)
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
        if service.pcep:
            log.info("Listening for PCEP on %s", service.pcep.address)
        url = f"{'https' if listening.tls_cert else 'http'}://{address_of(listener)}"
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
    if listening.tls_cert:
        tls_context(listening.tls_cert, listening.tls_key)
    elif listening.tls_key:
        raise InvalidInput("--tls-key", "it needs --tls-cert")


def _bound_socket(listening: Listening, access: Access) -> socket.socket:
    unguarded = InvalidInput(
        "--host",
        f"anyone who can reach {listening.host} could change the network; "
        "give a --token, or else --allow-unauthenticated",
    )
    may_be_reached = access.needs_a_token or listening.allow_unauthenticated
    return bound_socket(listening.host, listening.port, None if may_be_reached else unguarded)
