"""GNPy's JSON: networks, whose lines are chains of elements, and service requests."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from lbag.formats.networks.lengths import length_km
from lbag.formats.networks.topology import Edge, GnpyService, ListedDemand, Site, Topology
from lbag.formats.parsing.records import Record
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import Notes, Reading

OPTICAL_SETTINGS = "transceiver type, mode, spacing or power"
ROUTE = "a route to follow or avoid"
DISJOINTNESS = "disjointness from other demands"
POWER = "a power or a number of channels"
# Its `bidirectional` only says whether the signal's quality is checked on the way back too.
BOTH_WAYS = "each service goes both ways, since GNPy gives it spectrum in both"

_KINDS = ("roadm", "transceiver", "fiber", "ramanfiber", "edfa", "fused", "multiband_amplifier")
_ROLE = re.compile(r"^(roadm|trx)[ _-]+(?=.)", re.IGNORECASE)


def site_name(uid: str) -> str:
    """GNPy calls the equipment of site X `roadm X` and `trx X`."""
    return _ROLE.sub("", uid)


def read(root: Record, how: Reading, notes: Notes) -> Topology:
    elements: dict[str, Record] = {}
    for element in root.children("elements"):
        if elements.setdefault(uid := element.need("uid"), element) is not element:
            element.refuse(f"the uid {quoted(uid)} is used twice")
    following = _connections(root, elements, how, notes)
    kinds = {uid: element.need("type").split(":")[-1].lower() for uid, element in elements.items()}
    for uid, kind in kinds.items():
        if kind not in _KINDS:  # It may be a misspelled fiber, whose length would be lost.
            notes.add("elements of an unknown type, read as having no length", uid)
    if "roadm" not in kinds.values() and not how.add_missing_nodes:
        root.refuse(
            "it has no ROADM, so no nodes and no links; "
            "--add-missing-nodes takes its transceivers for nodes"
        )
    site_kind = "roadm" if "roadm" in kinds.values() else "transceiver"
    sites = {uid: _site(elements[uid], uid) for uid, kind in kinds.items() if kind == site_kind}
    topology = Topology(
        "GNPy JSON",
        root.text("networkname"),
        [*sites.values()],
        directed=True,
        coordinates="degrees",
        for_gnpy=root.raw,
    )

    passed: set[str] = set()
    for start, site in sites.items():
        for uid in following[start]:
            where, length = elements[uid].where, 0.0
            while kinds[uid] not in ("roadm", "transceiver") and following[uid]:
                if uid in passed or following[uid][1:]:
                    elements[uid].refuse(f"lines fork or join at {quoted(uid)}, which is no ROADM")
                passed.add(uid)
                if kinds[uid].endswith("fiber"):
                    length += _span_km(elements[uid], how, notes)
                [uid] = following[uid]
            if uid in sites:
                topology.edges.append(Edge(start, uid, where, round(length, 9)))
            elif kinds[uid] == "transceiver" and not length:
                site.aliases.append(uid)
    for uid, kind in kinds.items():
        if kind.endswith("fiber") and uid not in passed:
            notes.add("fibers on no line from a node, dropped", uid)
    notes.add("each chain of spans and amplifiers is one link")
    if dead_ends := _dead_ends(following, kinds, site_kind, passed):
        notes.add("lines that end at no node, dropped", *dead_ends)
    return topology


def _connections(
    root: Record, elements: dict[str, Record], how: Reading, notes: Notes
) -> dict[str, list[str]]:
    following: dict[str, dict[str, None]] = defaultdict(dict)
    for connection in root.children("connections"):
        ends = connection.need("fromnode"), connection.need("tonode")
        for uid in ends:
            if uid not in elements:
                if not how.add_missing_nodes:
                    connection.refuse(
                        f"{quoted(uid)} is not among the elements; "
                        "--add-missing-nodes takes it for a ROADM"
                    )
                notes.add("nodes added, because links name them", uid)
                elements[uid] = Record({"type": "Roadm"}, connection.where)
        following[ends[0]][ends[1]] = None
    return {uid: list(following[uid]) for uid in elements}


def _dead_ends(
    following: dict[str, list[str]], kinds: dict[str, str], site_kind: str, passed: set[str]
) -> list[str]:
    """The last elements of lines that lead to nothing, or to a transceiver with no ROADM."""
    return [
        uid
        for uid, kind in kinds.items()
        if (kind not in ("roadm", "transceiver") and not following[uid])
        or (uid in passed and kinds[following[uid][0]] == "transceiver" != site_kind)
    ]


def _site(element: Record, uid: str) -> Site:
    place = element.child("metadata", "location")
    x, y = place.number("longitude"), place.number("latitude")
    if x == y == 0 and not place.text("city"):  # What GNPy writes when it knows no place.
        x = y = None
    return Site(uid, element.where, site_name(uid), x, y, aliases=[place.text("city")])


def _span_km(fiber: Record, how: Reading, notes: Notes) -> float:
    length = length_km(fiber.child("params"), replace(how, length_field=None), notes)
    return fiber.refuse("the fiber has no params.length") if length is None else length


def read_services(root: Record, notes: Notes) -> Iterator[ListedDemand]:
    notes.assume(BOTH_WAYS)
    groups: dict[str, list[Record]] = defaultdict(list)
    for group in root.children("synchronization"):
        for id in group.child("svec").texts("requestidnumber"):
            groups[id].append(group.child("svec"))
    for request in root.children("pathrequest"):
        id, wanted = request.text("requestid"), request.child("pathconstraints", "tebandwidth")
        asks = {
            ROUTE: "explicitrouteobjects" in request,
            DISJOINTNESS: groups[id],
            OPTICAL_SETTINGS: wanted.text("trxtype", "trxmode", "spacing"),
            "a frequency slot": any(s.text("n", "m") for s in wanted.children("effectivefreqslot")),
        }
        yield ListedDemand(
            request.need("source"),
            request.need("destination"),
            request.where,
            wanted.parse(wanted.need("pathbandwidth"), "path_bandwidth"),
            "bps",
            id,
            True,
            [what for what, asked in asks.items() if asked],
            _service(wanted, request.child("explicitrouteobjects"), groups[id]),
        )


def _service(wanted: Record, route: Record, groups: list[Record]) -> GnpyService:
    spacing_hz = wanted.number("spacing")
    service = GnpyService(
        wanted.text("trxtype"),
        wanted.text("trxmode"),
        None if spacing_hz is None else spacing_hz / 1e9,
        disjoint_from=[id for group in groups for id in group.texts("requestidnumber")],
        disjointness={kind for group in groups for kind in group.text("disjointness").split()},
    )
    if wanted.text("outputpower", "txpower", "maxnbofchannel"):
        service.others.append(POWER)
    if any(route.values(name) for name in route.fields if name != "routeobjectincludeexclude"):
        service.others.append("route objects outside route-object-include-exclude")
    steps = route.children("routeobjectincludeexclude")
    for step in sorted(steps, key=lambda step: step.number("index") or 0):
        hop, usage = step.child("numunnumhop"), step.text("explicitrouteusage").split(":")[-1]
        names = {"": service.included, "route-include-ero": service.included}
        names["route-exclude-ero"] = service.excluded
        if hop.text("nodeid") and usage in names:
            names[usage].append(hop.text("nodeid"))
            service.is_loose |= hop.text("hoptype").upper() == "LOOSE"
        else:
            service.others.append("route objects for labels or risk groups")
    return service
