"""PCEP and REST give the same paths. What an ERO should hold is worked out from REST's JSON."""

from collections import Counter
from ipaddress import IPv4Address
from random import Random
from struct import pack

import pytest

from lbag import Equipment, load_network
from lbag.pcep import codec
from lbag.pcep.codec import Metric, MetricType
from lbag_client.models import Grid
from tests.support.networks import risky_network
from tests.support.responder import GROOMED, running


def nsf(_):
    document = load_network("nsf", equipment=Equipment(wavelengths=4))
    return document.model_copy(update={"grid": Grid(spacing_ghz=50, first_frequency_thz=193.0)})


def risky(random):
    """With conversion, one-way and parallel links, and numbered SRLGs."""
    document, numbers = risky_network(random), {}
    for link in document.links:
        link.srlgs = [numbers.setdefault(group, str(len(numbers))) for group in link.srlgs]
    return document.model_copy(update={"grid": Grid(spacing_ghz=12.5)})


class Names:
    def __init__(self, pce):
        self.links = {link["id"]: link for link in pce.rest("GET", "/links").json()["items"]}
        nodes = pce.rest("GET", "/nodes").json()["items"]
        self.nodes = {node["id"]: IPv4Address(node["router_id"]) for node in nodes}

    def interface(self, link, node):
        end = "source" if self.links[link]["source"] == node else "target"
        return self.nodes[node], self.links[link][f"{end}_interface_id"]

    def ero(self, path):
        """As bytes, straight from RFCs 3477, 3473, 3209 and 7699."""

        def label(hop, flags):
            if "n" in hop:
                return pack("!BBBBHhH2x", 3, 12, flags, 2, 3 << 13 | 5 << 9, hop["n"], hop["m"])
            return pack("!BBBBI", 3, 8, flags, 2, hop["label"])

        back = [hop for s in path.get("reverse", {}).get("segments", ()) for hop in s["hops"]]
        data = b""
        for segment in path["segments"]:
            for hop in segment["hops"]:
                router, interface = self.interface(hop["link"], hop["source"])
                data += pack("!BB2xII", 4, 12, int(router), interface) + label(hop, 0)
                data += label(back.pop(), 0x80) if back else b""
            data += pack("!BBIBx", 1, 8, int(self.nodes[segment["destination"]]), 32)
        return data


def random_question(random, names, document):
    """The same, as a body for REST and as PCEP's objects."""
    source, destination, *others = random.sample(list(names.nodes), min(4, len(names.nodes)))
    body = {"source": source, "destination": destination, "grooming": random.random() < 0.6}
    body |= {"bidirectional": random.random() < 0.25, "bandwidth": document.capacity}
    objects = [codec.EndPoints(names.nodes[source], names.nodes[destination])]
    objects += [GROOMED] * body["grooming"]
    constraints, excluded = {}, []
    if random.random() < 0.85:
        body["bandwidth"] = random.choice([1, random.randint(1, document.capacity)])
        objects.append(codec.Bandwidth(body["bandwidth"] * document.unit_gbps * 1e9 / 8))
    if random.random() < 0.3:
        body["policy"], kind = random.choice([("sp", MetricType.TE), ("lph", MetricType.HOP_COUNT)])
        objects.append(Metric(kind))
    if random.random() < 0.2:
        lengths = [link["length_km"] for link in names.links.values()]
        constraints["max_length_km"] = km = round(sum(random.choices(lengths, k=3))) + 0.25
        objects.append(Metric(MetricType.TE, km, bound=True))
    if random.random() < 0.15:
        constraints["exclude_nodes"] = others[:1]
        excluded.append(codec.Ipv4Prefix(names.nodes[others[0]], attribute=1))
    elif random.random() < 0.1:
        constraints["include_nodes"] = others[:1]
        objects.append(codec.IncludeRoute((codec.Ipv4Prefix(names.nodes[others[0]]),)))
    link = random.choice(list(names.links.values()))
    if random.random() < 0.15:
        constraints["exclude_links"] = [link["id"]]
        excluded.append(codec.UnnumberedInterface(*names.interface(link["id"], link["target"])))
    elif link["srlgs"] and random.random() < 0.3:
        constraints["exclude_srlgs"] = link["srlgs"]
        excluded += [codec.Srlg(int(group)) for group in link["srlgs"]]
    objects += [codec.ExcludeRoute(tuple(excluded))] * bool(excluded)
    rps = [codec.RequestParameters(id, body["bidirectional"]) for id in (1, 2)]
    if constraints:
        body["constraints"] = constraints
    if random.random() < 0.85:
        return body, [rps[0], *objects]
    diversity = random.choice(["link", "node", "srlg"])
    svec = codec.Svec((1, 2), **{f"{diversity}_diverse": True})
    protected = {"protection": "dedicated", "diversity": diversity}
    return body | protected, [svec, rps[0], *objects, rps[1], *objects]


@pytest.mark.parametrize(
    ("make", "seed", "count"),
    [
        (nsf, 0, 1500),
        (lambda _: load_network("europe22-flex"), 0, 300),
        *((risky, seed, 300) for seed in range(4)),
    ],
)
def test_pcep_and_rest_give_the_same_paths(db, clock, make, seed, count):
    random, live, seen = Random(seed), [], Counter()
    document = make(random)
    with running(db, clock, document, audited=False) as pce:
        peer, names = pce.peer(stateful=False), Names(pce)
        for _ in range(count):
            body, objects = random_question(random, names, document)

            over_rest, replies = pce.rest("POST", "/paths", **body), peer.ask(*objects)

            seen[over_rest.status_code] += 1
            if over_rest.status_code == 409:
                assert all(reply.first(codec.NoPath) for reply in replies), body
                continue
            paths = filter(None, map(over_rest.raise_for_status().json().get, ("path", "backup")))
            eros = [reply.first(codec.ExplicitRoute).pack() for reply in replies]
            assert eros == list(map(names.ero, paths)), body
            if random.random() < 0.15:  # So that the state keeps changing.
                live.append(pce.rest("POST", "/connections", **body).json()["id"])
            if len(live) > 2 * len(names.nodes):
                pce.rest("DELETE", f"/connections/{live.pop(0)}")
    assert seen[200] > count / 10
    assert seen[409] > 0
