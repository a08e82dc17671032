"""Making requests of an engine, and auditing what comes of them."""

from contextlib import suppress

import lbag
from lbag import Constraints
from tests.support.oracle import audit_engine


def attempt(engine, request):
    """The connection, audited; or the reason why there is none."""
    try:
        connection = engine.connect(request)
    except lbag.Blocked as blocked:
        return blocked.reason
    audit_engine(engine)
    return connection


def random_constraints(random, engine, request):
    others = [id for id in engine.nodes if id not in (request.source, request.destination)]
    random.shuffle(others)
    groups = sorted({group for link in engine.links.values() for group in link.srlgs})
    choices = {
        "exclude_nodes": others[:1],
        "include_nodes": others[1 : random.randint(2, 3)],
        "exclude_links": random.sample(list(engine.links), 1),
        "exclude_srlgs": groups[:1],
        "max_length_km": random.choice([2, 4, 6, 9]),
        "max_latency_ms": random.choice([0.031, 0.045, 0.062]),
        "max_lightpaths": random.randint(1, 2),
    }
    with suppress(lbag.Blocked):  # Most often, aim them at the path that would else be taken.
        path = engine.compute(request)
        if random.random() < 0.7:
            choices["exclude_links"] = [random.choice(path.bundles).link.id]
            choices["max_length_km"] = path.length_km - 1
    return Constraints(**dict(random.sample(list(choices.items()), random.choice([1, 1, 2, 3]))))
