"""What one revision did: enough to store it, or to take it back."""

from dataclasses import dataclass
from typing import TypeAlias

from lbag.engine.connection import Connection
from lbag.network.lightpath import Lightpath
from lbag.network.network import Network
from lbag_client.models import NetworkDocument


@dataclass(slots=True)
class Connected:
    connection: Connection
    set_up: list[Lightpath]


@dataclass(slots=True)
class Released:
    connection: Connection
    torn_down: list[Lightpath]
    at: float | None
    cause: str


@dataclass(slots=True)
class Confirmed:
    """Connections are replaced and never changed, so that one can be stored while work goes on."""

    connection: Connection
    reservation: Connection


@dataclass(slots=True)
class NetworkReplaced:
    document: NetworkDocument
    previous: tuple[Network, dict[str, Connection]]


Change: TypeAlias = Connected | Confirmed | Released | NetworkReplaced
