"""Which mode and which slots a lightpath gets, by hand and by counting."""

from contextlib import suppress
from fractions import Fraction
from itertools import pairwise, permutations
from random import Random

import pytest

from lbag import LPH, LR, LVH, SP, Blocked, Constraints, Policy, Request
from tests.support.networks import only, stops
from tests.support.optical import FAST, SLOW, optical_engine
from tests.support.oracle import as_json, lit_channels


def modes_of(path):
    return [segment.mode.id for segment in path.segments]


@pytest.mark.parametrize(
    ("policy", "costs"), [(LPH(), [6, 12]), (LR(5), [11, 17]), (SP(), [200, 200]), (LVH(), [1, 1])]
)
def test_a_link_weighs_the_width_under_lph_and_lr(policy, costs):
    engine = optical_engine(["AB", "BC"])

    paths = [engine.compute(Request("A", "C", units, policy=policy)) for units in (80, 81)]

    assert [path.cost for path in paths] == costs
    assert list(map(modes_of, paths)) == [["100G"], ["400G"]]


@pytest.mark.parametrize("policy", [SP(), LVH(), LPH()])
@pytest.mark.parametrize("constraints", [None, Constraints(include_nodes=["C"])])
def test_a_tie_goes_to_the_narrowest_mode_and_then_the_fastest(policy, constraints):
    for modes in permutations([SLOW, FAST, SLOW | {"id": "200G", "gbps": 200, "reach_km": 200}]):
        engine = optical_engine(["AB", "AC", "BC"], modes=list(modes))

        path = engine.compute(Request("A", "B", 8, policy=policy, constraints=constraints))

        assert modes_of(path) == ["200G"]


def test_constraints_on_modes_hold_for_existing_lightpaths_and_after_a_cut():
    engine = optical_engine(["AB", "AC", "BC"])
    engine.connect(Request("A", "B", 8, policy=LPH()))

    request = Request("B", "A", 8, policy=LPH(), constraints=Constraints(modes=["400G"]))
    path = engine.connect(request, id="fast").path
    engine.set_link_status("AB", "down")

    assert (stops(path), modes_of(path)) == ("ba", ["400G"])
    assert modes_of(engine.connections["fast"].path) == ["400G"]


@pytest.mark.parametrize("static", [True, False])
@pytest.mark.parametrize("constraints", [None, Constraints(include_nodes=["B"])])
def test_a_policy_of_ones_own_weighs_slots_modes_and_the_mean_of_two_directions(
    static, constraints
):
    class Own(Policy, static=static):
        def wavelength(self, bundle):
            return 1 if bundle.source.id < bundle.target.id else 3

        def extra_slot(self, bundle):
            return 0.25

        def transmitter(self, node):
            return 10 if node.id == "A" else 0

        def transceiver_mode(self, node, mode):
            return 400 / mode.gbps

    def path(ends, **network):
        engine = optical_engine(["AB", "BC", ("AC", {"length_km": 4000})], **network)
        return engine.compute(Request(*ends, 8, policy=Own(), constraints=constraints))

    # 400G adds 1 + 2 * 5 * 0.25, which is 3.5, and 100G would add 4 + 2 * 2 * 0.25.
    assert [path(ends, duplex=False).cost for ends in ("AC", "CA")] == [2 + 10 + 3.5, 6 + 3.5]
    assert [path(ends).cost for ends in ("AC", "CA")] == [4 + 5 + 3.5] * 2
    assert modes_of(path("AC")) == ["400G"]


def test_an_assignment_of_ones_own_is_offered_the_lowest_slots_of_runs():
    engine, offers = optical_engine([("AB", only(0, 1, 4, 5, 6, 7, 21, 22, 23, of=24))]), []

    def last_fit(choice):
        offers.append((choice.wavelengths, choice.width))
        return choice.wavelengths[-1]

    [hop] = engine.compute(Request("A", "B", 8, assignment=last_fit)).segments[0].hops

    assert (offers, hop.wavelength, hop.width) == ([((4, 5, 21), 3)], 21, 3)


def test_a_library_request_keeps_first_fit_and_least_loss_fills_the_gap_that_fits():
    engine = optical_engine([("AB", only(*range(6), 10, 11, 12, of=24))])

    def slot(**options):
        path = engine.compute(Request("A", "B", 8, policy=LPH(), **options))
        return path.segments[0].hops[0].wavelength

    assert (slot(), slot(assignment="least-loss")) == (0, 10)


def losses(state, nodes, width, window):
    """For both ends of each free run along these nodes: the priced windows that it destroys."""
    band, lit = range(state["network"]["wavelengths"]), set(lit_channels(state))
    free = {
        (tail, head): {slot for slot in band if (link["id"], tail, 0, slot) not in lit}
        for link in state["network"]["links"]
        for tail, head in permutations((link["source"], link["target"]))
    }
    route = list(pairwise(nodes))
    terms = [(free[link], Fraction(1, len(free[link]) + 1)) for link in route]
    for into, out in permutations(free, 2):
        if into[1] == out[0] and into[0] != out[1] and (into in route or out in route):
            other = out if into in route else into
            terms.append((free[into] & free[out], Fraction(1, 2 * len(free[other]) + 2)))

    def runs(slots, size):
        return {first for first in band if slots.issuperset(range(first, first + size))}

    def loss(first):
        taken = set(range(first, first + width))
        return sum(
            price * (len(runs(slots, window)) - len(runs(slots - taken, window)))
            for slots, price in terms
        )

    starts = runs(set.intersection(*map(free.get, route)), width)
    return {first: loss(first) for first in starts if not {first - 1, first + 1} <= starts}


@pytest.mark.parametrize("duplex", [True, False])
@pytest.mark.parametrize(("widths", "window"), [((2, 3, 5), 3), ((1, 4), 2), ((3,), 3)])
def test_least_loss_destroys_the_fewest_windows(duplex, widths, window):
    modes = [{"id": f"w{width}", "gbps": 10 * width, "width": width} for width in widths]
    links, not_first_fit = ["AB", "BC", "CD", "DE", "AE", "BE", "CF", "DF"], 0
    for random in map(Random, range(4)):
        engine = optical_engine(links, slots=40, transceivers=40, modes=modes, duplex=duplex)
        for assignment in ["random"] * 12 + ["least-loss"] * 12:
            options = {"grooming": False, "constraints": Constraints(max_lightpaths=1)}
            ends, width = random.sample("ABCDEF", 2), random.choice(widths)
            request = Request(*ends, 8 * width, policy=LPH(), assignment=assignment, **options)
            state = as_json(engine) if assignment == "least-loss" else None
            with suppress(Blocked):
                path = engine.connect(request).path
                if state:
                    hop = path.segments[0].hops[0]
                    loss = losses(state, path.nodes, hop.width, window)
                    assert hop.wavelength == min(sorted(loss), key=loss.get)
                    not_first_fit += hop.wavelength > min(loss)
    assert not_first_fit > 10


def test_least_loss_takes_a_detour_only_if_it_is_at_most_half_as_heavy_again():
    def path(detour_km):
        gap = only(4, 5, 6, of=24) | {"length_km": detour_km / 2}
        engine = optical_engine([("AB", only(*range(8, 24), of=24)), ("AC", gap), ("BC", gap)])
        return engine.compute(Request("A", "B", 8, policy=SP(), assignment="least-loss"))

    assert (stops(path(150)), path(150).optimal) == ("acb", False)
    assert (stops(path(151)), path(151).optimal) == ("ab", True)
