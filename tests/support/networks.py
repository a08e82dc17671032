"""Small networks for tests."""

from itertools import pairwise

from lbag import Engine, NetworkDocument, Request


def document(links, *, wavelengths=2, capacity=4, transceivers=4, nodes=None):
    """Links are "AB" or ("AB", {fields}). `nodes` gives the fields of some nodes."""
    links = [(link, {}) if isinstance(link, str) else link for link in links]
    nodes = nodes or {}
    names = sorted({name for ends, _ in links for name in ends} | nodes.keys())
    equipment = {"transmitters": transceivers, "receivers": transceivers}
    return {
        "wavelengths": wavelengths,
        "capacity": capacity,
        "nodes": [{"id": name, **equipment, **nodes.get(name, {})} for name in names],
        "links": [
            {"id": "".join(ends), "source": ends[0], "target": ends[1], "length_km": 100, **fields}
            for ends, fields in links
        ],
    }


def engine_on(links, **equipment):
    return Engine(NetworkDocument.model_validate(document(links, **equipment)))


def only(*free, of):
    """The fields of a link on which only these of `of` wavelengths are free."""
    return {"reserved_wavelengths": [w for w in range(of) if w not in free]}


def converts(kind, **parameters):
    return {"conversion": {"kind": kind, **parameters}}


def random_conversion(random, wavelengths):
    pairs = [[random.randrange(wavelengths), random.randrange(wavelengths)] for _ in range(3)]
    kinds = [converts("full"), converts("limited", range=random.randint(0, 2))]
    return random.choice([{}, {}, {}, converts("table", pairs=pairs), *kinds])


def random_network(random, most_nodes=7):
    """With mixed conversion, fibers, parallel and one-way links, and reserved wavelengths."""
    names = "ABCDEFGHIJKL"[: random.randint(3, most_nodes)]
    wavelengths = random.randint(1, 4)
    nodes = {
        name: {
            "transmitters": random.choice([0, 1, 2, 3, 5]),
            "receivers": random.choice([0, 1, 2, 3, 5]),
            **random_conversion(random, wavelengths),
        }
        for name in names
    }
    links = [
        (
            random.sample(names, 2),
            {
                "id": f"link{index}",
                "length_km": random.choice([0, 0.1, 0.2, 0.3, 1.7]),
                "fibers": random.choice([1, 1, 1, 2]),
                "bidirectional": random.random() < 0.8,
                "reserved_wavelengths": [w for w in range(wavelengths) if random.random() < 0.3],
            },
        )
        for index in range(random.randint(len(names), 2 * len(names)))
    ]
    return NetworkDocument.model_validate(document(links, wavelengths=wavelengths, nodes=nodes))


def risky_network(random, reach=False):
    """Small enough for brute force, with risk groups and lengths that make bounds bind."""
    network = random_network(random, most_nodes=6).model_dump()
    del network["links"][9:]
    for node in network["nodes"]:
        node |= {kind: random.choice([1, 2, 2, 3, 4]) for kind in ("transmitters", "receivers")}
    for link in network["links"]:
        link["length_km"] = random.choice([1, 1, 2, 3, 5])
        link["srlgs"] = [group for group in ("duct", "bridge") if random.random() < 0.2]
        link["reserved_wavelengths"] = [w for w in range(2) if random.random() < 0.15]
    for conversion in (node["conversion"] for node in network["nodes"]):
        conversion["pairs"] = conversion["pairs"] and [[0, 1]]
    fields = {"wavelengths": 2, "max_reach_km": random.choice([3, 4, 5]) if reach else None}
    return NetworkDocument.model_validate(network | fields)


def fragmented_ring(random):
    """Routes are long and each link has few wavelengths, so continuity is what binds."""
    names = "ABCDEFG"
    nodes = {
        name: {
            "transmitters": random.choice([0, 4, 4]),
            **random.choice([{}, random_conversion(random, 4)]),
        }
        for name in names
    }
    links = [(ends, only(*random.sample(range(4), 2), of=4)) for ends in pairwise(names + "A")]
    return NetworkDocument.model_validate(document(links, wavelengths=4, nodes=nodes))


