"""Aimed searches against unaimed ones, on networks too large for brute force."""

from dataclasses import replace
from random import Random

import pytest

import lbag
from tests.support.networks import random_request


def unaimed(policy, *arguments):
    return type("Unaimed", (policy,), {"lower_bound": lambda _: None})(*arguments)


def uneven_network(random, *, duplex, unlimited):
    fields = lbag.load_network("europe22").model_dump()
    tables = {"cd_ps_nm": [[2000, 0], [9000, 2]], "pmd_ps": [[20, 1]], "pdl_db": [[4, 1]]}
    modes = [
        {"id": "noise", "gbps": 2, "width": 1, "required_osnr_db": 17, "penalties": tables},
        {"id": "km", "gbps": 3, "width": 2, "reach_km": 900},
        {"id": "both", "gbps": 4, "width": 3, "reach_km": 1800, "required_osnr_db": 16},
        *[{"id": "unlimited", "gbps": 2, "width": 4}] * unlimited,
    ]

    def figures():
        most = {"cd_ps_nm": 3000, "pmd_ps": 9, "pdl_db": 2}
        return {"gsnr_db": random.uniform(19, 27)} | {k: random.uniform(0, most[k]) for k in most}

    for link in fields["links"]:
        link |= {"quality": figures(), "reverse_quality": figures()}
        link["fibers"] = random.choice([1, 1, 2, 5])
    for node in fields["nodes"]:
        node["transmitters"], node["receivers"] = random.choices([1, 3, 8, 20, 200], k=2)
    today = {"modes": modes, "unit_gbps": 1, "duplex": duplex, "grid": {"kind": "flex"}}
    return lbag.NetworkDocument(**fields | today | {"wavelengths": 8, "capacity": 4})


def cost(engine, request):
    try:
        return engine.compute(request).cost
    except lbag.Blocked:
        return None


def compare(seed, duplex, unlimited, requests):
    random, regenerated = Random(seed), 0
    engine = lbag.Engine(uneven_network(random, duplex=duplex, unlimited=unlimited))
    for _ in range(requests):
        kind, *arguments = random.choice([(lbag.Adaptive,), (lbag.Adaptive,), (lbag.LR, 3)])
        request = random_request(random, engine, policy=kind(*arguments))
        constraints = [
            lbag.Constraints(exclude_links=random.sample(list(engine.links), 5)),
            lbag.Constraints(modes=["km", "both"]),
            lbag.Constraints(max_lightpaths=1),
        ]
        request = replace(request, constraints=random.choice([None, None, None, *constraints]))

        expected = cost(engine, replace(request, policy=unaimed(kind, *arguments)))

        if expected is not None:
            path = engine.connect(request).path
            assert path.cost == pytest.approx(expected, abs=1e-7)
            regenerated += len(path.segments) > 1
        if len(engine.connections) > 40:
            engine.release(random.choice(list(engine.connections)))
    return regenerated


@pytest.mark.parametrize("unlimited", [False, True], ids=["limited", "one mode unlimited"])
@pytest.mark.parametrize("duplex", [False, True], ids=["one-way", "duplex"])
def test_aiming_loses_no_optimum_where_resources_are_uneven_and_scarce(duplex, unlimited):
    assert compare(1, duplex, unlimited, requests=100) > 10
