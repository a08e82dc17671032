"""Random duplex and flex networks in use, each with a request and its brute force."""

from contextlib import suppress
from random import Random

import pytest

import lbag
from lbag import LR, Constraints, Engine
from tests.support.brute_force import BruteForce
from tests.support.networks import flex_network, random_request
from tests.support.oracle import as_json

WEIGHTS = (lambda link: 1), 0.5

both_kinds = pytest.mark.parametrize("duplex", [False, True], ids=["one-way", "duplex"])


def loaded_cases(count, duplex, network=flex_network):
    """Random networks in use, each with a request."""
    for random in map(Random, range(count)):
        engine = Engine(network(random, duplex=duplex))
        for _ in range(random.randint(0, 4)):
            options = {"assignment": "random", "grooming": random.random() < 0.8}
            with suppress(lbag.Blocked):
                engine.connect(
                    random_request(random, engine, policy=LR(random.choice([0, 5])), **options)
                )
        yield random, engine, random_request(random, engine, policy=LR(0.5))


def brute_force(engine, request, **more):
    modes = request.constraints and request.constraints.modes
    options = {"grooming": request.grooming, "modes": modes}
    return BruteForce(as_json(engine), request.bandwidth, WEIGHTS, **options, **more)


def optimum(engine, request, **more):
    """Of the paths with up to six hops, or with as many as the engine's own answer has."""
    most_hops = 6
    with suppress(lbag.Blocked):
        most_hops = max(most_hops, len(engine.compute(request).bundles))
    ends, constraints = (request.source, request.destination), request.constraints or Constraints()
    return brute_force(engine, request, **more).optimum(*ends, constraints, most_hops)
