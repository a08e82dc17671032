"""The engine as the service holds it."""

from typing import Self

from lbag.engine.changes import Change
from lbag.engine.engine import Engine
from lbag.engine.records import moved_onto
from lbag.engine.state import State
from lbag_client.models import NetworkDocument


class JournaledEngine(Engine):
    """An engine that shows its state, and hands over its changes to be stored."""

    @classmethod
    def on(cls, state: State) -> Self:
        state.journal = []
        return cls._on(state)

    @property
    def state(self) -> State:
        return self._state

    def replace_network(self, network: NetworkDocument) -> None:
        # The service has only just validated the document, and no one else holds it.
        self._state.replace(*moved_onto(network, self._state))

    def take_changes(self) -> list[Change]:
        changes, self._state.journal = self._state.journal, []
        return changes or []
