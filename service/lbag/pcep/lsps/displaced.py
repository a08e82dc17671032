"""Paths that are still lit, but whose channels another path of the same LSP has on record.

In make-before-break two paths may share a channel, which two lightpaths cannot. The one that gave
way is kept here, to be booked when the other goes. That need not outlast the session, since the
next one reports both again.
"""

from contextlib import suppress
from typing import NamedTuple

from lbag.engine.connection import Connection
from lbag.network.admission import DoesNotFit
from lbag.network.network import Network
from lbag.pcep.codec import ExplicitRoute
from lbag.pcep.lsps.names import MOST_OLD_PATHS
from lbag.pcep.lsps.placing import Claim
from lbag.pcep.paths.explicit_routes import explicit_route, read_route


class _Kept(NamedTuple):
    """Unlike a claim, it still means the same after the network is replaced."""

    ero: ExplicitRoute
    bandwidth: int
    grooming: bool


class Displaced:
    def __init__(self) -> None:
        self._paths: dict[str, dict[int, _Kept]] = {}

    def add(self, network: Network, name: str, lsp_ids: set[int], connection: Connection) -> None:
        if path := connection.path:
            request = connection.request
            kept = _Kept(explicit_route(network, path), request.bandwidth, request.grooming)
            paths = self._paths.get(name, {}) | dict.fromkeys(lsp_ids, kept)
            self._paths[name] = dict(list(paths.items())[-MOST_OLD_PATHS:])

    def claims(self, network: Network, name: str) -> dict[int, Claim]:
        """By LSP ID, the latest first."""
        claims = {}
        for lsp_id, kept in reversed(self._paths.get(name, {}).items()):
            with suppress(DoesNotFit):
                claims[lsp_id] = Claim(read_route(network, kept.ero), kept.bandwidth, kept.grooming)
        return claims

    def forget(self, name: str, lsp_id: int | None) -> bool:
        """One of its paths, or with None all of them. Gives whether there was any."""
        paths = self._paths.pop(name, {})
        rest = {other: kept for other, kept in paths.items() if lsp_id not in (None, other)}
        if rest:
            self._paths[name] = rest
        return len(rest) < len(paths)
