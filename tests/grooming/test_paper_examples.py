"""The paper's figures. Where its text leaves a detail to the picture, we choose one that fits.

The paper numbers wavelengths from 1, and we from 0.
"""

import networkx as nx
import pytest

from lbag import CGSP, SP, Blocked, Exact, Layered, Request, backward_sets, forward_sets
from tests.support.networks import converts, document, engine_on, only, stops, wavelengths_of
from tests.support.oracle import layered_graph, policy_weights

RING = ["12", "23", "34", "41"]


def test_figure_3_the_lbag_has_two_nodes_for_each_where_the_layered_graph_has_eight(client):
    client.replace_network(document(RING, wavelengths=2, nodes={"2": converts("full")}))

    graph = nx.node_link_graph(client.graph().model_dump(), edges="edges")
    layered = layered_graph(client.state().model_dump(), 1, policy_weights("lph"))

    assert (len(graph), len(layered)) == (2 * 4, 2 * 4 * (2 + 2))
    kinds = sorted(kind for *_, kind in graph.edges(data="kind"))
    assert kinds == ["receiver"] * 4 + ["transmitter"] * 4 + ["wavelength"] * 8


def test_figure_3_only_node_2_can_convert():
    links = [("12", only(0, of=2)), ("23", only(1, of=2)), ("34", only(0, of=2))]
    engine = engine_on(links, nodes={"2": converts("full")})

    assert [len(s.hops) for s in engine.compute(Request("1", "3", 1)).segments] == [2]
    assert [len(s.hops) for s in engine.compute(Request("2", "4", 1)).segments] == [1, 1]


@pytest.mark.parametrize("algorithm", [Exact(), CGSP(), Layered()])
def test_figure_4_a_new_lightpath_joins_two_existing_ones(algorithm):
    engine = engine_on(["12", "23", "34"], transceivers=1)
    engine.connect(Request("4", "3", 1))
    engine.connect(Request("2", "1", 1))

    path = engine.connect(Request("4", "1", 1, algorithm=algorithm)).path

    found = [(s.source, s.destination, s.new) for s in path.segments]
    assert found == [("4", "3", False), ("3", "2", True), ("2", "1", False)]


@pytest.mark.parametrize("assignment", ["first-fit", "random", "most-used", "least-used"])
def test_figure_5_one_wavelength_is_possible_on_each_hop(assignment):
    free = {"01": (0, 1, 3), "12": (0, 2, 3), "23": (1, 2), "34": (0, 2, 3)}
    links = [(ends, only(*wavelengths, of=4)) for ends, wavelengths in free.items()]
    engine = engine_on(links, wavelengths=4, nodes={"2": converts("limited", range=1)})
    route = [engine.links[ends].bundles[0] for ends in free]

    assert forward_sets(route) == [0b1011, 0b1001, 0b0110, 0b0100]
    assert backward_sets(route) == [0b1000, 0b1100, 0b0100, 0b1101]
    path = engine.compute(Request("0", "4", 1, assignment=assignment))
    assert [w + 1 for w in wavelengths_of(path)] == [4, 4, 3, 3]


@pytest.fixture
def figure_7():
    """p1 is shortest but shares no wavelength with p4; p1 dominates p2; p3 goes on."""
    links = [
        ("UV", {"id": "p1", "length_km": 5, **only(0, 2, of=4)}),
        ("UV", {"id": "p2", "length_km": 6, **only(2, of=4)}),
        ("UV", {"id": "p3", "length_km": 7, **only(1, 2, of=4)}),
        ("VW", {"id": "p4", "length_km": 1, **only(1, 3, of=4)}),
    ]
    return engine_on(links, wavelengths=4, nodes={"V": {"transmitters": 0}})


@pytest.mark.parametrize("algorithm", [CGSP(2, dpp=True), CGSP(3, dpp=False), Exact(), Layered()])
def test_figure_7_a_longer_subpath_is_needed(figure_7, algorithm):
    path = figure_7.compute(Request("U", "W", 1, policy=SP(), algorithm=algorithm))

    assert stops(path) == "uvw"
    assert [hop.link for hop in path.segments[0].hops] == ["p3", "p4"]
    assert path.cost == 8


@pytest.mark.parametrize("algorithm", [CGSP(1, dpp=True), CGSP(1, dpp=False), CGSP(2, dpp=False)])
def test_figure_7_too_few_paths_miss_it(figure_7, algorithm):
    with pytest.raises(Blocked) as blocked:
        figure_7.compute(Request("U", "W", 1, policy=SP(), algorithm=algorithm))

    assert (blocked.value.reason, blocked.value.links) == ("search_limit", ["p3", "p4"])


def test_dpp_drops_a_path_equal_to_a_stored_one():
    links = [
        ("UV", {"id": "first", "length_km": 1, **only(0, of=2)}),
        ("UV", {"id": "twin", "length_km": 1, **only(0, of=2)}),
        ("UV", {"id": "needed", "length_km": 2, **only(1, of=2)}),
        ("VW", only(1, of=2)),
    ]
    engine = engine_on(links, nodes={"V": {"transmitters": 0}})

    path = engine.compute(Request("U", "W", 1, policy=SP(), algorithm=CGSP(2)))

    assert path.segments[0].hops[0].link == "needed"
