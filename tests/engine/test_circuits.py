"""Taking over circuits that are in service."""

from functools import partial

import pytest

from lbag import Constraints, Engine, Request
from lbag.errors import CircuitsRefused, IdEnded
from tests.support.circuits import HEADER, engine_for, take_over
from tests.support.networks import converts, document
from tests.support.optical import FIXED, FLEX, with_band
from tests.support.quality import noisy

RING = ["AB", "BC", "CD", "DA"]
DUPLEX = FIXED | {"duplex": True}
PROTECTED = f"{HEADER};Backup route;Backup channel;Pinned"


@pytest.fixture
def engine():
    return engine_for(with_band(DUPLEX, RING))


@pytest.fixture
def put(tmp_path):
    def put(engine, *rows, header=HEADER, **options):
        result = take_over(tmp_path, engine, "\n".join([header, *rows]), **options)
        assert Engine.from_snapshot(engine.snapshot()).snapshot() == engine.snapshot()
        return result

    return put


@pytest.fixture
def refused(put):
    def refused(engine, *rows, **options):
        before = engine.snapshot()
        with pytest.raises(CircuitsRefused) as refusal:
            put(engine, *rows, **options)
        assert engine.snapshot() == before
        return [f"{f['row']} {f['id']}: {f['message']}" for f in refusal.value.faults]

    return refused


def lit(engine):
    """Like "ABC 193.4 K1 K2", with a ? if it is not permanent."""
    return sorted(
        " ".join(
            [
                lp.source + "".join(hop.target for hop in lp.hops) + "?" * (not lp.permanent),
                str(lp.hops[0].frequency_thz or lp.hops[0].wavelength),
                *sorted(lp.connections),
            ]
        )
        for lp in engine.lightpaths.values()
    )


def warned(result):
    return [warning.message for warning in result.warnings]


def test_rows_with_the_same_route_and_channel_share_a_lightpath_from_either_end(engine, put):
    rows = "K1;10GE;A>B>C;C34", "K2;10GE;C>B>A|A>D;34|H34", ";;C>D;C34", "K3;1G;A>B;C21;;;no"

    result = put(engine, *rows, header=PROTECTED, now=5.0)

    assert lit(engine) == ["AB? 192.1 K3", "ABC 193.4 K1 K2", "AD 193.45 K2", "CD 193.4"]
    assert (result.created, len(result.set_up), result.warnings) == (["K1", "K2", "K3"], 4, [])
    assert [(c.pinned, c.created_at) for c in engine.connections.values()] == [
        (True, 5.0),
        (True, 5.0),
        (False, 5.0),
    ]


def test_a_lightpath_is_permanent_if_any_of_its_rows_is_pinned(engine, put):
    put(engine, "K1;10GE;A>B;C34;no", "K2;10GE;A>B;C34;", header=f"{HEADER};Pinned")

    assert lit(engine) == ["AB 193.4 K1 K2"]


def test_a_row_runs_both_ways_on_a_one_way_network_unless_it_says_no(put):
    engine = engine_for(with_band(FIXED, ["AB", "BC", ("CD", {"bidirectional": False})]))
    rows = "K1;10GE;A>B;C34;", "K2;10GE;B>C;C34;no", "K3;10GE;C>D;C34;", ";;A>B;C35;"

    result = put(engine, *rows, header=f"{HEADER};Bidirectional")

    assert lit(engine) == [
        *["AB 193.4 K1", "AB 193.5", "BA 193.4 K1", "BA 193.5"],
        *["BC 193.4 K2", "CD 193.4 K3"],
    ]
    assert warned(result) == ["it is taken as one-way, since link 'CD' runs only one way"]


