"""A request for a path or a connection: as it is sent, as it is shown, and as keyword arguments."""

from collections.abc import Mapping
from typing import Any, Literal, Self, TypedDict

from pydantic import ConfigDict, Field, model_validator

from lbag_client.wire.base import Id, Reply, Strict, refuse, unless_used
from lbag_client.wire.labels import Labels
from lbag_client.wire.network import MAX_COUNT, MAX_LINKS, MAX_MODES, MAX_NODES
from lbag_client.wire.path import Path

MAX_ALPHA = 1_000_000
MAX_K = 32
MAX_DURATION_SECONDS = 1_000_000_000
MAX_INCLUDED_NODES = 32
MAX_ALTERNATIVES = 16
DEFAULT_PRIORITY = 4
LAST_PRIORITY = 7

PolicyName = Literal["sp", "lph", "lvh", "lr", "adaptive"]
AlgorithmName = Literal["exact", "cgsp", "layered", "overlay"]
AssignmentName = Literal["first-fit", "random", "most-used", "least-used", "least-loss"]
Protection = Literal["none", "dedicated"]
Diversity = Literal["link", "node", "srlg"]

SEATTLE_TO_PRINCETON: dict[str, Any] = {
    "source": "Seattle",
    "destination": "Princeton",
    "bandwidth": 4,
}


class Routing(Strict):
    """How to choose a path. The server's settings fill in what is missing."""

    policy: PolicyName | None = None
    """What to spend least of: kilometers, hops, lightpaths, those two, or whatever is scarce."""
    alpha: float | None = Field(default=None, ge=0, le=MAX_ALPHA)
    """For `lr`: what a transceiver pair weighs, against 1 for a hop."""
    algorithm: AlgorithmName | None = None
    k: int | None = Field(default=None, ge=1, le=MAX_K)
    """For `cgsp`: how many paths to keep at each physical node."""
    dpp: bool | None = None
    """For `cgsp`: whether to prune dominated paths."""
    assignment: AssignmentName | None = None
    """How a new lightpath picks among the wavelengths that it could use."""


class Constraints(Strict):
    """What a path must keep to, in both layers: the links under an existing lightpath count."""

    exclude_nodes: list[Id] = Field(default_factory=list, max_length=MAX_NODES, fail_fast=True)
    exclude_links: list[Id] = Field(default_factory=list, max_length=MAX_LINKS, fail_fast=True)
    exclude_srlgs: list[Id] = Field(default_factory=list, max_length=MAX_LINKS, fail_fast=True)
    include_nodes: list[Id] = Field(
        default_factory=list, max_length=MAX_INCLUDED_NODES, fail_fast=True
    )
    """Passed in this order, by a path that passes no node twice."""
    max_length_km: float | None = Field(default=None, ge=0)
    max_latency_ms: float | None = Field(default=None, ge=0)
    """4.9 µs a km, plus the network's `lightpath_delay_ms` for each lightpath."""
    max_lightpaths: int | None = Field(default=None, ge=1, le=MAX_COUNT)
    disjoint_from: list[Id] = Field(default_factory=list, max_length=1_000, fail_fast=True)
    """Live connections, with which to share nothing of the request's `diversity`."""
    modes: list[Id] | None = unless_used(min_length=1, max_length=MAX_MODES, fail_fast=True)
    """Only these of the network's modes, on existing lightpaths too."""


