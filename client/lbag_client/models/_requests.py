"""What callers ask for."""

from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from lbag_client.models._base import Id, Strict, refuse
from lbag_client.models._network import MAX_COUNT
from lbag_client.models._path import Path

MAX_ALPHA = 1_000_000
MAX_K = 32
MAX_DURATION_SECONDS = 1_000_000_000
MAX_OPERATIONS = 10_000

PolicyName = Literal["sp", "lph", "lvh", "lr", "adaptive"]
AlgorithmName = Literal["exact", "cgsp", "layered", "overlay"]
AssignmentName = Literal["first-fit", "random", "most-used", "least-used"]

_SEATTLE_TO_PRINCETON: dict[str, Any] = {
    "source": "Seattle",
    "destination": "Princeton",
    "bandwidth": 4,
}


class RoutingOptions(Strict):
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


class PathRequest(RoutingOptions):
    """Traffic to find a path for. Give either `bandwidth` or `rate`."""

    model_config = ConfigDict(json_schema_extra={"examples": [_SEATTLE_TO_PRINCETON]})

    source: Id
    destination: Id
    bandwidth: int | None = Field(default=None, ge=1, le=MAX_COUNT)
    """In grooming units, up to the network's `capacity`."""
    rate: str | None = Field(default=None, max_length=32, examples=["OC-12", "STM-4", "2.5G"])
    """A SONET, SDH or OTN name, or a bit rate, which is rounded up to whole units."""

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.bandwidth is None and self.rate is None:
            refuse("bandwidth", "required, unless rate is given")
        if self.bandwidth is not None and self.rate is not None:
            refuse("rate", "give either bandwidth or rate, not both")
        return self


class ConnectionRequest(PathRequest):
    """Traffic to connect. Give either `bandwidth` or `rate`."""

    id: Id | None = None
    """Chosen by the caller, so that a retry is safe."""
    path: Path | None = None
    """What `/v1/paths` gave: commit exactly this, or fail with `stale_path`."""
    duration_seconds: float | None = Field(default=None, gt=0, le=MAX_DURATION_SECONDS)
    """Release the connection after this long."""
    hold_seconds: float | None = Field(default=None, gt=0, le=MAX_DURATION_SECONDS)
    """Only reserve the connection, and release it unless it is confirmed within this time."""


class Operation(Strict):
    """One step of a batch. Give either `connect` or `release`."""

    connect: ConnectionRequest | None = None
    release: Id | None = None
    """The id of a connection to tear down."""

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        if (self.connect is None) == (self.release is None):
            refuse("connect", "give exactly one of connect and release")
        return self


class BatchRequest(Strict):
    """Connects and releases, applied in order with nothing in between."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "operations": [
                        {"connect": {**_SEATTLE_TO_PRINCETON, "id": "a"}},
                        {"release": "a"},
                    ]
                }
            ]
        }
    )

    operations: list[Operation] = Field(max_length=MAX_OPERATIONS, fail_fast=True)
    atomic: bool = False
    """If true, the first operation that fails undoes the batch, and its error is the reply."""
