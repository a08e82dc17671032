"""A PCE's response as plain data, and as a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isfinite
from typing import Any, Self

from lbag.cli.tables import print_table
from lbag.network.itu import channel_name
from lbag.pcep import codec
from lbag.pcep.asking import RouteHop, hops_in
from lbag.pcep.codec import MetricType
from lbag_client import Client

_METRICS: Mapping[int, tuple[str, str]] = {
    MetricType.IGP: ("igp", "IGP metric {:g}"),
    MetricType.TE: ("te", "TE metric {:g}"),
    MetricType.HOP_COUNT: ("hops", "hop count {:g}"),
    MetricType.PATH_DELAY: ("delay_us", "delay {:g} µs"),
}
_WORDING = dict(_METRICS.values())
_CONSTRAINTS: Mapping[type, str] = {
    codec.Bandwidth: "the bandwidth",
    codec.Metric: "a bound",
    codec.IncludeRoute: "the included nodes",
    codec.ExcludeRoute: "the exclusions",
    codec.Svec: "the diversity",
    codec.InterLayer: "the grooming",
}


@dataclass(frozen=True)
class Names:
    """What the REST service calls the things that PCEP knows by address. Empty without one."""

    nodes: dict[str, str] = field(default_factory=dict)
    links: dict[tuple[str, int], str] = field(default_factory=dict)
    unit_gbps: float | None = None

    @classmethod
    def of_service(cls, client: Client) -> Self:
        router_ids = {node.id: node.router_id for node in client.nodes() if node.router_id}
        links = {
            (router_ids[node], interface_id): link.id
            for link in client.links()
            for node, interface_id in (
                (link.source, link.source_interface_id),
                (link.target, link.target_interface_id),
            )
            if interface_id and node in router_ids
        }
        nodes = {address: node for node, address in router_ids.items()}
        return cls(nodes, links, client.network().unit_gbps)


def why_no_path(response: codec.Response) -> str | None:
    no_path = response.first(codec.NoPath)
    if no_path is None:
        return None if response.first(codec.ExplicitRoute) else "the reply has no route"
    vector = no_path.tlv(codec.NoPathVector) or codec.NoPathVector()
    unmet = [words for kind, words in _CONSTRAINTS.items() if response.first(kind)]
    causes = {
        "the PCE is unavailable": vector.pce_unavailable,
        "the PCE does not know the source": vector.unknown_source,
        "the PCE does not know the destination": vector.unknown_destination,
        "the chain of PCEs is broken": no_path.nature == 1,  # RFC 5440, section 7.5
        f"the PCE cannot meet {' and '.join(unmet)}": no_path.lists_constraints and unmet,
    }
    told = [cause for cause, holds in causes.items() if holds]
    return "; ".join(told) or "no route that meets the request has room for it"


def describe_route(response: codec.Response, names: Names) -> dict[str, Any]:
    route = response.first(codec.ExplicitRoute) or codec.ExplicitRoute()
    return {
        "hops": [_describe_hop(hop, names) for hop in hops_in(route)],
        "metrics": {
            _METRICS[metric.type][0]: float(f"{metric.value:.7g}")  # All that 32 bits hold.
            for metric in response.all(codec.Metric)
            if metric.type in _METRICS and isfinite(metric.value) and not metric.bound
        },
    }


def _describe_hop(hop: RouteHop, names: Names) -> dict[str, Any]:
    view: dict[str, Any] = {}
    match hop.place:
        case codec.UnnumberedInterface(router_id, interface_id):
            view = {"address": str(router_id), "interface_id": interface_id}
            view["link"] = names.links.get((str(router_id), interface_id))
        case codec.Ipv4Prefix(address, length):
            view = {"address": str(address) if length == 32 else f"{address}/{length}"}
        case codec.UnknownSubobject(kind, data):
            view = {"subobject_type": kind, "data": data.hex()}
    view |= {
        "node": names.nodes.get(view.get("address", "")),
        "loose": (hop.place and hop.place.loose) or None,
        "label": hop.label and _describe_label(hop.label),
        "upstream_label": hop.upstream_label and _describe_label(hop.upstream_label),
    }
    return {name: value for name, value in view.items() if value is not None}


def _describe_label(label: codec.Label) -> dict[str, Any]:
    view: dict[str, Any] = {"hex": label.pack().hex()}
    if isinstance(label, codec.UnknownLabel):
        return view
    view |= {"frequency_thz": label.center_ghz / 1000, "n": label.n}
    if isinstance(label, codec.FlexGridLabel):
        return view | {"m": label.m, "width_ghz": label.width_ghz}
    return view | {"spacing_ghz": label.spacing_ghz}


def print_route(title: str, route: dict[str, Any]) -> None:
    metrics = [_WORDING[name].format(value) for name, value in route["metrics"].items()]
    print(", ".join([title, *metrics]), end="\n\n")
    print_table(
        ["Address", "?Node", "?Interface", "?Link", "?Channel", "?Channel back", "?Note"],
        (
            (
                hop.get("address", ""),
                hop.get("node", ""),
                hop.get("interface_id", ""),
                hop.get("link", ""),
                _channel(hop.get("label")),
                _channel(hop.get("upstream_label")),
                _note(before, hop),
            )
            for before, hop in zip([{}, *route["hops"]], route["hops"], strict=False)
        ),
    )


def _channel(label: dict[str, Any] | None) -> str:
    if not label or "n" not in label:
        return f"label 0x{label['hex']}" if label else ""
    thz = label["frequency_thz"]
    if "m" in label:
        return f"{thz} THz, {label['width_ghz']:g} GHz wide (n={label['n']}, m={label['m']})"
    name = channel_name(thz)
    return f"{thz} THz ({'' if name.endswith('THz') else f'{name}, '}n={label['n']})"


def _note(before: dict[str, Any], hop: dict[str, Any]) -> str:
    if "data" in hop:
        return f"subobject {hop['subobject_type']}: {hop['data']}"
    ends = "interface_id" in before and "label" in before and hop.keys() <= {"address", "node"}
    return "loose" if "loose" in hop else "the lightpath ends" if ends else ""
