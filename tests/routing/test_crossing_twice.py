"""Paths that cross a link twice, where the search has to choose the channels itself."""

from collections import Counter
from itertools import pairwise
from random import Random

import pytest

from lbag import LR, Constraints, Request
from lbag.routing.constrained.memory import Memory
from tests.support.brute_force import BruteForce
from tests.support.networks import converts, only, wavelengths_of
from tests.support.optical import optical_engine
from tests.support.oracle import as_json
from tests.support.requests import attempt

SLOTS = 5


def with_spurs(random, duplex):
    """From S to T is too far, or on other slots. Only P and Q, off the way, can help with that."""

    def link(ends, km, share=0.7):
        slots = [slot for slot in range(SLOTS) if random.random() < share]
        return ends, only(*slots, of=SLOTS) | {
            "length_km": km,
            "fibers": random.choice([1, 1, 1, 2]),
        }

    def helper():
        return random.choice([{}, {"transmitters": 0, **converts("full")}])

    links = [
        link("SU", 10),
        link("UV", 1, 0.6 if duplex else 0.4),
        link("VT", 10),
        link("VP", 1),
        link("UQ", 2),
    ]
    if not duplex:  # The way back from P leads over UV again.
        links[3:] = [(e, f | {"bidirectional": False}) for e, f in (links[3], link("PU", 1, 0.9))]
        links += [link("UQ", 3)]
    if random.random() < 0.5:  # A way that costs more, and crosses nothing twice.
        links += [(ends, {"length_km": 13}) for ends in pairwise("SKLMNWXT")]
    nodes = {"U": {"transmitters": 0}, "V": {"transmitters": 0}, "P": helper(), "Q": helper()}
    reaches = random.choice([13, 15, 15, 30]), random.choice([14, 30])
    modes = [
        {"id": f"w{width}", "gbps": 10, "width": width, "reach_km": km}
        for width, km in list(zip((1, 2), reaches, strict=True))[random.randrange(2) :]
    ]
    return optical_engine(links, slots=SLOTS, nodes=nodes, modes=modes, duplex=duplex)


@pytest.mark.parametrize("duplex", [True, False], ids=["duplex", "one-way"])
def test_remembering_channels_gives_the_optimum(monkeypatch, duplex):
    remember, calls, seen = Memory.remember_channels_of, [], Counter()
    monkeypatch.setattr(Memory, "remember_channels_of", lambda *a: calls.append(remember(*a)))
    request = Request("S", "T", 1, policy=LR(0.5))
    for random in map(Random, range(500)):
        engine = with_spurs(random, duplex)
        state = as_json(engine)
        calls.clear()

        result = attempt(engine, request)

        if calls:
            brute = BruteForce(state, 1, ((lambda link: 1), 0.5))
            best = brute.optimum("S", "T", Constraints(), most_hops=11)
            if best is None:
                assert isinstance(result, str)
                assert result != "budget_exhausted"
            else:
                assert (result.path.cost, result.path.optimal) == (best, True)
            seen["blocked" if best is None else "found"] += 1
    assert min(seen["blocked"], seen["found"]) >= 3, seen


@pytest.mark.parametrize("duplex", [True, False], ids=["duplex", "one-way"])
def test_two_crossings_are_kept_apart_where_neither_first_fit_nor_last_fit_does_it(duplex):
    """Before the converter at P it can start at slot 0 or 3, and after it at 1 or 4."""
    links = [("SU", only(0, 1, 3, 4, of=6)), ("VT", only(1, 2, 4, 5, of=6))]
    one_way = [(ends, {"bidirectional": False}) for ends in ("UV", "VP", "PU")]
    links += ["UV", "VP"] if duplex else one_way
    nodes = {name: {"transmitters": 0} for name in "UVP"}
    nodes["P"] |= converts("full")
    modes = [{"id": "two", "gbps": 10, "width": 2}]
    engine = optical_engine(links, slots=6, nodes=nodes, modes=modes, duplex=duplex)

    path = attempt(engine, Request("S", "T", 1, policy=LR(0))).path

    slots = wavelengths_of(path)
    assert (path.cost, path.optimal) == (10 if duplex else 12, True)
    assert (slots[0], slots[-1]) in [(0, 4), (3, 1)]