class Traffic(Routing):
    """What `/v1/paths` and `/v1/connections` both take."""

    source: Id
    destination: Id
    bandwidth: int | None = Field(default=None, ge=1, le=MAX_COUNT)
    """In grooming units, up to the network's `capacity`."""
    rate: str | None = Field(default=None, max_length=32, examples=["100GE", "ODU2", "OC-12"])
    """An Ethernet, OTN, SONET or SDH name, or a bit rate, which is rounded up to whole units."""
    constraints: Constraints | None = None
    protection: Protection = "none"
    """`dedicated` also holds a disjoint backup path."""
    diversity: Diversity = "link"
    """For the backup and for `disjoint_from`. `node` and `srlg` include `link`."""
    bidirectional: bool = False
    """Both directions over the same links, or neither."""
    restoration_priority: int = Field(default=DEFAULT_PRIORITY, ge=0, le=LAST_PRIORITY)
    """After a failure, 0 is restored first."""
    grooming: bool = unless_used(True)
    """False asks for a wavelength service: new lightpaths, which carry nothing else."""

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.bandwidth is None and self.rate is None:
            refuse("bandwidth", "required, unless rate is given")
        if self.bandwidth is not None and self.rate is not None:
            refuse("rate", "give either bandwidth or rate, not both")
        return self


class PathRequest(Traffic):
    """Traffic to find a path for. Give either `bandwidth` or `rate`."""

    model_config = ConfigDict(json_schema_extra={"examples": [SEATTLE_TO_PRINCETON]})

    alternatives: int = Field(default=0, ge=0, le=MAX_ALTERNATIVES)
    """How many more paths to give, each over other links."""


class ConnectionRequest(Traffic):
    """Traffic to connect. Give either `bandwidth` or `rate`."""

    model_config = ConfigDict(json_schema_extra={"examples": [SEATTLE_TO_PRINCETON]})

    id: Id | None = None
    """Chosen by the caller, so that a retry is safe."""
    path: Path | None = None
    """What `/v1/paths` gave: commit exactly this, or fail with `stale_path`."""
    backup: Path | None = None
    """Likewise, with `path` and `protection`. If it is missing, one is computed."""
    duration_seconds: float | None = Field(default=None, gt=0, le=MAX_DURATION_SECONDS)
    """Release the connection after this long."""
    hold_seconds: float | None = Field(default=None, gt=0, le=MAX_DURATION_SECONDS)
    """Only reserve the connection, and release it unless it is confirmed within this time."""
    labels: Labels | None = unless_used(examples=[{"customer": "Observatory"}])
    """Your own text, by key. It is kept and shown, and `?label=KEY=VALUE` filters by it."""
    pinned: bool = unless_used(False)
    """Never reroute or move it. Under a cut it is `down`, and keeps its path until the repair."""


class ResolvedRequest(Reply):
    """A request as it was carried out, with the server's settings filled in."""

    source: str
    destination: str
    bandwidth: int
    policy: str
    own_policy: bool = unless_used(False)
    """True if `policy` names code that the service was started with, and not a built-in one."""
    alpha: float | None = None
    algorithm: str
    k: int | None = None
    dpp: bool | None = None
    assignment: str
    own_assignment: bool = unless_used(False)
    """Likewise, for `assignment`."""
    duration_seconds: float | None = None
    hold_seconds: float | None = None
    constraints: Constraints | None = None
    protection: str = "none"
    diversity: str = "link"
    bidirectional: bool = False
    restoration_priority: int = DEFAULT_PRIORITY
    grooming: bool = unless_used(True)
    labels: dict[str, str] | None = unless_used()
    pinned: bool = unless_used(False)
    """Like `labels`, as it was first asked. The connection has the present value."""


class RoutingOptions(TypedDict, total=False):
    policy: PolicyName | None
    alpha: float | None
    algorithm: AlgorithmName | None
    k: int | None
    dpp: bool | None
    assignment: AssignmentName | None


class TrafficOptions(RoutingOptions, total=False):
    rate: str | None
    constraints: Constraints | Mapping[str, Any] | None
    protection: Protection | None
    diversity: Diversity | None
    bidirectional: bool | None
    restoration_priority: int | None
    grooming: bool | None


class PathOptions(TrafficOptions, total=False):
    alternatives: int | None


class ConnectOptions(TrafficOptions, total=False):
    id: str | None
    path: Path | None
    backup: Path | None
    duration_seconds: float | None
    hold_seconds: float | None
    labels: Mapping[str, str] | None
    pinned: bool | None
