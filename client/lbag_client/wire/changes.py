"""Requests for other changes: batches, failures and repairs, re-optimization."""

from typing import Literal, Self

from pydantic import ConfigDict, Field, model_validator

from lbag_client.wire.base import Id, Strict, refuse, unless_used
from lbag_client.wire.network import Wavelength
from lbag_client.wire.requests import (
    MAX_DURATION_SECONDS,
    SEATTLE_TO_PRINCETON,
    ConnectionRequest,
    PathRequest,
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


class NodeChange(Strict):
    """A failure or a repair."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"status": "down", "dry_run": True}]})

    status: Status
    dry_run: bool = False
    """Say what would happen, and change nothing."""


class LinkChange(Strict):
    """A failure or a repair, other reserved wavelengths, or both."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"status": "down", "dry_run": True}]})

    status: Status | None = None
    reserved_wavelengths: list[Wavelength] | None = Field(default=None, max_length=MAX_WAVELENGTHS)
    """The whole new list. None of them may be in use."""
    dry_run: bool = False
    """Say what would happen, and change nothing."""

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.status is None and self.reserved_wavelengths is None:
            refuse("status", "required, unless reserved_wavelengths is given")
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
