"""The options for constraints and protection, which `path` and `connect` share."""

from typing import Annotated, Any, cast

from typer import Option

from lbag.cli import options
from lbag.cli.option_groups import Group
from lbag_client.models import Diversity, Protection
from lbag_client.wire.requests import TrafficOptions


def _option(help: str, *names: str, **more: Any) -> Any:
    return Option(*names, help=help, rich_help_panel="Constraints and protection", **more)


def _wishes(
    routing: options.Routing,
    exclude_node: Annotated[list[str] | None, _option("Repeat it for more.", metavar="ID")] = None,
    exclude_link: Annotated[list[str] | None, _option("Likewise.", metavar="ID")] = None,
    exclude_srlg: Annotated[list[str] | None, _option("Likewise.", metavar="ID")] = None,
    include_node: Annotated[list[str] | None, _option("Likewise, in order.", metavar="ID")] = None,
    disjoint_from: Annotated[list[str] | None, _option("A connection.", metavar="ID")] = None,
    max_length_km: Annotated[float | None, _option("Of fiber.")] = None,
    max_latency_ms: Annotated[float | None, _option("One way.")] = None,
    max_lightpaths: Annotated[int | None, _option("1 is all-optical.")] = None,
    protection: Annotated[Protection | None, _option("Whether to hold a backup.")] = None,
    diversity: Annotated[Diversity | None, _option("For a backup and --disjoint-from.")] = None,
    bidirectional: Annotated[
        bool, _option("Both ways, on the same links.", "--bidirectional")
    ] = False,
    restoration_priority: Annotated[int | None, _option("0, restored first, to 7.")] = None,
) -> TrafficOptions:
    constraints = {
        "exclude_nodes": exclude_node,
        "exclude_links": exclude_link,
        "exclude_srlgs": exclude_srlg,
        "include_nodes": include_node,
        "disjoint_from": disjoint_from,
        "max_length_km": max_length_km,
        "max_latency_ms": max_latency_ms,
        "max_lightpaths": max_lightpaths,
    }
    return cast(TrafficOptions, routing) | {
        "constraints": {name: value for name, value in constraints.items() if value is not None}
        or None,
        "protection": protection,
        "diversity": diversity,
        "bidirectional": bidirectional,
        "restoration_priority": restoration_priority,
    }


Wishes = Annotated[TrafficOptions, Group(_wishes)]
