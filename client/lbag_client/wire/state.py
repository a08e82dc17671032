"""What the service holds: connections, lightpaths, and the state of links and nodes."""

from datetime import MAXYEAR, MINYEAR, datetime
from typing import Annotated, Any

from pydantic import AfterValidator, AwareDatetime, ConfigDict, Field

from lbag_client.wire.addresses import AddressBook
from lbag_client.wire.base import Id, Reply, unless_used
from lbag_client.wire.network import Conversion, NetworkDocument
from lbag_client.wire.path import EXAMPLE_PATH, Hop, Path
from lbag_client.wire.quality import LinkQuality
from lbag_client.wire.requests import ResolvedRequest

_EXAMPLE_DEMAND = {"source": "Seattle", "destination": "Palo Alto", "bandwidth": 4}
_EXAMPLE_CONNECTION: dict[str, Any] = {
    "id": "auto-2",
    **_EXAMPLE_DEMAND,
    "state": "reserved",
    "path": EXAMPLE_PATH,
    "request": {
        **_EXAMPLE_DEMAND,
        "policy": "lr",
        "alpha": 1,
        "algorithm": "exact",
        "assignment": "first-fit",
        "duration_seconds": 3600,
        "hold_seconds": 30,
    },
    "labels": {"customer": "Observatory"},
    "pinned": False,
    "revision": 2,
    "created_at": "2030-01-01T11:00:00Z",
    "expires_at": "2030-01-01T12:00:00Z",
    "hold_expires_at": "2030-01-01T11:00:30Z",
}


def _check_year(time: datetime) -> datetime:
    if not MINYEAR < time.year < MAXYEAR:  # In another time zone it might not exist.
        raise ValueError(f"the year {time.year} is out of range")
    return time


Time = Annotated[AwareDatetime, AfterValidator(_check_year)]


class Connection(Reply):
    """A circuit, groomed onto one or more lightpaths."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE_CONNECTION]})

    id: Id
    source: str
    destination: str
    bandwidth: int
    state: str = Field(examples=["active", "reserved", "down"])
    """An open set."""
    path: Path | None
    """What carries the traffic. Null while it is `down`, unless it is pinned."""
    backup: Path | None = None
    """Of a protected connection, unless a failure has left it none."""
    backup_down: bool = unless_used(False)
    """It is pinned, and so keeps its `backup` while that is cut."""
    pending_path: Path | None = None
    """Where a held move takes it when it is confirmed."""
    request: ResolvedRequest
    labels: dict[str, str] = Field(default_factory=dict)
    pinned: bool = False
    """It is never rerouted or moved, though it still switches to its backup."""
    revision: int
    """The revision that made the connection."""
    created_at: Time | None = None
    """Null if it was made before the service kept such times."""
    expires_at: Time | None
    """When it will be released, if it has a duration."""
    hold_expires_at: Time | None
    """While it is `reserved`: when it will be released unless it is confirmed."""
    move_expires_at: Time | None = None
    """With a `pending_path`: when the move will be undone unless it is confirmed."""
    reroutes: int = Field(default=0, ge=0, lt=2**53)
    """How often it has been given another `path`."""


class Lightpath(Reply):
    """An optical channel from a transmitter to a receiver."""

    id: str
    source: str
    destination: str
    mode: str | None = unless_used()
    """If the network has `modes`."""
    gsnr_db: float | None = unless_used()
    """If its mode has a `required_osnr_db`: before penalties and margin, in the worse direction."""
    spare_db: float | None = unless_used()
    """What is left after those. It is missing beyond one of the mode's penalty tables."""
    below_margin: bool = unless_used(False)
    """The network's figures have become too poor for it. It takes no new connection."""
    beyond_reach: bool = unless_used(False)
    """It is longer than its mode's reach, and was imported so. It takes no new connection."""
    permanent: bool = False
    """It stays lit when it is empty, and is `down` under a cut."""
    hops: list[Hop]
    capacity: int
    free: int
    """Units that no connection uses."""
    state: str = Field(examples=["up", "pending", "down"])
    """An open set. Nothing more is groomed onto one that is not `up`."""
    grooming: bool = unless_used(True)
    """False if it belongs to a wavelength service, and takes no other connection."""
    connections: list[str]
    """The ids of the connections that ride it."""


class Direction(Reply):
    """One direction of a link. A channel is one wavelength of one fiber."""

    source: str
    target: str
    free_wavelengths: list[int]
    """Those that are free on at least one fiber. None are while the link or an end is down."""
    channels: int
    """Not counting reserved wavelengths."""
    free_channels: int


class Link(Reply):
    """A link, and what is free on it."""

    id: str
    source: str
    target: str
    status: str = Field(examples=["up", "down"])
    maintenance: bool = False
    """What is on it stays, and nothing new is put on it."""
    length_km: float | None
    fibers: int
    bidirectional: bool
    srlgs: list[str]
    reserved_wavelengths: list[int]
    quality: LinkQuality | None = unless_used()
    reverse_quality: LinkQuality | None = unless_used()
    source_interface_id: int | None = None
    """Its unnumbered interface at `source`, in PCEP."""
    target_interface_id: int | None = None
    directions: list[Direction]


class Node(Reply):
    """A node, and its free transceivers."""

    id: str
    status: str = Field(examples=["up", "down"])
    transmitters: int
    receivers: int
    free_transmitters: int
    free_receivers: int
    latitude: float | None
    longitude: float | None
    conversion: Conversion
    router_id: str | None = None
    """Its IPv4 address in PCEP."""


class EndedId(Reply):
    """The id of a released connection, which cannot be used again for a while."""

    id: Id
    ended_at: Time


class Snapshot(Reply):
    """The whole state at one revision: all that `lbag state restore` needs."""

    format: int = Field(examples=[1, 2])
    """The oldest format that can hold this state."""
    revision: int = Field(ge=0, lt=2**53)
    network: NetworkDocument
    lightpaths: list[Lightpath]
    connections: list[Connection]
    next_lightpath: int = Field(ge=1, lt=2**53)
    """The number in the next lightpath's id. No id is used twice."""
    ended_ids: list[EndedId]
    down_links: list[str]
    down_nodes: list[str]
    maintenance_links: list[str] | None = unless_used()
    addresses: AddressBook | None = unless_used()
    """Only if edits of the network have left other addresses than its document alone gives."""
