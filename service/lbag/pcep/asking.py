"""What a client asks of a PCE, as objects, and the route in the answer, as hops."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from ipaddress import IPv4Address

from lbag.network.rates import exact_units
from lbag.pcep import codec
from lbag.pcep.client import Pcc
from lbag.pcep.codec import ExclusionAttribute, Ipv4Prefix, MetricType, UnnumberedInterface
from lbag_client.models import Diversity

GROOMED = codec.InterLayer(True, True, True, must_process=True)


def bytes_per_second(units: int, unit_gbps: float) -> float:
    return float(units / exact_units(Fraction(1), unit_gbps)) * 1e9 / 8


@dataclass(frozen=True)
class PathQuery:
    """Every constraint has the P flag, so a PCE must honor it or refuse the request."""

    source: IPv4Address
    destination: IPv4Address
    bytes_per_second: float | None = None
    bidirectional: bool = False
    groomed: bool = False
    minimized: MetricType | None = None
    bounds: Mapping[MetricType, float] = field(default_factory=dict)
    included_nodes: Sequence[IPv4Address] = ()
    excluded_nodes: Sequence[IPv4Address] = ()
    excluded_interfaces: Sequence[tuple[IPv4Address, int]] = ()
    excluded_srlgs: Sequence[int] = ()
    diversity: Diversity | None = None
    """With this, it asks for a pair."""
    lsp: codec.Lsp | None = None

    async def ask(self, pcc: Pcc) -> list[codec.Response]:
        count = 2 if self.diversity else 1
        requests = [pcc.new_request(bidirectional=self.bidirectional) for _ in range(count)]
        objects = [item for rp in requests for item in (rp, *self._objects())]
        if self.diversity:
            ids = tuple(rp.request_id for rp in requests)
            kinds = (self.diversity == kind for kind in ("node", "srlg"))
            objects.insert(0, codec.Svec(ids, True, *kinds, must_process=True))
        return await pcc.ask(*objects)

    def _objects(self) -> Iterator[codec.Object]:
        """In the order of RFC 5440, section 6.4, and of the RFCs that extend it."""
        yield codec.EndPoints(self.source, self.destination)
        if self.lsp:
            yield self.lsp
        if self.bytes_per_second:
            yield codec.Bandwidth(self.bytes_per_second, must_process=True)
        if self.minimized:
            yield codec.Metric(self.minimized, computed=True, must_process=True)
        for kind, most in self.bounds.items():
            yield codec.Metric(kind, most, bound=True, computed=True, must_process=True)
        if self.included_nodes:
            hops = tuple(Ipv4Prefix(node) for node in self.included_nodes)
            yield codec.IncludeRoute(hops, must_process=True)
        if self.groomed:
            yield GROOMED
        excluded: tuple[codec.Subobject, ...] = (
            *(Ipv4Prefix(node, attribute=ExclusionAttribute.NODE) for node in self.excluded_nodes),
            *(UnnumberedInterface(*interface) for interface in self.excluded_interfaces),
            *map(codec.Srlg, self.excluded_srlgs),
        )
        if excluded:
            yield codec.ExcludeRoute(excluded, must_process=True)


@dataclass
class RouteHop:
    """One place in an ERO, with the labels that follow it."""

    place: codec.Subobject | None
    label: codec.Label | None = None
    upstream_label: codec.Label | None = None


def hops_in(route: codec.ExplicitRoute) -> list[RouteHop]:
    hops: list[RouteHop] = []
    for item in route.subobjects:
        if not isinstance(item, codec.LabelSubobject):
            hops.append(RouteHop(item))
            continue
        slot = "upstream_label" if item.upstream else "label"
        if not hops or getattr(hops[-1], slot):
            hops.append(RouteHop(None))
        setattr(hops[-1], slot, item.label)
    return hops
