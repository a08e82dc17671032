"""A lightpath's GSNR and what it has to spare, against values worked out by hand."""

from contextlib import suppress
from math import inf
from random import Random

import pytest
from pydantic import ValidationError

from lbag import Blocked, Engine, InvalidInput, NetworkDocument, Request
from lbag.network.network import Network
from tests.support.quality import MODE, NO_TRANSCEIVERS, noisy, noisy_engine

IMPAIRMENTS = "cd_ps_nm", "pmd_ps", "pdl_db"
ALL_OPTICAL = {"nodes": {"B": NO_TRANSCEIVERS}}


def figures(engine, source="A", destination="C"):
    """Of the one lightpath that it gets, or else of the best candidate."""
    try:
        [segment] = engine.connect(Request(source, destination, 1)).path.segments
    except Blocked as blocked:
        [segment] = blocked.candidate.segments
        assert segment.spare_db < 0
    else:
        lightpath = segment.lightpath
        assert (lightpath.gsnr_db, lightpath.spare_db) == (segment.gsnr_db, segment.spare_db)
        assert segment.spare_db >= 0
    return pytest.approx((segment.gsnr_db, segment.spare_db), abs=1e-3)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, (16.968, 1.968)),
        ({"quality": {"margin_db": 1.5}}, (16.968, 0.468)),
        ({"quality": {"margin_db": 2}}, (16.968, -0.032)),  # The plain sum would give -0.010.
        ({"mode": {"baud_gbd": 62.5}}, (16.882, 1.882)),  # (1.05 * 1.05 - 1) / 5 = 0.0205
        ({"mode": {"baud_gbd": None}}, (16.925, 1.925)),  # (1.03 * 1.03 - 1) / 3 = 0.0203
        ({"mode": {"tx_osnr_db": 30}, "quality": {"add_drop_osnr_db": 30}}, (16.556, 1.556)),
    ],
)
def test_two_links_of_20_db(options, expected):
    assert figures(noisy_engine({"AB": 20, "BC": 20}, **ALL_OPTICAL, **options)) == expected


def test_a_modes_own_figure_comes_before_the_links():
    link = {"gsnr_db": 16, "mode_gsnr_db": {"100G": 21}}

    assert figures(noisy_engine({"AC": link})) == (21, 6)


@pytest.mark.parametrize(("duplex", "there"), [(True, (18, 2)), (False, (20, 2))])
def test_each_figure_is_that_of_the_worse_direction(duplex, there):
    mode = {"penalties": {"cd_ps_nm": [[1000, 3]]}}
    network = noisy({"AC": {"gsnr_db": 20, "cd_ps_nm": 1000}}, mode=mode, duplex=duplex)
    network["links"][0]["reverse_quality"] = {"gsnr_db": 18}
    engine = Engine(NetworkDocument(**network))

    assert figures(engine) == there
    assert figures(engine, "C", "A") == (there if duplex else (18, 3))


@pytest.mark.parametrize(
    ("name", "table", "each_link", "penalty"),
    [
        ("cd_ps_nm", [[4000, 0], [18000, 0.7]], 5500, 0.35),
        ("cd_ps_nm", [[18000, 0.7], [4000, 0]], 9000, 0.7),
        ("cd_ps_nm", [[4000, 1]], 500, 0.25),  # It starts at (0, 0).
        ("cd_ps_nm", [[-1000, 0.2], [4000, 1.2]], 500, 0.6),  # This one does not.
        ("cd_ps_nm", [[4000, 1]], 2001, inf),
        ("cd_ps_nm", [[4000, 1]], 0, 0),
        ("pmd_ps", [[6, 1.2]], 2, 0.6),  # With the ROADM's 1, the root of 4 + 4 + 1 is 3.
        ("pmd_ps", [[2.9, 0]], 2, inf),
        ("pdl_db", [[0.1, 0], [0.5, 1]], 0.2, 0.5),  # Likewise, 0.3.
        ("pdl_db", [[0.3, 1]], 0.2, 1),
    ],
)
def test_penalties(name, table, each_link, penalty):
    link = {"gsnr_db": 20, name: each_link}
    engine = noisy_engine(
        {"AB": link, "BC": link},
        mode={"penalties": {name: table}},
        quality={"roadm_pmd_ps": 1, "roadm_pdl_db": 0.1},
        **ALL_OPTICAL,
    )

    assert figures(engine) == (16.968, 1.968 - penalty)


def test_penalties_add_up():
    link = {"gsnr_db": 20, "cd_ps_nm": 1, "pmd_ps": 1, "pdl_db": 1}
    tables = {"cd_ps_nm": [[2, 1]], "pmd_ps": [[2, 2]], "pdl_db": [[2, 4]]}

    assert figures(noisy_engine({"AC": link}, mode={"penalties": tables})) == (20, 1.5)


