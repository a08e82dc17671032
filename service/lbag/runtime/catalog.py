"""The lists that front ends page through, and their filters."""

from collections.abc import Sequence
from functools import cached_property

from lbag.engine.changes import (
    Change,
    MaintenanceStep,
    NetworkReplaced,
    NetworkStep,
    Rerouted,
    lightpaths_in,
    versions_in,
)
from lbag.engine.connection import Connection
from lbag.engine.records.views import describe_state_of, describe_status
from lbag.engine.state import State
from lbag.network.equipment import Link, Node
from lbag.network.lightpath import Lightpath
from lbag.runtime.listing import Listing


class Catalog:
    """Of one state on one network. It is the writer's, so use it only inside an operation.

    A list costs nothing until it is first read. It then follows the journal, which never has a
    change that was undone.
    """

    def __init__(self, state: State) -> None:
        self._state = state

    @cached_property
    def connections(self) -> Listing[Connection]:
        return Listing(
            {connection.revision: connection for connection in self._state.connections.values()},
            {
                "source": lambda c: [c.request.source],
                "destination": lambda c: [c.request.destination],
                "state": lambda c: [c.state],
                "link": lambda c: [id for lp in c.lightpaths for id in lp.link_ids],
                "lightpath": lambda c: [lp.id for lp in c.lightpaths],
                "label": lambda c: c.labels.items(),
                "pinned": lambda c: [c.pinned],
            },
        )

    @cached_property
    def lightpaths(self) -> Listing[Lightpath]:
        return Listing(
            dict(self._state.network.lightpaths),
            {
                "source": lambda lp: [lp.source],
                "destination": lambda lp: [lp.destination],
                "link": lambda lp: lp.link_ids,
                "free": lambda lp: [lp.free],
                "below_margin": lambda lp: [lp.below_margin],
                "permanent": lambda lp: [lp.permanent],
                "state": lambda lp: [describe_state_of(lp)],
            },
        )

    @cached_property
    def links(self) -> Listing[Link]:
        specs = self._state.network.document.links
        return Listing(
            {link.index: link for link in self._state.network.links.values()},
            {
                "node": lambda link: [specs[link.index].source, specs[link.index].target],
                "srlg": lambda link: link.srlgs,
                "status": lambda link: [describe_status(link)],
                "maintenance": lambda link: [link.maintenance],
            },
        )

    @cached_property
    def nodes(self) -> Listing[Node]:
        specs = self._state.network.document.nodes
        return Listing(
            {node.index: node for node in self._state.network.nodes},
            {
                "conversion": lambda node: [specs[node.index].conversion.kind],
                "status": lambda node: [describe_status(node)],
            },
        )

    def after(self, changes: Sequence[Change]) -> "Catalog":
        """This catalog brought up to date, or a fresh one for a new network."""
        state, in_use = self._state, vars(self)
        if any(isinstance(change, NetworkReplaced) for change in changes):
            return Catalog(state)
        if "connections" in in_use:
            for revision, id in {
                (c.revision, c.id) for change in changes for c in versions_in(change)
            }:
                live = state.connections.get(id)
                self.connections.put(revision, live if live and live.revision == revision else None)
        if "lightpaths" in in_use:
            for number in {lp.number for change in changes for lp in lightpaths_in(change)}:
                self.lightpaths.put(number, state.network.lightpaths.get(number))
        for change in changes:
            if isinstance(change, Rerouted) and (step := change.network_step):
                self._follow(step)
        return self

    def _follow(self, step: NetworkStep) -> None:
        for element in [step.link] if isinstance(step, MaintenanceStep) else step.elements:
            if isinstance(element, Link):
                self.links.put(element.index, element)
            else:
                self.nodes.put(element.index, element)
        if "lightpaths" in vars(self):  # An empty one goes down too, and no connection tells.
            for number, lightpath in self._state.network.lightpaths.items():
                if lightpath.permanent:
                    self.lightpaths.put(number, lightpath)