def test_every_fault_is_listed_in_order_and_nothing_changes(engine, refused):
    engine.connect(Request("C", "D", 80), id="live")

    assert refused(
        engine,
        "K1;100GE;A>B>C;C34",
        "K2;10GE;B>C>D;C34",
        "K3;10GE;A>Bee>X;193.42",
        "K4;10GE;A>C;C70",
        "K5;10GE;C>B>A;C34",
        "K1;400GE;B>C>D;H13",
        ";10GE;A>B|C>D;C40|C40",
    ) == [
        "3 K2: C34 on link 'BC', between 'B' and 'C', clashes with row 2 ('K1')",
        "4 K3: there is no site 'Bee'; did you mean 'B'?",
        "4 K3: channel 193.42 THz is off the grid, whose steps are 50 GHz: "
        "it lies between C34 and H34",
        "4 K3: there is no site 'X'",
        "5 K4: no link runs from 'A' to 'C'",
        "5 K4: channel C70 is off the grid, which runs from H13 to C61",
        "6 K5: row 2 ('K1') has the same route and channel, "
        "and has 0 Gb/s (0 units) free, where this needs 10 Gb/s (8 units)",
        "7 K1: row 2 has the same id",
        "7 K1: '400GE' takes 320 units, and a wavelength carries 80",
        "7 K1: H13 on link 'CD', between 'C' and 'D', clashes with lightpath 'lp-1' ('live')",
        "8 None: it has a rate, and so needs an id",
        "8 None: its route has a gap between 'B' and 'C'",
    ]


@pytest.mark.parametrize("pinned", ["yes", "no"])
def test_transceivers_run_out_within_a_row(refused, pinned):
    engine = engine_for(document(RING, transceivers=1) | DUPLEX)

    [fault] = refused(engine, f"K;1G;A>B|B>C;34|34;;;{pinned}", header=PROTECTED)

    assert "node 'B' has" in fault
    assert "transceiver" in fault


def test_a_dry_run_tells_the_same_and_changes_nothing(engine, put):
    put(engine, "K1;10GE;A>B;C34")
    before, rows = engine.snapshot(), ("K1;10GE;A>B;C35", "K2;10GE;A>B;C34", "K3;1G;B>C;C34")

    foreseen = put(engine, *rows, replace=True, dry_run=True)

    assert engine.snapshot() == before
    done = put(engine, *rows, replace=True)
    assert foreseen == done.model_copy(update={"dry_run": True, "revision": before.revision})


@pytest.mark.parametrize("replace", [False, True])
def test_the_same_table_changes_nothing_after_a_cut_or_a_switch(engine, put, replace):
    rows = "K1;10GE;A>B;C34;A>D>C>B;C34", "K2;10GE;A>B;C35", "K3;1G;A>B;C36;;;no", ";;A>B;C37"
    again = partial(put, engine, *rows, header=PROTECTED, replace=replace)
    again()

    for status in ("up", "down"):
        engine.set_link_status("AB", status)
        revision, result = engine.revision, again()
        assert (result.revision, result.unchanged) == (revision, ["K1", "K2", "K3"])

    assert warned(result) == ["it is not pinned, and has left the route of its row"]
    assert [len(c.path.bundles) for c in engine.connections.values()] == [3, 1, 3]
    engine.set_link_status("AB", "up")
    assert again().replaced == ["K3"] * replace


def test_an_import_under_a_cut(engine, put, refused):
    engine.set_link_status("AB", "down")

    result = put(engine, "K1;10GE;A>B;C34;A>D>C>B;C34", "K2;10GE;A>B;C35", header=PROTECTED)

    assert [c.state for c in engine.connections.values()] == ["active", "down"]
    assert all("link 'AB', or a node at its end, is down" in text for text in warned(result))
    assert "only a pinned" in refused(engine, "K3;1G;A>B;C36;;;no", header=PROTECTED)[0]


def test_a_row_that_differs_is_refused_by_name(engine, put, refused):
    header = f"{HEADER};Customer"
    put(engine, "K1;10GE;A>B;C34;Zoo", "K2;10GE;B>C;C34;Zoo", header=header)

    assert refused(engine, "K1;10GE;A>B;C35;", "K2;1GE;B>C;C34;Zoo", header=header) == [
        "2 K1: the route is A > B on C35 here, and A > B on C34 on record; "
        "label 'Customer' is blank here, and 'Zoo' on record; --replace corrects the record",
        "3 K2: the rate is 1.25 Gb/s (1 unit) here, and 10 Gb/s (8 units) on record; "
        "--replace corrects the record",
    ]