@pytest.mark.parametrize("tenths", range(150, 260, 7))
def test_a_signal_with_nothing_to_spare_works(tenths):
    mode = {"required_osnr_db": (tenths - 13) / 10, "baud_gbd": 63.1}
    engine = noisy_engine({"AC": tenths / 10}, mode=mode, quality={"margin_db": 1.3})

    engine.connect(Request("A", "C", 1))

    assert str(engine.snapshot().lightpaths[0].spare_db) == "0.0"


@pytest.mark.parametrize(
    ("link", "mode", "message"),
    [
        ({"quality": None}, {}, "links[0].quality: link 'AC' needs it, since mode '100G' has"),
        ({"quality": {}}, {}, "links[0].quality.gsnr_db: field required"),
        ({"quality": {"gsnr_db": float("nan")}}, {}, "links[0].quality.gsnr_db: input should"),
        ({"quality": {"gsnr_db": 20, "pmd_ps": -1}}, {}, "links[0].quality.pmd_ps: input should"),
        ({"quality": {"gsnr_db": 20, "osnr": 1}}, {}, "links[0].quality.osnr: unknown field"),
        (
            {"reverse_quality": {"gsnr_db": 20, "mode_gsnr_db": {"1G": 20}}},
            {},
            "links[0].reverse_quality.mode_gsnr_db: there is no mode '1G'",
        ),
        ({"reverse_quality": {"gsnr_db": 20}, "bidirectional": False}, {}, "runs both ways"),
        ({}, {"required_osnr_db": None, "penalties": {}}, "required with penalties"),
        ({}, {"penalties": {"pmd_ps": []}}, "modes[0].penalties.pmd_ps: list should have"),
        ({}, {"penalties": {"pmd_ps": [[1, 2, 3]]}}, "pmd_ps[0]: list should have at most 2"),
        ({}, {"penalties": {"pmd_ps": [[1, -1]]}}, "a penalty is 0 dB or more"),
        ({}, {"penalties": {"pmd_ps": [[1, 0], [1, 1]]}}, "the value 1 is given twice"),
        ({}, {"penalties": {"pmd_ps": [[1, 1], [2, 0]]}}, "must not fall"),
        ({}, {"penalties": {"pmd_ps": [[-1, 1]]}}, "it must reach a value of 0 or more"),
    ],
)
def test_bad_figures_are_refused_by_name(link, mode, message):
    network = noisy({"AC": 20}, mode=mode, duplex=False)
    network["links"][0] |= link

    with pytest.raises(ValidationError) as refused:
        NetworkDocument(**network)

    assert message in str(InvalidInput.from_validation(refused.value))


def extreme_network(random):
    def decibels():
        return random.choice([-100, 0, 20, 200, 200])

    def amount():
        return random.choice([0, 1e-300, 1, 5e6, 1e7])

    def link():
        return {"gsnr_db": decibels(), **{name: amount() for name in tables}}

    tables = {name: [[1e7, random.choice([0, 0, 1, 1e7])]] for name in IMPAIRMENTS}
    mode = {
        "required_osnr_db": random.choice([-100, -100, 15, 200]),
        "tx_osnr_db": random.choice([None, None, decibels()]),
        "baud_gbd": random.choice([1, 20_000]),
        "reach_km": random.choice([None, 1e6]),
        "penalties": tables,
    }
    shared = {"margin_db": random.choice([0, 100]), "roadm_pmd_ps": random.choice([0, amount()])}
    network = noisy({ends: link() for ends in ("AB", "BC", "CD", "AD")}, mode=mode, quality=shared)
    for spec in network["links"]:
        spec["reverse_quality"] = link()
    return NetworkDocument(**network)


def test_extreme_figures_overflow_no_field():
    verdicts = []
    for random in map(Random, range(250)):
        document = extreme_network(random)
        network, engine = Network(document), Engine(document)
        [mode], ring = network.modes, [link.bundles[0] for link in network.links.values()]
        for route in (ring[:1], ring[:2], ring[:3], ring[:3] * 50):
            verdicts.append(mode.reach.covers(route))
            spare_db = mode.signal.quality(route).spare_db  # A tie at 200 dB may be refused.
            assert spare_db >= 0 if verdicts[-1] else spare_db < 1e-5
        with suppress(Blocked):
            engine.connect(Request("A", "C", 1))
        with suppress(Blocked):
            engine.connect(Request("B", "D", 1, protection="dedicated"))
        assert Engine.from_snapshot(engine.snapshot()).snapshot() == engine.snapshot()
    assert 30 < sum(verdicts) < 500


def test_the_search_can_look_ahead_however_many_measures_are_bounded():
    link = {"gsnr_db": 17, "cd_ps_nm": 1, "pmd_ps": 2, "pdl_db": 3}
    tables = {name: [[100, 0]] for name in IMPAIRMENTS}
    modes = [MODE | {"penalties": tables, "reach_km": 1000}]
    [mode] = Network(NetworkDocument(**noisy({"AB": link, "BC": link}, modes=modes))).modes

    assert [ahead > mode.reach.limit for ahead in mode.reach.main[2]] == [True, False, False]
