"""Changing the paths of many connections as one revision."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

from lbag.engine.changes import MaintenanceStep, Outcome, Rerouted, StatusStep, Step
from lbag.engine.connection import Connection
from lbag.engine.state import State
from lbag.grooming.plain_request import DEFAULT_ALGORITHM
from lbag.grooming.policies import LPH, SP
from lbag.network.equipment import Link, Node
from lbag.routing.budget import Budget
from lbag.routing.request import Request
from lbag.routing.risks import NO_RISKS, Risks, met_by, to_be_disjoint
from lbag.routing.router import Router


def apart_from(connections: Mapping[str, Connection], request: Request, revision: int) -> Risks:
    """What `disjoint_from` rules out now. A connection made later only reuses a name."""
    if not request.constraints:
        return NO_RISKS
    others = filter(None, map(connections.get, request.constraints.disjoint_from))
    paths = [path for other in others if other.revision < revision for path in other.paths]
    return frozenset(to_be_disjoint(request, *paths))


@dataclass
class Rerouting:
    """A change that is under way."""

    state: State
    change: Rerouted = field(repr=False)
    avoid: Risks = NO_RISKS
    steps_in_vain: int = 0

    def swap(self, after: Connection) -> Connection:
        self.change.steps.append(self.state.swap(after))
        return after

    def set_status(self, elements: list[Link | Node], down: bool) -> list[Connection]:
        """Gives the connections that have a path over them, oldest first."""
        lightpaths = self.state.network.set_status(elements, down)
        self.change.steps.append(StatusStep(elements, down))
        riders = {id for lightpath in lightpaths for id in lightpath.connections}
        return sorted(map(self.state.connections.__getitem__, riders), key=lambda c: c.revision)

    def set_maintenance(self, link: Link, on: bool) -> None:
        self.state.network.set_maintenance(link, on)
        self.change.steps.append(MaintenanceStep(link, on))

    def report(self, connection: Connection, what: str) -> None:
        self.change.outcomes.append(Outcome(connection, what))

    def take_back_to(self, steps: int) -> None:
        while len(self.change.steps) > steps:
            self.state.take_back(self.change.steps.pop())

    def steps_since(self, steps: int) -> list[Step]:
        return [step for step in self.change.steps[steps:] if isinstance(step, Step)]

    def by_priority(self, ids: Iterable[str]) -> list[Connection]:
        """Of equal priority, the oldest comes first."""
        connections = map(self.state.connections.__getitem__, ids)
        return sorted(connections, key=lambda c: (c.request.restoration_priority, c.revision))

    def router(self, connection: Connection, avoid: Risks, budget: Budget) -> Router:
        """No circuit is lost for a weaker search, or for a link that has since lost its length."""
        request, unmeasured = connection.request, self.state.network.unmeasured
        if request.algorithm != DEFAULT_ALGORITHM:
            request = replace(request, algorithm=DEFAULT_ALGORITHM)
        if unmeasured and type(request.policy) is SP:
            request = replace(request, policy=LPH())
        if unmeasured and request.constraints and request.constraints.bounds_length:
            avoid = avoid.union(("link", link.id) for link in unmeasured)
        avoid |= self.avoid | apart_from(self.state.connections, request, connection.revision)
        return Router(self.state.groomer, request, avoid, budget)

    def dependents_of(self, connection: Connection) -> list[Connection]:
        """Those that asked to be disjoint from it."""
        others = map(self.state.connections.__getitem__, self._dependents.get(connection.id, ()))
        return [other for other in others if other.revision > connection.revision]

    def is_too_close(self, connection: Connection) -> bool:
        """Whether a failure has left it sharing a risk with one that it must be disjoint from."""
        avoid = apart_from(self.state.connections, connection.request, connection.revision)
        return any(met_by(path, avoid) for path in connection.paths)

    def kept_from(self, connection: Connection) -> Risks:
        """What it must avoid for the sake of those that asked to be disjoint from it."""
        others = self.dependents_of(connection)
        return NO_RISKS.union(*(to_be_disjoint(other.request, *other.paths) for other in others))

    @cached_property
    def _dependents(self) -> dict[str, list[str]]:
        dependents = defaultdict(list)
        for connection in self.state.connections.values():
            if constraints := connection.request.constraints:
                for id in constraints.disjoint_from:
                    dependents[id].append(connection.id)
        return dependents


@contextmanager
def rerouting(state: State, cause: str, *, dry_run: bool = False) -> Iterator[Rerouting]:
    """What the block does becomes one revision, if it does anything and is no dry run."""
    work = Rerouting(state, Rerouted(cause, state.waiting.copy()))
    try:
        with state.budgets.shared():
            yield work
    except BaseException:
        state.take_all_back(work.change)
        raise
    if dry_run:
        state.take_all_back(work.change)
    elif work.change.steps:
        state.record(work.change)
