"""The lists that front ends page through, and their filters."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from lbag.engine.changes import Change, NetworkReplaced, Rerouted, Step
from lbag.engine.connection import Connection
from lbag.engine.records.views import describe_status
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
                "link": lambda c: [hop.link for lp in c.lightpaths for hop in lp.hops],
                "lightpath": lambda c: [lp.id for lp in c.lightpaths],
            },
        )

    @cached_property
    def lightpaths(self) -> Listing[Lightpath]:
        return Listing(
            dict(self._state.network.lightpaths),
            {
                "source": lambda lp: [lp.source],
                "destination": lambda lp: [lp.destination],
                "link": lambda lp: [hop.link for hop in lp.hops],
                "free": lambda lp: [lp.free],
                "below_margin": lambda lp: [lp.below_margin],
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
            for revision, id in {(c.revision, c.id) for c in _touched(changes)}:
                live = state.connections.get(id)
                self.connections.put(revision, live if live and live.revision == revision else None)
        if "lightpaths" in in_use:
            for number in {lp.number for c in _touched(changes) for lp in c.lightpaths}:
                self.lightpaths.put(number, state.network.lightpaths.get(number))
        for change in changes:
            if isinstance(change, Rerouted) and (step := change.status):
                if isinstance(step.element, Link):
                    self.links.put(step.element.index, step.element)
                else:
                    self.nodes.put(step.element.index, step.element)
        return self


def _touched(changes: Sequence[Change]) -> Iterator[Connection]:
    """Every version of a connection that the changes made or ended."""
    for change in changes:
        if isinstance(change, Rerouted):
            for step in change.steps:
                if isinstance(step, Step):
                    yield from (step.before, step.after)
        elif not isinstance(change, NetworkReplaced):
            yield change.connection
