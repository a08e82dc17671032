"""Requests for other changes: batches, labels, permanent lightpaths, outages, re-optimization."""

from typing import Literal, Self

from pydantic import ConfigDict, Field, model_validator

from lbag_client.wire.base import Id, Strict, refuse, unless_used
from lbag_client.wire.labels import LabelChanges, Labels
from lbag_client.wire.network import MAX_COUNT, MAX_LINKS, MAX_NODES, Wavelength
from lbag_client.wire.path import Hop
from lbag_client.wire.requests import (
    MAX_DURATION_SECONDS,
    SEATTLE_TO_PRINCETON,
    ConnectionRequest,
    Constraints,
    PathRequest,
    Routing,
    Traffic,
)
from lbag_client.wire.spectrum import MAX_WAVELENGTHS

MAX_OPERATIONS = 10_000
MAX_PARTS = 10_000
MAX_MOVES = 10_000
DEFAULT_MOVES = 100

Status = Literal["up", "down"]


class DemandRequest(Traffic):
    """Traffic that may be carried by several connections, and so may exceed `capacity`."""

    id: Id
    """That of the connection, if one carries it all. Several are `ID/1`, `ID/2` and so on."""
    duration_seconds: float | None = Field(default=None, gt=0, le=MAX_DURATION_SECONDS)
    """Release the parts after this long."""
    hold_seconds: float | None = Field(default=None, gt=0, le=MAX_DURATION_SECONDS)
    """Only reserve the parts, and release each unless it is confirmed within this time."""
    labels: Labels | None = unless_used()
    pinned: bool = unless_used(False)
    """Like `labels`, for each part."""


class Operation(Strict):
    """One step of a batch. Give one of `connect`, `connect_in_parts`, `release` and `compute`."""

    connect: ConnectionRequest | None = None
    release: Id | None = None
    """The id of a connection to tear down."""
    compute: PathRequest | None = None
    connect_in_parts: DemandRequest | None = unless_used()
    """Try each mode's rate as the size of a part, and connect the cheapest parts that all fit."""

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        actions = self.connect, self.connect_in_parts, self.release, self.compute
        if sum(action is not None for action in actions) != 1:
            refuse("connect", "give exactly one of connect, connect_in_parts, release and compute")
        return self


class BatchRequest(Strict):
    """Connects, releases and computations, applied in order with nothing in between."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "operations": [
                        {"connect": {**SEATTLE_TO_PRINCETON, "id": "a"}},
                        {"release": "a"},
                    ]
                }
            ]
        }
    )

    operations: list[Operation] = Field(max_length=MAX_OPERATIONS, fail_fast=True)
    atomic: bool = False
    """If true, the first operation that fails undoes the batch, and its error is the reply."""


class ConnectionChange(Strict):
    """Other labels, pinning, or both."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"labels": {"ticket": "4711"}}]})

    labels: LabelChanges | None = None
    """Merged into those that it has. A null value removes that label."""
    pinned: bool | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.labels is None and self.pinned is None:
            refuse("labels", "required, unless pinned is given")
        return self


class LightpathRequest(Routing):
    """A permanent lightpath: between two nodes by the best route, or on the given `hops`."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"source": "Seattle", "destination": "Princeton"}]}
    )

    source: Id | None = None
    destination: Id | None = None
    hops: list[Hop] | None = Field(default=None, min_length=1, max_length=MAX_LINKS, fail_fast=True)
    """As in a segment of a path: light exactly this, or fail with `stale_path`."""
    mode: Id | None = None
    """Required with `hops`, if the network has several."""
    bandwidth: int | None = Field(default=None, ge=1, le=MAX_COUNT)
    rate: str | None = Field(default=None, max_length=32, examples=["100GE"])
    """Like `bandwidth`, the least that it must be able to carry."""
    constraints: Constraints | None = None

    @model_validator(mode="after")
    def _says_where(self) -> Self:
        for end in ("source", "destination"):
            if self.hops is None and getattr(self, end) is None:
                refuse(end, "required, unless hops is given")
        for name in ("constraints", *Routing.model_fields):
            if self.hops and getattr(self, name) is not None:
                refuse(name, "it guides a search, and with hops there is none")
        if self.bandwidth is not None and self.rate is not None:
            refuse("rate", "give either bandwidth or rate, not both")
        if self.mode and self.constraints and self.constraints.modes:
            refuse("mode", "give either mode or constraints.modes, not both")
        return self


class OutageRequest(Strict):
    """Many failures, or many repairs, as one change."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"links": ["seattle_palo-alto"], "status": "down", "dry_run": True}]
        }
    )

    links: list[Id] = Field(default_factory=list, max_length=MAX_LINKS, fail_fast=True)
    nodes: list[Id] = Field(default_factory=list, max_length=MAX_NODES, fail_fast=True)
    srlgs: list[Id] = Field(default_factory=list, max_length=MAX_LINKS, fail_fast=True)
    """Each stands for all its links, as a duct does."""
    status: Status
    dry_run: bool = False
    """Say what would happen, and change nothing."""

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if not (self.links or self.nodes or self.srlgs):
            refuse("links", "required, unless nodes or srlgs is given")
        return self


class NodeChange(Strict):
    """A failure or a repair."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"status": "down", "dry_run": True}]})

    status: Status
    dry_run: bool = False
    """Say what would happen, and change nothing."""


class LinkChange(Strict):
    """Any of a failure or a repair, maintenance, and other reserved wavelengths."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"status": "down", "dry_run": True}]})

    status: Status | None = None
    reserved_wavelengths: list[Wavelength] | None = Field(default=None, max_length=MAX_WAVELENGTHS)
    """The whole new list. None of them may be in use."""
    maintenance: bool | None = None
    """While it is true, what is on the link stays, and nothing new is put on it."""
    dry_run: bool = False
    """Say what would happen, and change nothing."""

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if (self.status, self.reserved_wavelengths, self.maintenance) == (None, None, None):
            refuse("status", "required, unless reserved_wavelengths or maintenance is given")
        return self


class ReoptimizeRequest(Strict):
    """How far to go in moving connections."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"max_moves": 10, "dry_run": True}]})

    max_moves: int = Field(default=DEFAULT_MOVES, ge=0, le=MAX_MOVES)
    drain_links: list[Id] = Field(default_factory=list, max_length=1_000, fail_fast=True)
    """Only move what is on these links off them, whatever it costs."""
    hold_seconds: float | None = Field(default=None, gt=0, le=MAX_DURATION_SECONDS)
    """Keep both paths of each move until it is confirmed, and undo it after this long."""
    dry_run: bool = False
    """Say what would happen, and change nothing."""
