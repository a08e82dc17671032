"""A plan, against plain `Engine.connect` on the network that it says to build."""

from collections import Counter
from contextlib import suppress
from itertools import combinations_with_replacement, permutations, product
from random import Random

import pytest

from lbag import Blocked, Engine, Request
from lbag.cli.plan_report.wording import about_the_idle
from lbag.dimensioning.forecast import Forecast
from lbag.dimensioning.orders import orders_of
from lbag.dimensioning.planner import plan_capacity
from lbag.engine.defaults import usual_assignment
from lbag.engine.parts import connect_in_parts, splits_of
from lbag.formats.demands.demand import Demand
from tests.support.networks import engine_on, flex_network, random_network, random_request
from tests.support.optical import optical_engine
from tests.support.oracle import as_json, audit_engine, spare_transceivers

RING = ["AB", "BC", "CD", "DA"]


def planned(engine, demands, orders=8, seed=0, **options):
    """Each demand is like ("AB", 4), and its id is its index."""
    listed = [
        Demand(str(index), *ends, size, False, 1, [], size, "")
        for index, (ends, size) in enumerate(demands)
    ]
    forecast = Forecast.of(engine, listed, options)
    return plan_capacity(engine, forecast, orders_of(forecast, orders, seed))[0]


def equipped(engine, additions):
    copy, network = Engine.from_snapshot(engine.snapshot()), engine.network
    for node in network.nodes:
        node.transmitters += additions.get(node.id, 0)
        node.receivers += additions.get(node.id, 0)
    copy.replace_network(network)
    return copy


def carried_by(engine, demands, order, **options):
    network, carried = engine.network, set()
    for index in order:
        ends, size = demands[index]
        request = Request(*ends, 1, assignment=usual_assignment(network), **options)
        with suppress(Blocked):
            connect_in_parts(engine, request, splits_of(network, size), str(index))
            carried.add(index)
    return carried


def random_case(seed):
    random = Random(seed)
    kind = seed % 3
    engine = Engine(flex_network(random, duplex=kind == 1) if kind else random_network(random, 5))
    for _ in range(2):
        with suppress(Blocked):
            ends = random.sample(list(engine.nodes), 2)
            engine.connect(Request(*ends, 1, pinned=random.random() < 0.5))
    if random.random() < 0.3:
        engine.set_maintenance(random.choice(list(engine.links)), True)
    if random.random() < 0.3:
        engine.set_link_status(random.choice(list(engine.links)), "down")
    requests = [random_request(random, engine) for _ in range(5)]
    options = random.choice(
        [{}, {}, {"protection": "dedicated"}, {"bidirectional": True}, {"grooming": False}]
    )
    return engine, [((r.source, r.destination), r.bandwidth) for r in requests], options


def busy_case(seed):
    """With enough grooming that the first estimate is too high."""
    random = Random(seed)
    engine = engine_on([*RING, "AE", "EC"], wavelengths=8, capacity=8, transceivers=seed % 2)
    return engine, [(random.sample("ABCDE", 2), random.randint(1, 5)) for _ in range(16)], {}


@pytest.mark.parametrize(
    ("case", "seed"), [*product([random_case], range(45)), *product([busy_case], range(8))]
)
def test_what_it_buys_is_enough_and_none_can_be_left_out(case, seed):
    engine, demands, options = case(seed)
    before = engine.snapshot()

    plan = planned(engine, demands, orders=4, **options)

    assert engine.snapshot() == before
    order = [int(demand.id) for demand in plan.demands]
    promised = {int(demand.id) for demand in plan.demands if demand.status == "carried"}
    built = equipped(engine, plan.transceivers_to_add)
    assert sorted(order) == list(range(len(demands)))
    assert carried_by(built, demands, order, **options) == promised
    audit_engine(built)
    state = as_json(built)
    made = built.snapshot().model_dump(exclude_unset=True)["connections"]
    paths = {c["id"]: (c["path"], c["backup"]) for c in made}
    for part in (part for demand in plan.demands for part in demand.connections):
        assert paths[part["id"]] == (part["path"], part["backup"])
    spare, idle = spare_transceivers(state), {site.node: site.idle for site in plan.sites}
    for node, count in plan.transceivers_to_add.items():
        assert count > 0
        assert min(spare[node, "transmitters"], spare[node, "receivers"], count) == idle[node]
        fewer = equipped(engine, plan.transceivers_to_add | {node: count - 1})
        assert not promised <= carried_by(fewer, demands, order, **options)
    assert plan.carried_bandwidth >= sum(
        demands[index][1]
        for index in carried_by(equipped(engine, {}), demands, range(len(demands)), **options)
    )


