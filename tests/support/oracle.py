"""Independent answers, worked out from a snapshot's JSON with none of the engine's code."""

from collections import Counter
from fractions import Fraction
from itertools import chain, pairwise, product
from math import hypot, inf, isclose, log10

import networkx as nx
import numpy

# A cost is a multiple of 0.1, so these terms can only break ties, and in this order.
NEW, STEP = Fraction(1, 10**4), Fraction(1, 10**8)


def can_convert(conversion, before, after):
    """The paper's f_wc."""
    return (
        before == after
        or {
            "none": False,
            "full": True,
            "limited": abs(before - after) <= (conversion.get("range") or 0),
            "table": [before, after] in (conversion.get("pairs") or []),
        }[conversion["kind"]]
    )


def directions(link):
    ends = link["source"], link["target"]
    return [ends, ends[::-1]] if link["bidirectional"] else [ends]


def is_up(state, link):
    ends = {link["source"], link["target"]}
    return link["id"] not in state["down_links"] and ends.isdisjoint(state["down_nodes"])


def is_open(state, link):
    return is_up(state, link) and link["id"] not in state.get("maintenance_links", ())


def is_cut(state, hops):
    links = {link["id"]: link for link in state["network"]["links"]}
    return not all(is_up(state, links[hop["link"]]) for hop in hops)


def path_is_cut(state, path):
    return bool(path) and any(is_cut(state, segment["hops"]) for segment in path["segments"])


def takes_riders(state, lightpath):
    links = {link["id"]: link for link in state["network"]["links"]}
    return (
        lightpath["state"] == "up"
        and not (lightpath.get("beyond_reach") or lightpath.get("below_margin"))
        and all(is_open(state, links[hop["link"]]) for hop in lightpath["hops"])
    )


def channels(network, hop):
    """Each slot that it takes, in each direction."""
    slots = range(hop["wavelength"], hop["wavelength"] + (hop.get("width") or 1))
    ends = [hop["source"], hop["target"]] if network.get("duplex") else [hop["source"]]
    return [(hop["link"], end, hop["fiber"], slot) for end in ends for slot in slots]


def lit_channels(state):
    hops = (hop for lightpath in state["lightpaths"] for hop in lightpath["hops"])
    return [channel for hop in hops for channel in channels(state["network"], hop)]


def transceivers_for(network, source, destination):
    """What a lightpath takes."""
    ways = [(source, destination), (destination, source)][: 1 + network.get("duplex", False)]
    return [kind for start, end in ways for kind in ((start, "transmitters"), (end, "receivers"))]


def spare_transceivers(state):
    network, kinds = state["network"], ("transmitters", "receivers")
    spare = Counter({(node["id"], kind): node[kind] for node in network["nodes"] for kind in kinds})
    for lightpath in state["lightpaths"]:
        spare.subtract(transceivers_for(network, lightpath["source"], lightpath["destination"]))
    return spare


def modes(network):
    """By id. A network without any has one, whose id is None."""
    unit, most_km = Fraction(str(network["unit_gbps"])), network.get("max_reach_km") or inf
    return {
        mode["id"]: {
            "capacity": int(Fraction(str(mode["gbps"])) / unit),
            "width": mode["width"],
            "reach_km": min(mode.get("reach_km") or inf, most_km),
            "spec": mode,
        }
        for mode in network.get("modes") or ()
    } or {None: {"capacity": network["capacity"], "width": 1, "reach_km": most_km, "spec": {}}}