def test_two_circuits_swap_channels_and_leave_nothing_behind(engine, put):
    put(engine, "K1;10GE;A>B>C;C34", "K2;10GE;A>B;C35", "K3;10GE;C>D;C34", now=1.0)
    engine.update_connection("K1", labels={"ticket": "7"})
    rows = "K1;10GE;A>B>C;C35", "K2;10GE;A>B;C34", "K3;40GE;C>D;C34"

    result = put(engine, *rows, replace=True, now=2.0)

    assert lit(engine) == ["AB 193.4 K2", "ABC 193.5 K1", "CD 193.4 K3"]
    assert (result.replaced, result.torn_down) == (["K1", "K2", "K3"], ["lp-1", "lp-2"])
    assert (engine.connections["K1"].labels, engine.connections["K1"].created_at) == (
        {"ticket": "7"},
        1.0,
    )


def test_a_lightpath_that_is_left_stays_for_a_row_or_a_rider(engine, put):
    put(engine, "K1;1G;A>B;C34", "K2;1G;B>C;C34", "K3;1G;B>C;C34", ";;C>D;C34")

    result = put(engine, "K1;1G;A>B;C35", "K2;1G;B>C;C35", ";;B>A;C34", replace=True)

    assert lit(engine) == ["AB 193.4", "AB 193.5 K1", "BC 193.4 K3", "BC 193.5 K2", "CD 193.4"]
    assert warned(result) == [
        "lightpath 'lp-2', B > C on C34, was left by 'K2', and stays for 'K3'",
        "lightpath 'lp-3', C > D on C34, is empty and has no row, but stays",
    ]


def test_a_correction_of_labels_pinning_or_all_the_traffic(engine, put):
    correct = partial(put, engine, header=f"{HEADER};Pinned;Customer", replace=True)
    correct("K;1G;A>B;C34;;Zoo")
    revision = engine.revision

    assert correct("K;1G;A>B;C34;;Mill").revision == revision + 1
    assert engine.connections["K"].labels == {"Customer": "Mill"}
    correct("K;1G;A>B;C34;no")
    assert (lit(engine), engine.connections["K"].labels) == (["AB? 193.4 K"], {})
    assert warned(correct("K;;A>B;C34")) == [
        "it has no rate, so its connection is released, and only its lightpaths stay"
    ]
    assert (lit(engine), dict(engine.connections)) == (["AB 193.4"], {})
    with pytest.raises(IdEnded):
        engine.connect(Request("A", "B", 1), id="K")


def test_what_keeps_apart_from_a_circuit_still_does_after_its_correction(engine, put):
    put(engine, "K;1G;A>B;C34")
    engine.connect(Request("A", "B", 1, constraints=Constraints(disjoint_from=["K"])), id="apart")

    assert warned(put(engine, "K;10G;A>B;C35", replace=True)) == []
    assert engine.reoptimize().moves == []
    assert warned(put(engine, "K;10G;A>D>C>B;C35", replace=True)) == [
        "connection 'apart' asked to be disjoint from it, and now is not"
    ]
    engine.reoptimize()
    assert [hop.link for hop in engine.connections["apart"].lightpaths[0].hops] == ["AB"]


def test_a_released_circuit_comes_back_only_when_asked(engine, put, refused):
    put(engine, row := "K;1G;A>B;C34")
    engine.release("K", now=0)

    assert "released within the last hour" in refused(engine, row)[0]
    assert put(engine, row, replace=True).created == ["K"]


def test_what_is_lit_today_is_accepted_beyond_its_reach_or_margin(put):
    far, weak = engine_for(with_band(FLEX)), engine_for(noisy({"AB": 17, "BC": 17}, slots=384))

    [too_long] = warned(put(far, "K;200G;A>B>C;C34"))
    [too_noisy] = warned(put(weak, "K;10G;A>B>C;C34"))

    assert too_long.endswith("longer than the reach of mode '400G'")
    assert "its signal lacks 1.05 dB" in too_noisy
    for engine in (far, weak):
        assert all(segment.new for segment in engine.compute(Request("A", "C", 1)).segments)


