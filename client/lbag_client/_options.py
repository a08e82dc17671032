"""Keyword arguments of the clients' methods, each a field or a filter of the API."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, TypedDict

from lbag_client.models import Constraints, Hop, PolicyName, Status
from lbag_client.wire.requests import RoutingOptions


class LightOptions(RoutingOptions, total=False):
    hops: Sequence[Hop | Mapping[str, Any]] | None
    mode: str | None
    bandwidth: int | None
    rate: str | None
    constraints: Constraints | Mapping[str, Any] | None


class OutageOptions(TypedDict, total=False):
    links: Sequence[str]
    nodes: Sequence[str]
    srlgs: Sequence[str]
    dry_run: bool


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
    labels: Mapping[str, str] | None
    pinned: bool | None


class LightpathFilters(TypedDict, total=False):
    source: str | None
    destination: str | None
    link: str | None
    min_free: int | None
    below_margin: bool | None
    permanent: bool | None
    state: str | None


class LinkFilters(TypedDict, total=False):
    node: str | None
    srlg: str | None
    status: Status | None
    maintenance: bool | None


class NodeFilters(TypedDict, total=False):
    conversion: str | None
    status: Status | None


class HistoryFilters(TypedDict, total=False):
    since: datetime | str | None
    until: datetime | str | None
    connection: str | None
    link: str | None
    actor: str | None
    order: Literal["oldest", "newest"] | None


class GraphOptions(TypedDict, total=False):
    policy: PolicyName | None
    alpha: float | None
    bandwidth: int | None