def signal(network, mode, hops):
    """GSNR and what is to spare, in the worse direction. It follows the power from link to link."""
    links, shared = {link["id"]: link for link in network["links"]}, network.get("quality") or {}
    bandwidth = mode.get("baud_gbd", 12.5 * mode["width"]) / 12.5
    results = []
    for way in ways_to_ride(network, {"hops": hops}):
        power, cd, pmd, pdl = 1, 0, shared.get("roadm_pmd_ps", 0), shared.get("roadm_pdl_db", 0)
        for hop in way:
            link = links[hop["link"]]
            is_back = hop["source"] != link["source"]
            figures = link.get("reverse_quality", link["quality"]) if is_back else link["quality"]
            gsnr = 10 ** (figures.get("mode_gsnr_db", {}).get(mode["id"], figures["gsnr_db"]) / 10)
            power *= gsnr / (gsnr + bandwidth)  # The share of the total that is still signal.
            cd += figures["cd_ps_nm"]
            pmd, pdl = hypot(pmd, figures["pmd_ps"]), hypot(pdl, figures["pdl_db"])
        ends = [db for db in (shared.get("add_drop_osnr_db"), mode.get("tx_osnr_db")) if db]
        gsnr_db = -10 * log10(
            (1 - power) / power / bandwidth + sum(10 ** (-db / 10) for db in ends)
        )
        spare_db = gsnr_db - mode["required_osnr_db"] - shared.get("margin_db", 0)
        for name, value in {"cd_ps_nm": cd, "pmd_ps": pmd, "pdl_db": pdl}.items():
            if table := sorted(mode.get("penalties", {}).get(name, ())):
                table = [[0, 0]] * (table[0][0] > 0) + table
                spare_db -= numpy.interp(value, *zip(*table, strict=True), right=inf)
        results.append((gsnr_db, spare_db))
    return tuple(map(min, zip(*results, strict=True)))


def backward(hops):
    return [hop | {"source": hop["target"], "target": hop["source"]} for hop in reversed(hops)]


def ways_to_ride(network, lightpath):
    return [lightpath["hops"], backward(lightpath["hops"])][: 1 + network.get("duplex", False)]


def policy_weights(policy, alpha=1):
    """Equations 9 to 11, as a link's weight and a lightpath's own."""
    return {
        "sp": (lambda link: Fraction(str(link["length_km"])), 0),
        "lph": (lambda link: 1, 0),
        "lvh": (lambda link: 0, 1),
        "lr": (lambda link: 1, Fraction(str(alpha))),
    }[policy]


def layered_graph(state, bandwidth, weights, *, full_conversion=False, transceivers=False):
    """Figure 3c: an input and an output vertex in each of the W + 2 layers of each node."""
    network, (link_weight, own_weight) = state["network"], weights
    links = {link["id"]: link for link in network["links"]}
    layers = range(network["wavelengths"])
    lit = set(lit_channels(state))
    starts = Counter(lightpath["source"] for lightpath in state["lightpaths"])
    ends = Counter(lightpath["destination"] for lightpath in state["lightpaths"])
    graph = nx.MultiDiGraph()
    for node in network["nodes"]:
        at = node["id"]
        graph.add_edge((at, "access", "in"), (at, "access", "out"), weight=0)
        graph.add_edge((at, "access", "out"), (at, "lightpath", "out"), weight=0)
        graph.add_edge((at, "lightpath", "in"), (at, "access", "in"), weight=0)
        for w in layers:
            if transceivers or starts[at] < node["transmitters"]:
                graph.add_edge(
                    (at, "access", "out"), (at, w, "out"), weight=own_weight + NEW + STEP
                )
            if transceivers or ends[at] < node["receivers"]:
                graph.add_edge((at, w, "in"), (at, "access", "in"), weight=0)
        for before, after in product(layers, layers):
            if full_conversion or can_convert(node["conversion"], before, after):
                graph.add_edge((at, before, "in"), (at, after, "out"), weight=0)
    for link in links.values():
        for (tail, head), w in product(directions(link), layers):
            free = any((link["id"], tail, fiber, w) not in lit for fiber in range(link["fibers"]))
            if free and w not in link["reserved_wavelengths"] and is_open(state, link):
                graph.add_edge((tail, w, "out"), (head, w, "in"), weight=link_weight(link) + STEP)
    for lightpath in state["lightpaths"]:
        if lightpath["free"] >= bandwidth and takes_riders(state, lightpath):
            hops = sum(link_weight(links[hop["link"]]) + STEP for hop in lightpath["hops"])
            graph.add_edge(
                (lightpath["source"], "lightpath", "out"),
                (lightpath["destination"], "lightpath", "in"),
                weight=own_weight + STEP + hops,
            )
    return graph