def test_a_mode_is_taken_only_if_no_other_fits(put, refused):
    engine, header = engine_for(with_band(FLEX)), f"{HEADER};Mode"
    rows = [
        "far;10G;A>B>C;C30",
        *["sum1;100G;A>B;C40", "sum2;100G;A>B;C40"],
        *["told1;10G;A>B;C50", "told2;10G;B>A;C50;100G"],
    ]

    put(engine, *rows, header=header)

    modes = [c.path.segments[0].mode.id for c in engine.connections.values()]
    assert modes == ["100G", "400G", "400G", "100G", "100G"]
    assert refused(engine, "K;10G;A>B;C20", "L;200G;A>B;C22;100G", header=header) == [
        "2 K: A > B on C20 may be in mode '100G' or '400G'; say which",
        "3 L: mode '100G' carries 100 Gb/s (80 units), and this needs 200 Gb/s (160 units)",
    ]


def test_a_channel_in_mid_slot_takes_the_slots_that_cover_it(put, refused):
    engine, header = engine_for(with_band(FLEX)), f"{HEADER};Mode"

    put(
        engine,
        "K1;10G;A>B;C34;100G",
        "K2;10G;A>B;H34;100G",
        "K3;1G;A>B;192.106;100G",
        header=header,
    )

    hops = [lp.hops[0] for lp in engine.snapshot().lightpaths]
    assert [(h.wavelength, h.width, h.n, h.m) for h in hops] == [
        (166, 4, 48, 3),
        (170, 4, 56, 3),
        (63, 3, -159, 3),
    ]
    clashes = refused(engine, "K4;10G;A>B;193.425;100G", "K5;1G;A>B;191.3;100G", header=header)
    assert [fault.split()[-1] for fault in clashes] == ["('K1')", "('K2')", "grid"]


def test_parallel_links_fibers_and_conversion_on_a_network_with_no_grid(put, refused):
    links = [("AB", {"fibers": 2}), "BC", ("BC", {"id": "BC2"})]
    network = document(links, wavelengths=4, nodes={"B": converts("full")}) | {"duplex": True}
    engine, header = engine_for(network), f"{HEADER};Fibers"

    put(engine, "K1;1 units;A>B;0", "K2;1 units;A>B>BC2>C;0>3;0", header=header)

    assert [
        [(hop.link, hop.fiber, hop.wavelength) for hop in engine.connections[id].lightpaths[0].hops]
        for id in ("K1", "K2")
    ] == [[("AB", 1, 0)], [("AB", 0, 0), ("BC2", 0, 3)]]
    faults = refused(engine, "K3;1 units;B>C;1", "K4;1 units;A>B;C34", "K5;;A>B;1;2", header=header)
    assert "put one of 'BC', 'BC2' between the two" in faults[0]
    assert "the network has no grid" in faults[1]
    assert "link 'AB' has no fiber 2" in faults[2]


def test_a_wavelength_service_shares_nothing(engine, refused):
    rows = "K1;1G;A>B;C34;no", "K2;1G;A>B;C34;no", "K3;1G;A>B;C34;"

    faults = refused(engine, *rows, header=f"{HEADER};Grooming")

    assert [fault.endswith("is not for grooming") for fault in faults] == [True, True]


def test_a_backup_may_share_a_duct_but_no_link(put, refused):
    engine = engine_for(with_band(DUPLEX, [(ends, {"srlgs": ["duct"]}) for ends in RING]))

    assert refused(engine, "K;1G;A>B;34;A>B;35", "L;1G;A>B;36;A>D;36", header=PROTECTED) == [
        "2 K: its route and its backup share link 'AB'",
        "3 L: its route runs from 'A' to 'B', and its backup from 'A' to 'D'",
    ]
    assert warned(put(engine, "K;1G;A>B;34;A>D>C>B;34", header=PROTECTED)) == [
        "its route and its backup share SRLG 'duct'"
    ]
