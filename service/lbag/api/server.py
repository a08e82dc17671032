"""Starting the service: its socket, its database, and uvicorn."""

import gc
import logging
import signal
import socket
from collections.abc import Callable
from ipaddress import ip_address

import uvicorn

from lbag.api.app import create_app
from lbag.api.sequencer import Sequencer
from lbag.api.service import Service
from lbag.engine.options import Defaults
from lbag.engine.state import State
from lbag.errors import InvalidInput
from lbag.formats.documents import load_network
from lbag.network.network import Network
from lbag.store.store import Store
from lbag_client.models import NetworkDocument

DEFAULT_NETWORK = "nsf"

log = logging.getLogger("lbag")


def serve(
    *,
    network: NetworkDocument | None,
    db: str,
    host: str,
    port: int,
    defaults: Defaults,
    announce: Callable[[str, State], None],
) -> None:
    """Serve until a signal says to stop. `announce` is told the URL once callers can connect."""
    with _bound_socket(host, port) as listener, Store(db) as store:
        state = _stored_or_new(store, network)
        service = Service(Sequencer(store, state), defaults)
        config = uvicorn.Config(
            create_app(service),
            lifespan="on",
            log_config=None,
            log_level="warning",
            access_log=False,
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=300,
        )
        server = uvicorn.Server(config)
        # Uvicorn raises the signal again once it has stopped, which by default would end the
        # process before the database is closed.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, server.handle_exit)
        listener.listen(config.backlog)
        announce(_url_of(listener), state)
        del state  # A failed write replaces it.
        gc.freeze()  # Later collections need not walk the libraries again.
        server.run(sockets=[listener])


def _stored_or_new(store: Store, network: NetworkDocument | None) -> State:
    state = store.load()
    if state is None:
        state = State(Network(network or load_network(DEFAULT_NETWORK)))
        store.create(state)
    elif network and network.model_dump() != state.network.document.model_dump():
        log.warning(
            "--network differs from the stored network %r, which is kept; to change it, "
            "PUT /v1/network or use another --db",
            state.network.document.name,
        )
    return state


def _bound_socket(host: str, port: int) -> socket.socket:
    listener = None
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM
        )[0]
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        if listener:
            listener.close()
        cause = getattr(error, "strerror", None) or error
        raise InvalidInput("", f"cannot listen on {host} port {port}: {cause}") from None
    if not ip_address(address[0]).is_loopback:
        log.warning("anyone who can reach %s can change the network: there is no login", host)
    return listener


def _url_of(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
