"""The options for constraints and protection, which `path` and `connect` share.

Each parameter has the name of the request's field that it fills, so a new field is one line here.
"""

from typing import Annotated, Any, cast

from lbag.cli.options.groups import Group, panel
from lbag.cli.options.routing import RoutingFlags
from lbag_client.wire.requests import Diversity, Protection, TrafficOptions

_flag = panel("Constraints and protection")


def _ids(help: str, name: str) -> Any:
    return _flag(help, name, metavar="ID")


def _constraints(
    exclude_nodes: Annotated[
        list[str] | None, _ids("Repeat it for more.", "--exclude-node")
    ] = None,
    exclude_links: Annotated[list[str] | None, _ids("Likewise.", "--exclude-link")] = None,
    exclude_srlgs: Annotated[list[str] | None, _ids("Likewise.", "--exclude-srlg")] = None,
    include_nodes: Annotated[
        list[str] | None, _ids("Likewise, in order.", "--include-node")
    ] = None,
    disjoint_from: Annotated[list[str] | None, _ids("A connection.", "--disjoint-from")] = None,
    max_length_km: Annotated[float | None, _flag("Of fiber.")] = None,
    max_latency_ms: Annotated[float | None, _flag("One way.")] = None,
    max_lightpaths: Annotated[int | None, _flag("1 is all-optical.")] = None,
    modes: Annotated[
        list[str] | None, _ids("Only in this mode. Repeat it for more.", "--mode")
    ] = None,
) -> dict[str, Any] | None:
    return {name: value for name, value in locals().items() if value is not None} or None


def _request(
    routing: RoutingFlags,
    constraints: Annotated[dict[str, Any] | None, Group(_constraints)],
    protection: Annotated[Protection | None, _flag("Whether to hold a backup.")] = None,
    diversity: Annotated[Diversity | None, _flag("For a backup and --disjoint-from.")] = None,
    bidirectional: Annotated[
        bool, _flag("Both ways, on the same links.", "--bidirectional")
    ] = False,
    restoration_priority: Annotated[int | None, _flag("0, restored first, to 7.")] = None,
    grooming: Annotated[
        bool | None,
        _flag("Without it, the connection gets lightpaths of its own.", "--grooming/--no-grooming"),
    ] = None,
) -> TrafficOptions:
    fields = dict(locals())
    return cast(TrafficOptions, fields.pop("routing") | fields)


RequestFlags = Annotated[TrafficOptions, Group(_request)]
