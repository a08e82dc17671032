"""The keyword arguments of the clients' methods. Each is a field or filter of the API."""

from typing import TypedDict

from lbag_client.models import AlgorithmName, AssignmentName, Path, PolicyName


class RoutingOptions(TypedDict, total=False):
    policy: PolicyName | None
    alpha: float | None
    algorithm: AlgorithmName | None
    k: int | None
    dpp: bool | None
    assignment: AssignmentName | None


class PathOptions(RoutingOptions, total=False):
    rate: str | None


class ConnectOptions(PathOptions, total=False):
    id: str | None
    path: Path | None
    duration_seconds: float | None
    hold_seconds: float | None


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


class NodeFilters(TypedDict, total=False):
    conversion: str | None


class GraphOptions(TypedDict, total=False):
    policy: PolicyName | None
    alpha: float | None
    bandwidth: int | None
