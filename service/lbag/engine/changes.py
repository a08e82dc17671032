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


@dataclass(slots=True)
class Step:
    """One connection has other paths."""

    before: Connection
    after: Connection
    set_up: list[Lightpath]
    torn_down: list[Lightpath]


@dataclass(slots=True)
class StatusStep:
    element: Link | Node
    down: bool


@dataclass(frozen=True, slots=True)
class Outcome:
    """What happened to a connection, as a word of the API, and how it is afterward."""

    connection: Connection
    outcome: str


@dataclass(slots=True)
class Rerouted:
    cause: str
    waiting_before: Waiting
    steps: list[Step | StatusStep] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)

    @property
    def status(self) -> StatusStep | None:
        return next((step for step in self.steps if isinstance(step, StatusStep)), None)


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


Change: TypeAlias = Connected | Confirmed | Released | Rerouted | NetworkReplaced
