"""The engine as the service holds it."""

from typing import Self

import orjson

from lbag.engine.changes import Change, Connected, Reaction, Rerouted, Step
from lbag.engine.connection import Connection
from lbag.engine.engine import Engine, trial
from lbag.engine.records.views import as_json, describe_connection
from lbag.engine.state import State
from lbag.errors import InvalidInput, NotFound
from lbag.network.lightpath import Lightpath
from lbag_client.models import NetworkDocument
from lbag_client.wire.changes import LinkChange


class JournaledEngine(Engine):
    """An engine that shows its state, and hands over its changes to be stored."""

    _described: dict[Connection, orjson.Fragment]

    @classmethod
    def on(cls, state: State) -> Self:
        state.journal = []
        engine = cls._on(state)
        engine._described = {}
        return engine

    @property
    def state(self) -> State:
        return self._state

    def replace_network(self, network: NetworkDocument) -> list[Lightpath]:
        # The service has only just validated the document, and no one else holds it.
        return self._replace_network(network)

    def change_link(self, id: str, change: LinkChange) -> Reaction:
        """What closes the link comes first and what opens it last, so that the rest fits."""
        with trial(self) if change.dry_run else self.atomic():
            if id not in self.links:
                raise NotFound("link", id)
            if change.status == "down":
                self.set_link_status(id, "down")
            if change.maintenance:
                self.set_maintenance(id)
            if change.reserved_wavelengths is not None:
                self._reserve(id, change.reserved_wavelengths)
            if change.status == "up":
                self.set_link_status(id, "up")
            if change.maintenance is False:
                self.set_maintenance(id, False)
            changes = list(self._state.journal or ())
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

    def postpone_new_deadlines(self, seconds: float) -> None:
        """Those set since `take_changes`, so that a hold is not used up before its caller knows.

        Nobody has seen or stored these versions of the connections, so they can still be changed.
        """
        made, moved = set(), set()
        versions: set[Connection] = set()
        for change in self._state.journal or ():
            if isinstance(change, Connected):
                made.add(change.connection.revision)
                versions.add(change.connection)
            elif isinstance(change, Rerouted):
                for step in (step for step in change.steps if isinstance(step, Step)):
                    if step.after.pending_path and not step.before.pending_path:
                        moved.add(step.after.revision)
                    versions.add(step.after)
        for connection in versions:
            if connection.revision in made and connection.expires_at is not None:
                connection.expires_at += seconds
            if connection.revision in made and connection.hold_expires_at is not None:
                connection.hold_expires_at += seconds
            if connection.revision in moved and connection.move_expires_at is not None:
                connection.move_expires_at += seconds
            self._state.deadlines.add(connection)

    def json_of(self, connection: Connection) -> orjson.Fragment:
        """For a reply. If the connection has just been made, its event uses the same."""
        view = orjson.Fragment(as_json(describe_connection(connection)))
        self._described[connection] = view
        return view

    def take_changes(self) -> list[Change]:
        changes, self._state.journal = self._state.journal or [], []
        for change in changes:
            if isinstance(change, Connected):
                change.view = self._described.get(change.connection)
        self._described.clear()
        return changes
