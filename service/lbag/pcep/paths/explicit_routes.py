"""A path as an ERO, and back.

For each link it has the unnumbered interface that the signal leaves by (RFC 3477), the label, and
if it is two-way the upstream label (RFC 3473, section 5.1.1). A node's address ends a lightpath.
"""

from collections.abc import Sequence

from lbag.grooming.path import Path
from lbag.network.admission import DoesNotFit
from lbag.network.equipment import Bundle, Node
from lbag.network.network import Network
from lbag.pcep.codec import (
    ANCHOR_GHZ,
    ExplicitRoute,
    FixedGridLabel,
    FlexGridLabel,
    Ipv4Prefix,
    Label,
    LabelSubobject,
    ReportedRoute,
    Subobject,
    UnknownLabel,
    UnnumberedInterface,
)
from lbag.pcep.paths.memo import for_each_network
from lbag.pcep.paths.route import Channel, Leg, Route
from lbag_client.models import Grid
from lbag_client.wire.spectrum import SLOT_GHZ


def explicit_route(network: Network, path: Path) -> ExplicitRoute:
    interface, label, address = _interface(network), _label(network), _address(network)
    back = path.reverse
    upstream = [hop for segment in back.segments for hop in segment.hops] if back else []
    subobjects: list[Subobject] = []
    for segment in path.segments:
        width = segment.mode.width
        for hop in segment.hops:
            subobjects += interface(hop.bundle), label(hop.wavelength, hop.width, width, False)
            if upstream:
                other = upstream.pop()
                subobjects.append(label(other.wavelength, other.width, other.m or 1, True))
        subobjects.append(address(segment.hops[-1].bundle.target))
    return ExplicitRoute(tuple(subobjects))


@for_each_network
def _interface(network: Network, bundle: Bundle) -> UnnumberedInterface:
    addresses = network.addresses
    return UnnumberedInterface(addresses.router_id(bundle.source), addresses.interface_of(bundle))


@for_each_network
def _address(network: Network, node: Node) -> Ipv4Prefix:
    return Ipv4Prefix(network.addresses.router_id(node))


@for_each_network
def _label(network: Network, wavelength: int, slots: int, m: int, upstream: bool) -> LabelSubobject:
    grid, place = _grid_of(network), network.grid[wavelength, slots]
    if grid.kind == "flex":
        return LabelSubobject(FlexGridLabel(place["n"], m), upstream)
    n = round((place["frequency_thz"] * 1000 - ANCHOR_GHZ) / grid.spacing_ghz)
    return LabelSubobject(FixedGridLabel(grid.spacing_ghz, n), upstream)


def read_route(network: Network, ero: ExplicitRoute) -> Route:
    """Raises `DoesNotFit`, unless it spells out every link and label."""
    legs: list[Leg] = []
    leg: list[Channel] = []
    upstream: list[Channel] = []
    for place, labels in _with_their_labels(ero.subobjects):
        if isinstance(place, UnnumberedInterface):
            bundle = network.addresses.bundle_at(place.router_id, place.interface_id)
            if bundle is None:
                raise DoesNotFit(
                    f"no link leaves {place.router_id} by interface {place.interface_id}"
                )
            there, *back = _channels(network, bundle, labels)
            leg.append(there)
            upstream += back
        elif isinstance(place, Ipv4Prefix) and place.prefix_length == 32 and not labels:
            if leg and leg[-1].bundle.target is not network.addresses.node_at(place.address):
                raise DoesNotFit(f"link {leg[-1].bundle.link.id!r} does not end at {place.address}")
            legs, leg = [*legs, tuple(leg)] if leg else legs, []
        else:
            raise DoesNotFit("its ERO must name each link by an unnumbered interface, with a label")
    legs += [tuple(leg)] if leg else []
    if not legs:
        raise DoesNotFit("its ERO has no link")
    if upstream and len(upstream) != sum(map(len, legs)):
        raise DoesNotFit("only some of its links have an upstream label")
    return Route(tuple(legs), tuple(reversed(upstream)))


