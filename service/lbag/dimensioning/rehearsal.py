"""Connecting demands on a copy of the state, as `lbag connect --from` would on the service."""

from collections import Counter
from dataclasses import replace
from typing import Self, TypeAlias

from lbag.dimensioning.forecast import Forecast
from lbag.engine.connection import Connection
from lbag.engine.engine import engine_on, trial
from lbag.engine.parts import connect_in_parts
from lbag.engine.records.rebuilding import restored
from lbag.engine.records.saved import StateRecord
from lbag.engine.recovery import restoration
from lbag.errors import Blocked, IdConflict, IdEnded, InvalidInput, LbagError
from lbag.formats.demands.requests import Disjointness
from lbag.grooming.policies import Policy
from lbag_client.models import NetworkDocument
from lbag_client.wire.network import MAX_COUNT

Additions: TypeAlias = Counter[str]
"""Transceivers by node. Each is one transmitter and one receiver."""


def with_additions(network: NetworkDocument, additions: Additions) -> NetworkDocument:
    nodes = [
        node.model_copy(
            update={
                kind: min(getattr(node, kind) + additions[node.id], MAX_COUNT)
                for kind in ("transmitters", "receivers")
            }
        )
        for node in network.nodes
    ]
    return network.model_copy(update={"nodes": nodes})


class Rehearsal:
    """A state with transceivers added, and what has become of the demands offered to it."""

    def __init__(self, start: StateRecord, forecast: Forecast, additions: Additions) -> None:
        self.forecast, self.additions = forecast, additions
        document = with_additions(forecast.network, additions)
        # Installing them is a change, and `random` assignment draws on the revision.
        revision = start.revision + bool(additions)
        self.state = restored(start._replace(document=document, revision=revision))
        self.state.budgets.pay_for_reasons = False
        self.engine = engine_on(self.state)
        self.order: list[int] = []
        self.carried: dict[int, list[Connection]] = {}
        self.failures: dict[int, LbagError] = {}
        self._disjointness = Disjointness(forecast.demands, forecast.ids, self._avoided_by)

    def restore_what_waits(self) -> Self:
        """A service gives new transceivers first to connections that lack a path or a backup."""
        while self.state.waiting.due():
            restoration.go_on(self.state)
        return self

    def offer(self, index: int, policy: Policy | None = None) -> bool:
        """Whether the demand is carried, with all its parts."""
        self.order.append(index)
        try:
            avoid = self._disjointness.connections_to_avoid(self.forecast.demands[index])
            request, splits = self.forecast.request(index, avoid)
            with self.state.budgets.shared():
                self.carried[index] = connect_in_parts(
                    self.engine,
                    replace(request, policy=policy) if policy else request,
                    splits,
                    self.forecast.ids[index],
                )
        except (Blocked, IdConflict, IdEnded, InvalidInput) as error:
            self.failures[index] = error.with_traceback(None)
        return index in self.carried

    def why_not(self, index: int) -> LbagError | None:
        """Why the demand cannot be added to what is carried, if it cannot. Nothing is connected."""
        self.state.budgets.pay_for_reasons = True
        with trial(self.engine):
            self.offer(index)
        self.order.pop()
        self.carried.pop(index, None)
        return self.failures.pop(index, None)

    @property
    def blocked(self) -> list[int]:
        return [index for index, error in self.failures.items() if isinstance(error, Blocked)]

    @property
    def carried_bandwidth(self) -> int:
        return sum(self.forecast.demands[index].bandwidth for index in self.carried)

    def with_plenty(self) -> "Rehearsal":
        """A copy of its present state, in which no node is short of transceivers."""
        plenty = Counter(dict.fromkeys(self.engine.nodes, MAX_COUNT))
        return Rehearsal(StateRecord.of(self.state), self.forecast, plenty)

    def _avoided_by(self, id: str) -> tuple[str, ...] | None:
        if connection := self.state.connections.get(id):
            constraints = connection.request.constraints
            return tuple(constraints.disjoint_from) if constraints else ()
        return None
