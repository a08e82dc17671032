"""Theorems 1 to 4, against every possible assignment of random routes."""

from itertools import pairwise, product
from random import Random

import pytest

from lbag import backward_sets, forward_sets
from lbag.grooming.continuity import assign
from lbag.network.conversion import conversion_from
from lbag.network.wavelengths import members, set_of
from lbag_client.models import Conversion
from tests.support.networks import engine_on, only, random_conversion
from tests.support.oracle import can_convert

W = 4


def random_case(seed):
    random = Random(seed)
    names = "ABCDEF"[: random.randint(2, 6)]
    free = [[w for w in range(W) if random.random() < 0.6] for _ in names[1:]]
    nodes = {name: random_conversion(random, W) for name in names}
    links = [(ends, only(*f, of=W)) for ends, f in zip(pairwise(names), free, strict=True)]
    route = [
        link.bundles[0] for link in engine_on(links, wavelengths=W, nodes=nodes).links.values()
    ]
    conversions = [nodes[name].get("conversion", {"kind": "none"}) for name in names]

    def feasible(start, stop):
        """Every assignment of these hops that meets equations 3 and 4."""
        return {
            choice
            for choice in product(*free[start:stop])
            if all(
                can_convert(conversions[i], *pair)
                for i, pair in enumerate(pairwise(choice), start + 1)
            )
        }

    return route, feasible, feasible(0, len(route))


@pytest.fixture(scope="module")
def cases():
    cases = [random_case(seed) for seed in range(600)]
    assert 100 < sum(bool(solutions) for *_, solutions in cases) < 500
    return cases


def every_outcome_of_equation_8(route):
    def outcome(picks):
        picks = iter(picks)
        hops = assign(route, lambda allowed, *_: (members(allowed) * W)[next(picks)])
        return tuple(hop.wavelength for hop in hops)

    return set(map(outcome, product(range(W), repeat=len(route))))


def test_forward_and_backward_sets_are_as_defined(cases):
    for route, feasible, _ in cases:
        hops = range(len(route))
        assert forward_sets(route) == [set_of(c[-1] for c in feasible(0, i + 1)) for i in hops]
        assert backward_sets(route) == [set_of(c[0] for c in feasible(i, None)) for i in hops]


def test_theorem_1_equation_8_gives_every_feasible_assignment_and_no_other(cases):
    for route, _, solutions in cases:
        if solutions:
            assert every_outcome_of_equation_8(route) == solutions


def test_theorems_2_and_3(cases):
    for route, _, solutions in cases:
        assert bool(forward_sets(route)[-1]) == bool(backward_sets(route)[0]) == bool(solutions)


def test_theorem_4_at_every_node(cases):
    everything = set_of(range(W))
    for route, _, solutions in cases:
        nodes = [route[0].source, *(bundle.target for bundle in route)]
        forward, backward = [everything, *forward_sets(route)], [*backward_sets(route), everything]
        for node, arriving, leaving in zip(nodes, forward, backward, strict=True):
            assert bool(node.conversion.forward(arriving) & leaving) == bool(solutions)


@pytest.mark.parametrize("reach", [0, 1, 2, 3, 5, 8, 13, 40])
def test_limited_conversion_does_not_wrap_around(reach):
    conversion = conversion_from(Conversion(kind="limited", range=reach), 20)

    for before in range(20):
        expected = [after for after in range(20) if abs(after - before) <= reach]
        assert members(conversion.forward(1 << before)) == expected
