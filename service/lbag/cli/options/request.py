"""The options for constraints and protection, which `path`, `connect` and `light` share.

Each parameter has the name of the request's field that it fills, so a new field is one line here.
"""

from typing import Annotated, Any, cast

from lbag.cli.options.groups import Group, panel
from lbag.cli.options.routing import RoutingFlags
from lbag_client.wire.requests import Diversity, Protection, TrafficOptions

_flag = panel("Constraints and protection")


def _ids(help: str, name: str) -> Any:
    return _flag(f"{help} Repeat it for more.", name, metavar="ID")


def _constraints(
    exclude_nodes: Annotated[list[str] | None, _ids("Avoid this node.", "--exclude-node")] = None,
    exclude_links: Annotated[list[str] | None, _ids("Avoid this link.", "--exclude-link")] = None,
    exclude_srlgs: Annotated[
        list[str] | None, _ids("Avoid every link in this shared risk group.", "--exclude-srlg")
    ] = None,
    include_nodes: Annotated[
        list[str] | None, _ids("Pass through this node, in the order given.", "--include-node")
    ] = None,
    disjoint_from: Annotated[
        list[str] | None,
        _ids("Share no link with this connection; see --diversity.", "--disjoint-from"),
    ] = None,
    max_length_km: Annotated[
        float | None, _flag("The most fiber that the path may cross, in km.")
    ] = None,
    max_latency_ms: Annotated[
        float | None, _flag("The most delay from source to destination, in ms.")
    ] = None,
    max_lightpaths: Annotated[
        int | None,
        _flag("The most lightpaths in a row. With 1, the signal stays optical from end to end."),
    ] = None,
    modes: Annotated[
        list[str] | None, _ids("Use only lightpaths in this transceiver mode.", "--mode")
    ] = None,
) -> dict[str, Any] | None:
    return {name: value for name, value in locals().items() if value is not None} or None


def _request(
    routing: RoutingFlags,
    constraints: Annotated[dict[str, Any] | None, Group(_constraints)],
    protection: Annotated[
        Protection | None,
        _flag("dedicated also holds a backup path, to switch to after a failure."),
    ] = None,
    diversity: Annotated[
        Diversity | None,
        _flag("What the path may not share with its backup, or with --disjoint-from."),
    ] = None,
    bidirectional: Annotated[
        bool, _flag("Also connect the way back, over the same links.", "--bidirectional")
    ] = False,
    restoration_priority: Annotated[
        int | None, _flag("The order of restoration after a failure, from 0 (first) to 7 (last).")
    ] = None,
    grooming: Annotated[
        bool | None,
        _flag(
            "With --no-grooming, the connection gets new lightpaths that carry nothing else.",
            "--grooming/--no-grooming",
        ),
    ] = None,
) -> TrafficOptions:
    fields = dict(locals())
    return cast(TrafficOptions, fields.pop("routing") | fields)


RouteFlags = Annotated[dict[str, Any] | None, Group(_constraints, without="max_lightpaths")]
"""The constraints on one lightpath."""
RequestFlags = Annotated[TrafficOptions, Group(_request)]
