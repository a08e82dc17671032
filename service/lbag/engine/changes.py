"""What one revision did: enough to store it, or to take it back."""

from dataclasses import dataclass, field
from typing import Self, TypeAlias

from lbag.engine.connection import Connection
from lbag.engine.recovery.waiting import Waiting
from lbag.network.equipment import Link, Node
from lbag.network.lightpath import Lightpath
from lbag.network.network import Network
from lbag_client.models import NetworkDocument


@dataclass(slots=True)
class Connected:
    connection: Connection
    set_up: list[Lightpath]
    view: object = None
    """The connection as its reply has described it, if one has, to be used again for its event."""
    cause: str | None = None
    """`imported` for a circuit that was in service already, and so was not checked as a new one."""


@dataclass(slots=True)
class Released:
    connection: Connection
    torn_down: list[Lightpath]
    at: float | None
    cause: str


@dataclass(slots=True)
class Confirmed:
    connection: Connection
    reservation: Connection


@dataclass(slots=True)
class NetworkReplaced:
    document: NetworkDocument
    previous: tuple[Network, dict[str, Connection]]
    below_margin: list[str]

    @property
    def links_that_differ(self) -> list[str]:
        """The ids of those that were added, removed or changed."""
        before = {link.id: link for link in self.previous[0].document.links}
        after = {link.id: link for link in self.document.links}
        return [id for id in before | after if id and before.get(id) != after.get(id)]


@dataclass(slots=True)
class Step:
    """One connection has other paths."""

    before: Connection
    after: Connection
    set_up: list[Lightpath]
    torn_down: list[Lightpath]


@dataclass(slots=True)
class StatusStep:
    elements: list[Link | Node]
    down: bool


@dataclass(slots=True)
class MaintenanceStep:
    link: Link
    on: bool


NetworkStep: TypeAlias = StatusStep | MaintenanceStep


@dataclass(slots=True)
class Updated:
    """A connection has other labels, or is pinned or unpinned."""

    step: Step

    @property
    def connection(self) -> Connection:
        return self.step.after


@dataclass(slots=True)
class Lit:
    """A permanent lightpath."""

    lightpath: Lightpath
    down: bool


@dataclass(slots=True)
class PutOut:
    lightpath: Lightpath


@dataclass(frozen=True, slots=True)
class Outcome:
    """What happened to a connection, as a word of the API, and how it is afterward."""

    connection: Connection
    outcome: str


@dataclass(slots=True)
class Rerouted:
    cause: str
    waiting_before: Waiting
    steps: list[Step | NetworkStep] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)

    @property
    def network_step(self) -> NetworkStep | None:
        """What it is a reaction to, if that was a change to links or nodes."""
        return next((step for step in self.steps if not isinstance(step, Step)), None)


@dataclass(frozen=True)
class Reaction:
    """What came of a failure or a repair."""

    outcomes: list[Outcome]
    set_up: list[Lightpath]
    torn_down: list[Lightpath]

    @classmethod
    def to(cls, *changes: Rerouted) -> Self:
        steps = [step for change in changes for step in change.steps if isinstance(step, Step)]
        return cls(
            [outcome for change in changes for outcome in change.outcomes],
            [lightpath for step in steps for lightpath in step.set_up],
            [lightpath for step in steps for lightpath in step.torn_down],
        )


Change: TypeAlias = (
    Connected | Confirmed | Updated | Released | Rerouted | Lit | PutOut | NetworkReplaced
)


def versions_in(change: Change) -> list[Connection]:
    """Every version of a connection that it made or ended."""
    if isinstance(change, Connected | Confirmed | Released):
        return [change.connection]
    steps = [change.step] if isinstance(change, Updated) else getattr(change, "steps", ())
    return [c for step in steps if isinstance(step, Step) for c in (step.before, step.after)]


def lightpaths_in(change: Change) -> list[Lightpath]:
    """Those that it lit or put out, and those of the connections that it touched."""
    if isinstance(change, Lit | PutOut):
        return [change.lightpath]
    return [lightpath for version in versions_in(change) for lightpath in version.lightpaths]
