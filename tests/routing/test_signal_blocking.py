"""What a block says of noise."""

import pickle
from itertools import pairwise

import pytest

from lbag import Blocked, Constraints, Request
from tests.support.quality import NO_TRANSCEIVERS, noisy_engine, route


def block(links, engine=None, **asked):
    with pytest.raises(Blocked) as blocked:
        noisy_engine(links, **engine or {}).plan(Request("A", "C", 8, **asked))
    return blocked.value


def summary(blocked):
    return blocked.reason, blocked.candidate and route(blocked.candidate), blocked.lacking_db


@pytest.mark.parametrize("asked", [{}, {"protection": "dedicated"}, {"bidirectional": True}])
@pytest.mark.parametrize("duplex", [True, False])
def test_the_candidate_is_the_closest_to_working_and_not_the_cheapest(duplex, asked):
    blocked = block({"AC": 12, "AB": 14.5, "BC": 20}, {"duplex": duplex}, **asked)

    assert summary(blocked) == ("signal_quality", "AB BC", 0.5)
    assert blocked.links == ["AB"]
    assert "from 'A' to 'B', and its signal lacks 0.50 dB in mode '100G'" in str(blocked)


def test_it_names_the_nodes_where_a_regenerator_would_help():
    blocked = block(
        {"AB": 20, "BC": 20}, {"nodes": {"B": NO_TRANSCEIVERS}, "quality": {"margin_db": 3}}
    )

    assert summary(blocked) == ("signal_quality", "ABC", 1.032)
    assert (blocked.nodes, blocked.links) == (["B"], ["AB", "BC"])


def test_beyond_a_penalty_table_no_figure_is_given():
    link, mode = {"gsnr_db": 20, "pmd_ps": 11}, {"penalties": {"pmd_ps": [[10, 1]]}}

    blocked = block({"AC": link}, {"mode": mode})

    assert summary(blocked) == ("signal_quality", "AC", None)
    assert "beyond what mode '100G' tolerates" in str(blocked)


def test_a_length_that_is_to_blame_too_is_reach():
    assert summary(block({"AC": 12}, {"mode": {"reach_km": 99}})) == ("reach", None, None)


@pytest.mark.parametrize(
    ("figure", "excluded", "expected"),
    [
        (14.5, ["AB"], ("signal_quality", "AC", 3)),
        (20, ["AB"], ("constraints", "AC", 3)),
        (20, ["AB", "AC"], ("constraints", None, None)),
    ],
)
def test_the_candidate_keeps_to_the_constraints(figure, excluded, expected):
    links = {"AC": 12, "AB": figure, "BC": 20}

    assert summary(block(links, constraints=Constraints(exclude_links=excluded))) == expected


def test_it_says_so_if_no_candidate_keeps_to_them():
    blocked = block({"AC": 12}, constraints=Constraints(exclude_links=["AC"]))

    assert summary(blocked) == ("signal_quality", "AC", 3)
    assert "even without the constraints" in str(blocked)


def test_a_backup_that_only_noise_rules_out_is_the_candidate():
    blocked = block({"AC": 20, "AB": 14.5, "BC": 20}, protection="dedicated")

    assert summary(blocked) == ("no_disjoint_path", "AB BC", 0.5)
    assert "lacks 0.50 dB" in str(blocked)
    assert summary(block({"AC": 20}, protection="dedicated")) == ("no_disjoint_path", None, None)


def test_a_block_can_go_to_another_process_without_its_network():
    chain = dict.fromkeys(pairwise(["C", *map(str, range(300))]), 20)

    copy = pickle.loads(pickle.dumps(block({"AC": 12} | chain)))

    assert summary(copy) == ("signal_quality", None, 3)
