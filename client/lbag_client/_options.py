"""Keyword arguments of the clients' methods, each a field or a filter of the API."""

from collections.abc import Sequence
from typing import TypedDict

from lbag_client.models import (
    PolicyName,
    Status,
)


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
    below_margin: bool | None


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
