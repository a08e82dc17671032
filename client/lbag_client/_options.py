"""The keyword arguments of the clients' methods. Each is a field or filter of the API."""

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from lbag_client.models import (
    AlgorithmName,
    AssignmentName,
    Constraints,
    Diversity,
    Path,
    PolicyName,
    Protection,
    Status,
)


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


class PathOptions(TrafficOptions, total=False):
    alternatives: int | None


class ConnectOptions(TrafficOptions, total=False):
    id: str | None
    path: Path | None
    backup: Path | None
    duration_seconds: float | None
    hold_seconds: float | None


class ReoptimizeOptions(TypedDict, total=False):
    max_moves: int | None
    drain_links: Sequence[str] | None
    hold_seconds: float | None
    dry_run: bool


class ConnectionFilters(TypedDict, total=False):
    source: str | None
    destination: str | None
    link: str | None
    lightpath: str | None
    state: str | None


class LightpathFilters(TypedDict, total=False):
    source: str | None
    destination: str | None
    link: str | None
    min_free: int | None


class LinkFilters(TypedDict, total=False):
    node: str | None
    srlg: str | None
    status: Status | None


class NodeFilters(TypedDict, total=False):
    conversion: str | None
    status: Status | None


class GraphOptions(TypedDict, total=False):
    policy: PolicyName | None
    alpha: float | None
    bandwidth: int | None