def random_request(random, engine, **options):
    return Request(*random.sample(list(engine.nodes), 2), random.choice([1, 1, 2, 4]), **options)


def stops(path):
    """A path in short: one word for each lightpath, in lower case if it is new."""
    words = [s.source + "".join(hop.target for hop in s.hops) for s in path.segments]
    return " ".join(w.lower() if s.new else w for w, s in zip(words, path.segments, strict=True))


def wavelengths_of(path):
    return [hop.wavelength for segment in path.segments for hop in segment.hops]


def flex_network(random, *, duplex):
    """Small, with modes of short reach, several fibers, reserved slots and few transceivers."""
    names, slots = "ABCDE"[: random.randint(3, 5)], random.randint(2, 5)
    widest = random.choice([1, 2, 3, 3])
    conversions = [
        {},
        {},
        {},
        converts("full"),
        *[random_conversion(random, slots)] * (widest == 1),
    ]
    nodes = {
        name: {
            "transmitters": (count := random.choice([0, 1, 1, 2, 2, 3, 6])),
            "receivers": random.choice([count, count, count, 2]),
            **random.choice(conversions),
        }
        for name in names
    }
    chain = list(pairwise(names))
    links = [
        (
            ends,
            {
                "id": f"link{index}",
                "length_km": random.choice([1, 1, 2, 3]),
                "fibers": random.choice([1, 1, 1, 2]),
                "srlgs": ["duct"] * (random.random() < 0.2),
                "reserved_wavelengths": [w for w in range(slots) if random.random() < 0.12],
            },
        )
        for index, ends in enumerate(chain + [random.sample(names, 2) for _ in range(2)])
    ]
    modes = [
        {
            "id": f"mode{index}",
            "gbps": random.choice([2, 3, 4]) if index else 4,
            "width": min(slots, random.randint(1, widest)),
            "reach_km": random.choice([2, 3, 4, 5, None]),
        }
        for index in range(random.randint(1, 3))
    ]
    fields = document(links, wavelengths=slots, nodes=nodes)
    return NetworkDocument(**fields, unit_gbps=1, duplex=duplex, grid={"kind": "flex"}, modes=modes)


def noisy_network(random, *, duplex):
    """A flex network on which noise, CD, PMD, PDL and length each bind, and disagree on routes."""
    fields = flex_network(random, duplex=duplex).model_dump()
    ids = [mode["id"] for mode in fields["modes"]]

    def figures():
        return {
            "gsnr_db": random.uniform(17, 26),
            "mode_gsnr_db": {id: random.uniform(17, 26) for id in ids if random.random() < 0.5},
            "cd_ps_nm": random.uniform(0, 4000),
            "pmd_ps": random.uniform(0, 12),
            "pdl_db": random.uniform(0, 2),
        }

    for link in fields["links"]:
        link |= {"quality": figures(), "reverse_quality": random.choice([None, figures()])}
    for node in random.sample(fields["nodes"], 3):
        node |= {"transmitters": 4, "receivers": 4}
    tables = {
        "cd_ps_nm": [[-1000, 0], [2000, 0], [8000, 2]],
        "pmd_ps": [[8, 0.2], [18, 2]],
        "pdl_db": [[1, 0.5], [4, 2.5]],
    }
    for mode in (mode for mode in fields["modes"] if random.random() < 0.9):
        mode |= {
            "reach_km": random.choice([None, None, 5]),
            "required_osnr_db": random.uniform(14, 19),
            "tx_osnr_db": random.choice([None, 34]),
            "baud_gbd": random.choice([None, 10 * mode["width"]]),
            "penalties": {name: table for name, table in tables.items() if random.random() < 0.5},
        }
    shared = {"margin_db": 1, "add_drop_osnr_db": 33, "roadm_pmd_ps": 3, "roadm_pdl_db": 0.5}
    return NetworkDocument(**fields | {"quality": random.choice([None, shared])})
