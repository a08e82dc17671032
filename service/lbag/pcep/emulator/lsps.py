"""The controller's record of an LSP, the reports that tell it, and how the service's differs."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from time import monotonic

from lbag.pcep import codec
from lbag.pcep.asking import GROOMED, PathQuery
from lbag.pcep.codec import OperationalState
from lbag_client.emulator.label_switches import Load, Route, route_of
from lbag_client.models import Connection, Snapshot

END_OF_SYNCHRONIZATION = codec.PCRpt((codec.Lsp(0), codec.ExplicitRoute()))  # RFC 8231, 5.6


@dataclass(eq=False)
class LspPath:
    lsp_id: int
    ero: codec.ExplicitRoute
    route: Route
    computed_at: float = field(default_factory=monotonic)
    is_up: bool = False
    is_booked: bool = False
    """The PCE has answered a request that was sent after this was reported up."""


@dataclass(eq=False)
class Lsp:
    name: str
    plsp_id: int
    source: str
    destination: str
    load: Load
    query: PathQuery
    paths: list[LspPath] = field(default_factory=list)
    """Oldest first. It has two during make-before-break."""
    last_lsp_id: int = 0
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    """Held by whatever sets it up, moves it or ends it."""

    @property
    def named(self) -> codec.Lsp:
        name = codec.SymbolicName(self.name.encode())
        return codec.Lsp(self.plsp_id, administrative=True, tlvs=(name,))

    def add_path(self, ero: codec.ExplicitRoute, route: Route) -> LspPath:
        self.last_lsp_id = self.last_lsp_id % 0xFFFF + 1
        self.paths.append(LspPath(self.last_lsp_id, ero, route))
        return self.paths[-1]

    def report(self, path: LspPath, *, sync: bool = False) -> codec.PCRpt:
        """One that is no longer among its paths is reported removed."""
        query, is_removed = self.query, path not in self.paths
        state = OperationalState.UP if path.is_up else OperationalState.GOING_UP
        extended_tunnel_id, tunnel_id = divmod(self.plsp_id, 2**16)
        identifiers = codec.Ipv4LspIdentifiers(
            query.source, path.lsp_id, tunnel_id, extended_tunnel_id, query.destination
        )
        lsp = replace(
            self.named,
            sync=sync,
            remove=is_removed,
            operational=OperationalState.DOWN if is_removed else state,
            tlvs=(*self.named.tlvs, identifiers),
        )
        layers = GROOMED if self.load.groomed else codec.InterLayer()
        return codec.PCRpt((lsp, path.ero, codec.Bandwidth(query.bytes_per_second or 0), layers))


class Booked:
    """What the service has for the LSPs whose names have a prefix, reservations aside."""

    def __init__(self, snapshot: Snapshot, prefix: str) -> None:
        self._by_name: defaultdict[str, set[tuple[Route, Load]]] = defaultdict(set)
        for connection in connections_named(snapshot, prefix):
            if connection.hold_expires_at is None:
                load = Load(connection.bandwidth, connection.request.grooming)
                name = connection.labels.get("pcep_name", connection.id)
                self._by_name[name].add((route_of(connection), load))

    def has(self, lsp: Lsp, path: LspPath) -> bool:
        return (path.route, lsp.load) in self._by_name.get(lsp.name, ())

    def differences_from(self, lsps: Iterable[Lsp]) -> Iterator[str]:
        lit = {lsp.name: {(p.route, lsp.load) for p in lsp.paths if p.is_up} for lsp in lsps}
        for name in sorted(lit.keys() | self._by_name.keys()):
            ours, theirs = lit.get(name, set()), self._by_name.get(name, set())
            if ours and theirs and ours != theirs:
                yield f"the service has {name!r} on other channels, or with another bandwidth"
            elif ours != theirs:
                yield f"only the {'devices have' if ours else 'service has'} {name!r}"


def connections_named(snapshot: Snapshot, prefix: str) -> list[Connection]:
    return [
        connection
        for connection in snapshot.connections
        if connection.labels.get("pcep_name", connection.id).startswith(prefix)
    ]