def is_possible(engine, demands, total):
    """With so many transceivers added anywhere, in any order."""
    return any(
        len(carried_by(equipped(engine, Counter(nodes)), demands, order)) == len(demands)
        for nodes in combinations_with_replacement(engine.nodes, total)
        for order in permutations(range(len(demands)))
    )


@pytest.mark.parametrize("seed", range(8))
def test_brute_force_finds_no_cheaper_plan(seed):
    random = Random(seed)
    engine = optical_engine(["AB", "BC"], transceivers=0) if seed % 2 else None
    engine = engine or engine_on(["AB", "BC"], wavelengths=4, transceivers=0)
    engine = equipped(engine, {random.choice("ABC"): 1})
    sizes = [max(1, engine.network.capacity * quarters // 4) for quarters in (1, 1, 2, 3)]
    demands = [(random.sample("ABC", 2), random.choice(sizes)) for _ in range(3)]

    plan = planned(engine, demands)

    total = sum(plan.transceivers_to_add.values())
    assert plan.carried == 3
    assert is_possible(engine, demands, total)
    assert not is_possible(engine, demands, total - 1)


def test_a_better_order_packs_the_lightpaths():
    engine = engine_on(["AB"], wavelengths=4, transceivers=0)
    demands = [("AB", size) for size in (1, 1, 3, 3)]

    plan = planned(engine, demands)

    assert planned(engine, demands, orders=1).transceivers_to_add == {"A": 3, "B": 3}
    assert (plan.order, plan.transceivers_to_add) == ("largest first", {"A": 2, "B": 2})
    assert (plan.carried, plan.carried_in_file_order, plan.carried_with_no_additions) == (4, 3, 0)


def test_carrying_more_comes_before_buying_less():
    engine = engine_on(["AB", "BC"], wavelengths=1, transceivers=0)

    plan = planned(engine, [("AC", 4), ("AB", 4), ("BC", 4)])

    assert plan.transceivers_to_add == {"A": 1, "B": 1, "C": 1}
    [blocked] = plan.not_carried
    assert (blocked.id, blocked.reason, blocked.links) == ("0", "wavelengths", ["AB"])
    assert [(use.used_before, use.used_after, use.full, use.blocks) for use in plan.links] == [
        (0, 1, True, 1),
        (0, 1, True, 0),
    ]


def test_a_network_that_has_enough_needs_nothing_and_keeps_the_files_order():
    plan = planned(engine_on(RING), [("AB", 1), ("AC", 4), ("DB", 2)])

    assert (plan.transceivers_to_add, plan.carried, plan.order) == ({}, 3, "as in the file")


def test_once_the_plan_is_bought_a_new_plan_needs_nothing():
    random, engine = Random(1), engine_on(RING, wavelengths=16, transceivers=1)
    demands = [(random.sample("ABCD", 2), random.randint(1, 4)) for _ in range(14)]
    plan = planned(engine, demands)

    again = planned(equipped(engine, plan.transceivers_to_add), demands)

    assert plan.transceivers_to_add
    assert (again.transceivers_to_add, again.carried) == ({}, 14)
    assert planned(engine, demands) == plan


def test_the_seed_changes_only_the_shuffles():
    demands = [Demand(None, "A", "B", size, False, 1, [], 1, "") for size in range(1, 9)]
    forecast = Forecast.of(engine_on(["AB"]), demands, {})

    one, other = (orders_of(forecast, 6, seed) for seed in (1, 2))

    assert list(one) == ["as in the file", "largest first", "shuffle 2"]
    assert [name for name in one if one[name] != other[name]] == ["shuffle 2"]


@pytest.mark.parametrize("spare_at", "BD")
def test_it_regenerates_where_transceivers_are_spare(spare_at):
    nodes = {spare_at: {"transmitters": 1, "receivers": 1}}
    network = engine_on(RING, transceivers=0, nodes=nodes).network
    network.max_reach_km = 150

    assert planned(Engine(network), [("AC", 4)]).transceivers_to_add == {"A": 1, "C": 1}


@pytest.mark.parametrize(("duplex", "at_b"), [(False, 1), (True, 2)])
def test_a_regenerator_is_one_transceiver_one_way_and_two_if_duplex(duplex, at_b):
    network = engine_on(["AB", "BC"], transceivers=0).network
    network.max_reach_km, network.duplex = 150, duplex

    plan = planned(Engine(network), [("AC", 4)])

    assert plan.transceivers_to_add == {"A": 1, "B": at_b, "C": 1}
    short = [(site.transmitters_short, site.receivers_short) for site in plan.sites]
    assert short == ([(1, 1), (2, 2), (1, 1)] if duplex else [(1, 0), (1, 1), (0, 1)])


def test_a_transmitter_with_no_receiver_is_no_spare_on_a_duplex_network():
    nodes = {"A": {"transmitters": 5, "receivers": 0}}
    network = engine_on(["AB"], nodes=nodes).network
    network.duplex = True

    assert planned(Engine(network), [("AB", 4)]).transceivers_to_add == {"A": 1}


def test_an_empty_permanent_lightpath_is_used_unless_its_link_is_in_maintenance():
    engine = engine_on(RING, transceivers=1)
    engine.light(Request("A", "B", 1))
    assert planned(engine, [("AB", 4)]).transceivers_to_add == {}

    engine.set_maintenance("AB", True)
    plan = planned(engine, [("AB", 4)])

    assert plan.transceivers_to_add == {"A": 1, "B": 1}
    assert [(use.status, use.used_after, use.fills) for use in plan.links[:2]] == [
        ("maintenance", 1, False),
        ("up", 1, False),
    ]


@pytest.mark.parametrize(("pinned", "restored"), [(True, []), (False, ["old"])])
def test_what_is_down_keeps_its_transceivers_or_takes_the_new_ones_first(pinned, restored):
    network = engine_on(["AB", "AC", "CB"], transceivers=1, nodes={"C": {"receivers": 0}}).network
    network.max_reach_km = 150
    engine = Engine(network)
    engine.connect(Request("A", "B", 4, pinned=pinned), id="old")
    engine.set_link_status("AB", "down")

    plan = planned(engine, [("AB", 4)] * 2)

    assert plan.restored == restored
    # A fiber has two wavelengths, and a pinned circuit takes neither of those through C.
    assert (plan.carried, plan.transceivers_to_add) == (
        (2, {"A": 2, "B": 2, "C": 2}) if pinned else (1, {"A": 1, "B": 1, "C": 2})
    )


def test_a_block_names_what_transceivers_cannot_mend():
    plan = planned(engine_on(["AB", "BC"], transceivers=0), [("AC", 1)], protection="dedicated")

    assert (plan.transceivers_to_add, plan.demands[0].reason) == ({}, "no_disjoint_path")


def test_it_says_which_modes_the_new_lightpaths_use():
    engine = optical_engine(["AB", "BC"], transceivers=0)
    demands = [("AB", engine.network.capacity), ("AC", 1)]

    plan = planned(engine, demands)

    built = equipped(engine, plan.transceivers_to_add)
    carried_by(built, demands, [int(demand.id) for demand in plan.demands])
    lit = built.lightpaths.values()
    assert plan.modes == Counter(lp.mode.id for lp in lit)
    assert {site.node: site.modes for site in plan.sites} == {
        node: Counter(lp.mode.id for lp in lit if node in (lp.source, lp.destination))
        for node in "ABC"
    }


def in_short(demands):
    return [(word[:2], int(word[2:])) for word in demands.split()]


def test_a_transceiver_that_stays_dark_is_named_and_still_cannot_be_left_out():
    engine = engine_on([*RING, "AC"], transceivers=0)
    demands = in_short("DA4 CB1 AD4 CA2 CA3 BA2 BD3 DA4 DC3 DA1")

    plan = planned(engine, demands, orders=1)

    [site] = (site for site in plan.sites if site.idle)
    built = equipped(engine, plan.transceivers_to_add)
    fewer = equipped(engine, plan.transceivers_to_add | {site.node: site.to_add - 1})
    assert not carried_by(built, demands, range(10)) <= carried_by(fewer, demands, range(10))
    assert built.nodes[site.node].free_transmitters
    assert built.nodes[site.node].free_receivers
    assert f"dark, at {site.node!r}" in about_the_idle(plan)


def test_a_demand_that_would_only_displace_others_says_so():
    engine = engine_on([*RING, "AC"], transceivers=0)
    demands = in_short("CA1 BC4 DC2 DA3 BD1 BC3 CD2 DA3 CD2 AC3 CD2 CB2 DC2 AC3 AB1 AC4")

    plan = planned(engine, demands, orders=1)

    left_out = [int(d.id) for d in plan.demands if d.reason == "displaces_others"]
    built = equipped(engine, plan.transceivers_to_add)
    carried_by(built, demands, range(16))
    assert carried_by(equipped(built, dict.fromkeys("ABCD", 9)), demands, left_out[:1])