def optimum(state, request, weights, **lifted):
    """Cost, new lightpaths, and hops plus lightpaths of the best path. None if there is none."""
    graph = layered_graph(state, request.bandwidth, weights, **lifted)
    ends = (request.source, "access", "out"), (request.destination, "access", "in")
    try:
        total = nx.shortest_path_length(graph, *ends, weight="weight")
    except nx.NetworkXNoPath:
        return None
    tenths, rest = divmod(total, Fraction(1, 10))
    new, rest = divmod(rest, NEW)
    return tenths / 10, new, rest / STEP


def blocking_reason(state, request):
    """For a request that has no path: the first reason of the contract that holds."""
    links = [link for link in state["network"]["links"] if is_open(state, link)]
    topology = nx.DiGraph(ends for link in links for ends in directions(link))
    topology.add_nodes_from([request.source, request.destination])
    weights = policy_weights("lph")
    if not nx.has_path(topology, request.source, request.destination):
        return "no_route"
    if optimum(state, request, weights):
        return "search_limit"
    if optimum(state, request, weights, full_conversion=True):
        return "wavelength_continuity"
    if optimum(state, request, weights, transceivers=True):
        return "transceivers"
    return "wavelengths"


def audit(state, imported=False):
    """Every constraint of section III-B holds, and nothing is held for no one.

    Only a lightpath that was `imported` may be beyond its reach.
    """
    network = state["network"]
    nodes = {node["id"]: node for node in network["nodes"]}
    links = {link["id"]: link for link in network["links"]}
    lightpaths = {lightpath["id"]: lightpath for lightpath in state["lightpaths"]}
    assert len(lightpaths) == len(state["lightpaths"])

    lit = lit_channels(state)
    assert len(lit) == len(set(lit)), "a channel is used twice"
    for lightpath in lightpaths.values():
        hops, mode = lightpath["hops"], modes(network)[lightpath.get("mode")]
        assert lightpath["source"] == hops[0]["source"]
        assert lightpath["destination"] == hops[-1]["target"]
        for hop in hops:
            link = links[hop["link"]]
            assert (hop["source"], hop["target"]) in directions(link)
            assert 0 <= hop["fiber"] < link["fibers"]
            assert (hop.get("m") or hop.get("width") or 1) == mode["width"]
            assert (hop.get("width") or 1) - mode["width"] in (0, "m" in hop)
            for *_, slot in channels(network, hop):
                assert 0 <= slot < network["wavelengths"]
                assert slot not in link["reserved_wavelengths"]
        if "required_osnr_db" in mode["spec"]:
            gsnr_db, spare_db = signal(network, mode["spec"], hops)
            assert abs(lightpath["gsnr_db"] - gsnr_db) < 0.001
            assert isclose(lightpath.get("spare_db", -inf), spare_db, abs_tol=0.001)
            assert lightpath.get("below_margin", False) == (spare_db < 0)
        if mode["reach_km"] < inf:
            km = sum(links[hop["link"]]["length_km"] for hop in hops)
            assert lightpath.get("beyond_reach", False) == (km > mode["reach_km"] + 1e-9)
            assert imported or not lightpath.get("beyond_reach")
        assert (lightpath["state"] == "down") == is_cut(state, hops)
        for before, after in chain(*map(pairwise, ways_to_ride(network, lightpath))):
            assert before["target"] == after["source"]
            conversion = nodes[after["source"]]["conversion"]
            assert can_convert(conversion, before["wavelength"], after["wavelength"])
    assert min(spare_transceivers(state).values()) >= 0

    carried = Counter()
    for connection in state["connections"]:
        audit_connection(connection, network, links)
        audit_outages(state, connection)
        is_reserved = connection["hold_expires_at"] is not None
        held = {}
        for which in ("pending_path", "backup", "path"):
            unconfirmed = which == "pending_path" or is_reserved
            for segment in (s for way in ways(connection[which]) for s in way["segments"]):
                lightpath = lightpaths[segment["lightpath"]]
                assert segment["hops"] in ways_to_ride(network, lightpath)
                assert segment.get("mode") == lightpath.get("mode")
                if not connection["request"].get("grooming", True):
                    assert lightpath["connections"] == [connection["id"]]
                held[segment["lightpath"]] = "pending" if segment["new"] and unconfirmed else "up"
        for id, expected in held.items():
            carried[id] += connection["bandwidth"]
            assert lightpaths[id]["state"] in (expected, "down")
    for id, lightpath in lightpaths.items():
        capacity = modes(network)[lightpath.get("mode")]["capacity"]
        assert carried[id] <= capacity
        assert carried[id] or lightpath["permanent"]
        assert lightpath["free"] == capacity - carried[id]


