"""The adaptive policy's kept weights, bound and search, against its plain definition."""

from contextlib import suppress
from dataclasses import replace
from random import Random

import pytest

from lbag import Adaptive, Blocked, Engine, Layered, Request, load_network
from tests.support.networks import engine_on, random_network, random_request, stops
from tests.support.oracle import as_json, optimum, policy_weights


class AskedAfresh(Adaptive):
    """As a subclass, it gets none of the kept weights."""

    def lower_bound(self):
        return None


def check_and_connect(engine, request):
    try:
        found = engine.compute(request)
    except Blocked:
        assert optimum(as_json(engine), request, policy_weights("lph")) is None
        return
    assert engine.compute(replace(request, algorithm=Layered())).cost == found.cost
    assert engine.compute(replace(request, policy=AskedAfresh())).cost == pytest.approx(
        found.cost, abs=1e-7
    )
    engine.connect(request)


def test_it_finds_the_best_path_whenever_there_is_one():
    for random in map(Random, range(60)):
        engine = Engine(random_network(random))
        for _ in range(30):
            check_and_connect(engine, random_request(random, engine, policy=Adaptive()))
            if engine.connections and random.random() < 0.3:
                with suppress(KeyError), engine.atomic():
                    engine.release(random.choice(list(engine.connections)))
                    if random.random() < 0.5:
                        raise KeyError


def test_the_same_holds_on_a_busy_network():
    engine, random = Engine(load_network("nsf")), Random(1)
    for _ in range(1200):
        ends = random.sample(list(engine.nodes), 2)
        check_and_connect(
            engine, Request(*ends, random.choice([1, 1, 1, 4, 16]), policy=Adaptive())
        )
        if len(engine.connections) > 700:
            engine.release(random.choice(list(engine.connections)))


def test_it_goes_around_a_link_that_is_nearly_full():
    engine = engine_on(["AB", "AC", "CB"], wavelengths=8, transceivers=16)

    routes = [stops(engine.connect(Request("A", "B", 4, policy=Adaptive())).path) for _ in range(8)]

    assert routes[0] == "ab"
    assert "acb" in routes
