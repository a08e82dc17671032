"""Being the active instance: for good on a file, and by turns on a shared database."""

import asyncio
import logging
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractAsyncContextManager, asynccontextmanager, nullcontext, suppress

from lbag.engine.state import State
from lbag.errors import InvalidInput
from lbag.formats.networks.loading import load_network
from lbag.network.network import Network
from lbag.runtime.sequencer import Sequencer
from lbag.runtime.service import Service
from lbag.store.errors import StoreBusy, StoreError
from lbag.store.store import Store
from lbag_client.models import NetworkDocument

_DEFAULT_NETWORK = "nsf"
_HEARTBEAT_SECONDS = 0.25
_POLL_SECONDS = 0.25
_START_SECONDS = 5

log = logging.getLogger("lbag")


def open_sequencer(
    service: Service, store: Store, network: NetworkDocument | None, *, taking_over: bool = False
) -> Sequencer:
    """On the stored state, or on `network` if there is none yet."""
    state = store.load()
    # An instance that takes over serves REST whatever it finds, and only turns PCEP peers away.
    if service.pcep and (state is None or not taking_over):
        check_grid(state, network)
    if state is None:
        state = State(Network(network or load_network(_DEFAULT_NETWORK)))
        store.create(state)
    elif network and network.model_dump() != state.network.document.model_dump():
        log.warning(
            "--network differs from the stored network %r, which is kept; to change it, "
            "PUT /v1/network or use another --db",
            state.network.document.name,
        )
    document = state.network.document
    if service.pcep and document.grid is None:
        log.warning(
            "PCEP peers are turned away until the stored network has a grid; "
            "give it one with `lbag network apply NETWORK --grid 100ghz`"
        )
    log.info(
        "Serving %s (%d nodes, %d links, %d connections) from %s",
        *(
            document.name,
            len(document.nodes),
            len(document.links),
            len(state.connections),
            store.name,
        ),
    )
    return service.new_sequencer(store, state)


def check_grid(stored: State | None, network: NetworkDocument | None) -> None:
    """That there is a grid for PCEP's labels, in the stored network or else in the given one.

    If only the given one has it, the stored circuits are served, and wait for `lbag network apply`.
    """
    if (network and network.grid) or (stored and stored.network.document.grid):
        return
    document = stored.network.document if stored else network or load_network(_DEFAULT_NETWORK)
    fault = f"the {'stored ' if stored else ''}network {document.name!r} has none"
    raise InvalidInput(
        "--pcep-port", f"PCEP's labels need a grid, and {fault}; add --grid 100ghz, 50ghz or flex"
    )


@asynccontextmanager
async def with_pcep(
    service: Service, role: AbstractAsyncContextManager[None]
) -> AsyncIterator[None]:
    """The role, with any PCEP server inside it, so that sessions end before the writer does."""
    async with role, service.pcep.running() if service.pcep else nullcontext():
        yield


@asynccontextmanager
async def active(service: Service, sequencer: Sequencer) -> AsyncIterator[None]:
    async with sequencer.running():
        service.active = sequencer
        try:
            yield
        finally:
            service.active = None


@asynccontextmanager
async def taking_turns(
    service: Service, db: str, network: NetworkDocument | None
) -> AsyncIterator[None]:
    """Be active whenever the database's lock can be had, and otherwise stand by."""
    tried = asyncio.Event()

    async def take_a_turn() -> None:
        store = await asyncio.to_thread(Store, db, service.defaults.own_code)
        # The event loop sends the beats, so that they stop if it hangs.
        beating = asyncio.create_task(_beat_until_lost(store))
        try:
            sequencer = await asyncio.to_thread(
                open_sequencer, service, store, network, taking_over=True
            )
            async with active(service, sequencer):
                service.why_not_active = "this instance has lost its hold on the database"
                tried.set()
                raise await asyncio.shield(beating)
        finally:
            beating.cancel()
            await asyncio.to_thread(store.close)

    async def keep_trying() -> None:
        while True:
            try:
                await take_a_turn()
            except Exception as error:
                _stand_by(service, error)
            tried.set()
            await asyncio.sleep(_POLL_SECONDS)

    trying = asyncio.create_task(keep_trying())
    try:
        with suppress(TimeoutError):  # Health checks must be answered during a long load.
            await asyncio.wait_for(tried.wait(), _START_SECONDS)
        yield
    finally:
        trying.cancel()
        with suppress(asyncio.CancelledError):
            await trying


async def _beat_until_lost(store: Store) -> StoreError:
    # A thread of its own, since long computations can fill the loop's shared pool.
    thread = ThreadPoolExecutor(1, thread_name_prefix="lbag-heartbeat")
    try:
        while True:
            await asyncio.sleep(_HEARTBEAT_SECONDS)
            await asyncio.get_running_loop().run_in_executor(thread, store.heartbeat)
    except StoreError as error:
        return error
    finally:
        thread.shutdown(wait=False)


def _stand_by(service: Service, error: Exception) -> None:
    why = f"this instance is a standby: {error}"
    if why != service.why_not_active:
        level = logging.INFO if isinstance(error, StoreBusy) else logging.ERROR
        log.log(level, "Standing by: %s", error, exc_info=not isinstance(error, StoreError))
    service.why_not_active = why