def audit_outages(state, connection):
    """Only a pinned connection holds a path that is cut, and it uses one that works if it can."""
    path, backup, pending = (
        path_is_cut(state, connection[which]) for which in ("path", "backup", "pending_path")
    )
    assert (connection["state"] == "down") == (path or connection["path"] is None)
    assert connection.get("backup_down", False) == backup
    if connection.get("pinned"):
        assert connection["path"]
        assert not connection["pending_path"]
        assert not (path and connection["backup"] and not backup)
    else:
        assert not any((path, backup, pending))


def ways(path):
    return [way for way in (path, path and path.get("reverse")) if way]


def audit_connection(connection, network, links):
    """Each of its paths gives it what it asked for."""
    request, ends = connection["request"], (connection["source"], connection["destination"])
    wishes = {name: value for name, value in (request.get("constraints") or {}).items() if value}
    risks = {}
    for which in (which for which in ("path", "backup", "pending_path") if connection[which]):
        routes = []
        for way, step in zip(ways(connection[which]), (1, -1), strict=False):
            hops = [hop for segment in way["segments"] for hop in segment["hops"]]
            nodes = [hops[0]["source"], *(hop["target"] for hop in hops)][::step]
            assert all(before["target"] == after["source"] for before, after in pairwise(hops))
            assert (nodes[0], nodes[-1]) == ends
            routes.append([hop["link"] for hop in hops][::step])
            groups = {group for link in routes[0] for group in links[link]["srlgs"]}
            for kind, passed in (("nodes", nodes), ("links", routes[0]), ("srlgs", groups)):
                assert set(passed).isdisjoint(wishes.get(f"exclude_{kind}", ()))
            included = wishes.get("include_nodes", [])
            assert [node for node in nodes if node in included] == included
            km, count = way["length_km"] or 0, len(way["segments"])
            assert count <= wishes.get("max_lightpaths", inf)
            assert all(
                s.get("mode") in wishes.get("modes", [s.get("mode")]) for s in way["segments"]
            )
            assert km <= wishes.get("max_length_km", inf)
            latency_ms = km * 0.0049 + count * network["lightpath_delay_ms"]
            assert latency_ms <= wishes.get("max_latency_ms", inf)
        assert routes == routes[:1] * (1 + request["bidirectional"])
        more = {"link": (), "node": set(nodes) - set(ends), "srlg": groups}[request["diversity"]]
        risks[which] = {*routes[0], *more}
    backup = risks.pop("backup", set())
    assert all(backup.isdisjoint(others) for others in risks.values())


def audit_engine(engine, imported=False):
    """The snapshot passes the audit, and the engine's own books say the same as it does."""
    state = as_json(engine)
    audit(state, imported)
    lit = set(lit_channels(state))
    for spec in state["network"]["links"]:
        usable = set(range(state["network"]["wavelengths"])) - set(spec["reserved_wavelengths"])
        for bundle in engine.links[spec["id"]].bundles:
            free = [
                w
                for w, fiber in product(usable, range(spec["fibers"]))
                if (spec["id"], bundle.source.id, fiber, w) not in lit
            ]
            assert bundle.free == sum(1 << w for w in set(free)) * is_open(state, spec)
            assert bundle.free_channels == len(free)
    network = engine._state.network
    offered = {lightpath.id for boarding in network.lightpaths_from for lightpath in boarding}
    assert offered == {
        lightpath["id"]
        for lightpath in state["lightpaths"]
        if takes_riders(state, lightpath) and lightpath.get("grooming", True)
    }
    spare = spare_transceivers(state)
    for id, node in engine.nodes.items():
        assert node.free_transmitters == spare[id, "transmitters"]
        assert node.free_receivers == spare[id, "receivers"]


def as_json(engine):
    return engine.snapshot().model_dump(mode="json")