def check_recorded(network: Network, route: Route, ero: ExplicitRoute, rro: ReportedRoute) -> None:
    """Raises `DoesNotFit` if the LSP is not where its ERO says. An RRO may name either end."""
    addresses, bundles = network.addresses, [c.bundle for leg in route.legs for c in leg]
    links = {None, *(bundle.link for bundle in bundles)}  # None is what we know nothing of.
    nodes = {None, bundles[0].source, *(bundle.target for bundle in bundles)}
    for hop in rro.subobjects:
        match hop:
            case UnnumberedInterface(at, id) if addresses.link_at(at, id) not in links:
                raise DoesNotFit("its RRO has other links than its ERO")
            case Ipv4Prefix(address) if addresses.node_at(address) not in nodes:
                raise DoesNotFit("its RRO has other nodes than its ERO")
    if not _frequencies_in(rro.subobjects) <= _frequencies_in(ero.subobjects):
        raise DoesNotFit("its RRO has other labels than its ERO")


def _frequencies_in(subobjects: Sequence[Subobject]) -> set[tuple[float, int] | bytes]:
    """Not the labels, whose identifiers each node chooses (RFC 6205, section 3.2)."""
    return {
        label.data
        if isinstance(label, UnknownLabel)
        else (label.center_ghz, label.m if isinstance(label, FlexGridLabel) else 0)
        for label in (item.label for item in subobjects if isinstance(item, LabelSubobject))
    }


def _with_their_labels(
    subobjects: Sequence[Subobject],
) -> list[tuple[Subobject, list[LabelSubobject]]]:
    places: list[tuple[Subobject, list[LabelSubobject]]] = []
    for subobject in subobjects:
        if isinstance(subobject, LabelSubobject) and places:
            places[-1][1].append(subobject)
        else:
            places.append((subobject, []))
    return places


def _channels(network: Network, bundle: Bundle, labels: list[LabelSubobject]) -> list[Channel]:
    """That of the way there, and then any of the way back."""
    link, labels = bundle.link.id, sorted(labels, key=lambda label: label.upstream)
    if [label.upstream for label in labels] not in ([False], [False, True]):
        raise DoesNotFit(f"link {link!r} needs one label, and at most one upstream label")
    if labels[1:] and bundle.opposite is None:
        raise DoesNotFit(f"link {link!r} is one-way, and has an upstream label")
    bundles = filter(None, (bundle, bundle.opposite))
    return [_channel(network, b, label.label) for b, label in zip(bundles, labels, strict=False)]


def _channel(network: Network, bundle: Bundle, label: Label) -> Channel:
    grid, on = _grid_of(network), f"the label on link {bundle.link.id!r}"
    first_ghz = round(grid.first_frequency_thz * 1000, 3)
    if grid.kind == "flex" and isinstance(label, FlexGridLabel) and label.m:
        lower_edge = round((label.center_ghz - first_ghz) / (SLOT_GHZ / 2)) - label.m
        wavelength, mid_slot = divmod(lower_edge, 2)
        channel = Channel(bundle, wavelength, label.m + mid_slot, bool(mid_slot))
    elif grid.kind == "fixed" and isinstance(label, FixedGridLabel):
        steps, off = divmod(label.center_ghz - first_ghz, grid.spacing_ghz)
        if off:  # Its own spacing only serves to give the frequency (RFC 6205, section 3.1).
            raise DoesNotFit(f"{on} is not of the {grid.spacing_ghz:g} GHz grid")
        channel = Channel(bundle, int(steps), 1)
    else:
        raise DoesNotFit(f"{on} is not one of a {grid.kind} grid")
    if not 0 <= channel.wavelength <= network.document.wavelengths - channel.width:
        raise DoesNotFit(f"{on} is outside the band")
    return channel


def _grid_of(network: Network) -> Grid:
    grid = network.document.grid
    assert grid, "a service that speaks PCEP keeps its grid"
    return grid
