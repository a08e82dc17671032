"""What `lbag pcep request` asks for. Names are understood only if a REST service tells them."""

from dataclasses import dataclass
from ipaddress import IPv4Address
from typing import Annotated, Any, Literal

from typer import Argument, Option

from lbag.cli.options.groups import Group, panel
from lbag.cli.pcep_routes import Names
from lbag.errors import InvalidInput, UnknownNode
from lbag.network.rates import exact_units, gbps_of
from lbag.pcep.asking import PathQuery, bytes_per_second
from lbag.pcep.codec import MetricType
from lbag_client.models import Diversity
from lbag_client.wire.addresses import MAX_INTERFACE_ID

_LARGEST = 1e30  # Which a 32-bit float still holds.
_METRICS = {"te": MetricType.TE, "igp": MetricType.IGP, "hops": MetricType.HOP_COUNT}

_flag = panel("Constraints")


def _several(help: str, name: str, metavar: str, **more: Any) -> Any:
    return _flag(f"{help} Repeat it for more.", name, metavar=metavar, **more)


@dataclass(frozen=True)
class Asked:
    source: Annotated[str, Argument(help="The router id where the path starts, like 10.0.0.1.")]
    destination: Annotated[str, Argument(help="The router id where it ends.")]
    rate: Annotated[
        str | None,
        Option(help="The size: 100GE, ODU2, OC-12, 2.5G.", show_default="a whole wavelength"),
    ] = None
    bandwidth: Annotated[
        int | None,
        Option(
            "--bandwidth",
            "-b",
            min=1,
            max=10**9,
            help="The size in grooming units, in place of --rate.",
        ),
    ] = None
    unit_gbps: Annotated[
        float | None,
        Option(help="What a unit of --bandwidth is.", show_default="that of the service at --url"),
    ] = None
    bidirectional: Annotated[bool, Option("--bidirectional", help="Ask for the way back too.")] = (
        False
    )
    groomed: Annotated[
        bool, Option("--groomed", help="Let it share lightpaths with other traffic (INTER-LAYER).")
    ] = False
    diversity: Annotated[
        Diversity | None, Option(help="Ask for a pair of paths that do not share this.")
    ] = None
    minimize: Annotated[
        Literal["te", "igp", "hops"] | None,
        Option(help="The metric to make least. For lbag serve, te is the length in km."),
    ] = None
    max_length_km: Annotated[
        float | None, _flag("A bound on the TE metric, which for lbag serve is the length in km.")
    ] = None
    max_hops: Annotated[int | None, _flag("The most links that the path may cross.")] = None
    max_latency_ms: Annotated[float | None, _flag("The most delay, in ms.")] = None
    include_nodes: Annotated[
        list[str] | None, _several("Pass this node, in the order given.", "--include-node", "IP")
    ] = None
    exclude_nodes: Annotated[
        list[str] | None, _several("Avoid this node.", "--exclude-node", "IP")
    ] = None
    exclude_links: Annotated[
        list[str] | None,
        _several("Avoid the link at this interface, like 10.0.0.1:3.", "--exclude-link", "IP:ID"),
    ] = None
    exclude_srlgs: Annotated[
        list[int] | None,
        _several("Avoid this shared risk group.", "--exclude-srlg", "N", min=0, max=2**32 - 1),
    ] = None

    def query(self, names: Names) -> PathQuery:
        bounds = {
            kind: _checked(option, most) * scale
            for kind, option, most, scale in (
                (MetricType.TE, "--max-length-km", self.max_length_km, 1),
                (MetricType.HOP_COUNT, "--max-hops", self.max_hops, 1),
                (MetricType.PATH_DELAY, "--max-latency-ms", self.max_latency_ms, 1000),
            )
            if most is not None
        }
        return PathQuery(
            _router_id("source", self.source, names),
            _router_id("destination", self.destination, names),
            self._bytes_per_second(names),
            self.bidirectional,
            self.groomed,
            self.minimize and _METRICS[self.minimize],
            bounds,
            [_router_id("--include-node", node, names) for node in self.include_nodes or ()],
            [_router_id("--exclude-node", node, names) for node in self.exclude_nodes or ()],
            [_interface(link, names) for link in self.exclude_links or ()],
            self.exclude_srlgs or (),
            self.diversity,
        )

    def _bytes_per_second(self, names: Names) -> float | None:
        if self.bandwidth is None:
            if self.unit_gbps is not None:
                raise InvalidInput("--unit-gbps", "it goes with --bandwidth")
            return None if self.rate is None else _bytes_per_second_of(self.rate)
        if self.rate is not None:
            raise InvalidInput("--rate", "give it or --bandwidth, and not both")
        unit_gbps = names.unit_gbps if self.unit_gbps is None else self.unit_gbps
        if unit_gbps is None:
            raise InvalidInput("--bandwidth", "say what a unit is with --unit-gbps, or give --rate")
        return bytes_per_second(self.bandwidth, _checked("--unit-gbps", unit_gbps, 1e6))


AskedFlags = Annotated[Asked, Group(Asked)]


def _checked(option: str, value: float, most: float = _LARGEST) -> float:
    if not 0 < value <= most:
        raise InvalidInput(option, f"must be above 0, and at most {most:g}")
    return value


def _bytes_per_second_of(rate: str) -> float:
    if not (gbps := gbps_of(rate)) or gbps > 1e12:
        raise InvalidInput("--rate", f"{rate!r} is not a rate; write it like 100GE, ODU2 or 2.5G")
    # As everywhere else, the round numbers 2.5G, 10G and 40G stand for their SONET classes.
    return float(exact_units(gbps, unit_gbps=1)) * 1e9 / 8


def _router_id(field: str, text: str, names: Names) -> IPv4Address:
    try:
        return IPv4Address(text)
    except ValueError:
        addresses = {node: address for address, node in names.nodes.items()}
    if text in addresses:
        return IPv4Address(addresses[text])
    if addresses:
        from lbag.network.network import near_names

        raise UnknownNode(field, text, near_names(text, list(addresses)))
    raise InvalidInput(field, f"{text!r} is not a router id like 10.0.0.1; a name needs --url")


def _interface(text: str, names: Names) -> tuple[IPv4Address, int]:
    for (address, interface_id), link in names.links.items():
        if link == text:
            return IPv4Address(address), interface_id
    node, _, number = text.rpartition(":")
    if not (node and number.isdecimal() and len(number) <= 10 and int(number) <= MAX_INTERFACE_ID):
        otherwise = ", nor a link's id" if names.links else "; a link's id needs --url"
        raise InvalidInput("--exclude-link", f"{text!r} is not like 10.0.0.1:3{otherwise}")
    return _router_id("--exclude-link", node, names), int(number)
