"""The engine as the service holds it."""

from contextlib import suppress
from typing import Self

from lbag.engine.changes import Change, Connected, Reaction, Rerouted
from lbag.engine.engine import Engine
from lbag.engine.state import State
from lbag.errors import InvalidInput, NotFound
from lbag_client.models import NetworkDocument
from lbag_client.wire.changes import LinkChange


class _DryRun(Exception):
    """Raised to undo what was only tried."""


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
        self._replace_network(network)

    def change_link(self, id: str, change: LinkChange) -> Reaction:
        """A cut comes before new reserved wavelengths and a repair after, so that they fit."""
        with suppress(_DryRun), self.atomic():
            if id not in self.links:
                raise NotFound("link", id)
            if change.status == "down":
                self.set_link_status(id, "down")
            if change.reserved_wavelengths is not None:
                self._reserve(id, change.reserved_wavelengths)
            if change.status == "up":
                self.set_link_status(id, "up")
            changes = list(self._state.journal or ())
            if change.dry_run:
                raise _DryRun
        return Reaction.to(*(made for made in changes if isinstance(made, Rerouted)))

    def _reserve(self, id: str, wavelengths: list[int]) -> None:
        document, index = self._state.network.document, self.links[id].index
        if (highest := max(wavelengths, default=0)) >= document.wavelengths:
            raise InvalidInput(
                "reserved_wavelengths",
                f"no wavelength {highest}: they run from 0 to {document.wavelengths - 1}",
            )
        links = list(document.links)
        if links[index].reserved_wavelengths != wavelengths:
            links[index] = links[index].model_copy(update={"reserved_wavelengths": wavelengths})
            self.replace_network(document.model_copy(update={"links": links}))

    def share_with_its_event(self, view: object) -> None:
        """Of the connection that has just been made."""
        if (journal := self._state.journal) and isinstance(journal[-1], Connected):
            journal[-1].view = view

    def take_changes(self) -> list[Change]:
        changes, self._state.journal = self._state.journal, []
        return changes or []
