"""Circuits that are in service already, as `/v1/circuits/import` takes them."""

from typing import Any, Self

from pydantic import ConfigDict, Field, model_validator

from lbag_client.wire.base import Id, Reply, Strict, refuse
from lbag_client.wire.network import MAX_COUNT

MAX_CIRCUITS = 100_000
MAX_HOPS = 1_000

_EXAMPLE: dict[str, Any] = {
    "id": "K1",
    "rate": "OC-12",
    "path": [{"hops": [{"source": "Seattle", "target": "Palo Alto", "wavelength": 3}]}],
    "labels": {"Customer": "Observatory"},
}


class CircuitHop(Strict):
    """One link of a lightpath. Give `frequency_thz` if there is a `grid`, or else `wavelength`."""

    source: Id
    target: Id
    link: Id | None = None
    """Needed only where several join the two nodes."""
    fiber: int | None = Field(default=None, ge=0, le=MAX_COUNT)
    """By default, the first on which the channel is free."""
    frequency_thz: float | None = Field(default=None, gt=0, le=1_000)
    """Its center, to within half a gigahertz."""
    wavelength: int | None = Field(default=None, ge=0, le=MAX_COUNT)

    @model_validator(mode="after")
    def _one_channel(self) -> Self:
        if (self.frequency_thz is None) == (self.wavelength is None):
            refuse("frequency_thz", "give exactly one of frequency_thz and wavelength")
        return self


class CircuitSegment(Strict):
    """One lightpath of a circuit. Circuits with the same hops share it."""

    hops: list[CircuitHop] = Field(min_length=1, max_length=MAX_HOPS, fail_fast=True)
    mode: Id | None = None
    """Needed only where several of the network's modes fit."""


class Circuit(Strict):
    """A connection and its lightpaths. With no `rate` or `bandwidth`, it is only the lightpaths."""

    id: Id | None = None
    """That of the connection."""
    row: int | None = Field(default=None, ge=0, lt=2**53)
    """Where it stands in the caller's table, for messages."""
    rate: str | None = Field(default=None, max_length=32)
    bandwidth: int | None = Field(default=None, ge=1, le=MAX_COUNT)
    path: list[CircuitSegment] = Field(min_length=1, max_length=MAX_HOPS, fail_fast=True)
    backup: list[CircuitSegment] = Field(default_factory=list, max_length=MAX_HOPS, fail_fast=True)
    pinned: bool = True
    """If true, its lightpaths are `permanent` too."""
    grooming: bool = True
    bidirectional: bool | None = None
    """By default it runs both ways, unless one of its links does not."""
    labels: dict[str, str | None] = Field(default_factory=dict)
    """Null says that it has no such label. A label that is not named here is left as it is."""

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.bandwidth is not None and self.rate is not None:
            refuse("rate", "give either bandwidth or rate, not both")
        return self


class ImportRequest(Strict):
    """Circuits to put on record, all or none."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"circuits": [_EXAMPLE], "dry_run": True}]}
    )

    circuits: list[Circuit] = Field(max_length=MAX_CIRCUITS, fail_fast=True)
    replace: bool = False
    """Correct a connection that differs from the circuit with its id, and do not refuse it."""
    dry_run: bool = False
    """Say what would happen, and change nothing."""


class CircuitRemark(Reply):
    """A fault or a warning."""

    index: int | None = None
    """The place of its circuit in `circuits`. Null if it is about no single one."""
    row: int | None = None
    id: str | None = None
    message: str


class ImportResult(Reply):
    """What an import did. Connections and lightpaths are given by their ids."""

    revision: int
    dry_run: bool
    created: list[str]
    replaced: list[str]
    unchanged: list[str]
    set_up: list[str]
    torn_down: list[str]
    """What corrected circuits left empty."""
    warnings: list[CircuitRemark]
