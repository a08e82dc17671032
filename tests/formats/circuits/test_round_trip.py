"""An export imports to the same circuits, or names those that it cannot."""

import csv
from contextlib import suppress
from io import BytesIO, StringIO
from random import Random

import openpyxl
import pytest

from lbag import Blocked, Constraints, InvalidInput, NetworkDocument, Request
from lbag.formats.circuits.exporting import table_of_circuits
from lbag.formats.circuits.writing import as_csv, as_workbook
from tests.support.circuits import HEADER, engine_for, take_over
from tests.support.networks import flex_network, random_network
from tests.support.optical import FIXED, FLEX, with_band

TEXTS = [
    *"=1+1 +46 -5 @home 007 1.10 3/4 1E5 12345678901234567 '007 '=x ''1.0 #N/A it's".split(),  # noqa: SIM905
    *["# 4", "5 # 4", 'a "b", c; d|e', "a;=1", "a;'=1", "Växjö 東京", "two  spaces", "-", "a\xa0b"],
]
KEYS = ["Customer", "customer", "Rate", "id", "Label: x", "Unit", "Speed (Gb/s)", "007", "@", "#"]


def fixed_network(random, *, duplex):
    fields = random_network(random).model_dump()
    for node in fields["nodes"]:
        node |= {"transmitters": 6, "receivers": 6}
    for link in fields["links"]:
        link["bidirectional"] |= duplex
    grid = random.choice([None, {"spacing_ghz": 50}, {"spacing_ghz": 12.5}])
    return NetworkDocument(**fields | {"duplex": duplex, "grid": grid})


def busy_engine(random, network):
    engine, nodes = engine_for(network), [node.id for node in network.nodes]
    for number in range(25):
        ends = random.sample(nodes, 2)
        with suppress(Blocked, InvalidInput):
            if number % 8 == 0:
                engine.light(Request(*ends, 1))
                continue
            request = Request(
                *ends,
                random.choice([1, 1, 2, 3]),
                protection=random.choice(["none", "none", "dedicated"]),
                bidirectional=random.random() < 0.4,
                grooming=random.random() < 0.8,
                pinned=random.random() < 0.5,
                labels={key: random.choice(TEXTS) for key in random.sample(KEYS, 3)},
            )
            engine.connect(request, id=random.choice([*TEXTS[:-1], f"K{number}"]) + "0" * number)
    engine.set_link_status(random.choice(list(engine.links)), random.choice(["up", "down"]))
    return engine


def channels(hops):
    return [(h.link, h.source, h.fiber, h.wavelength, h.width, h.frequency_thz, h.m) for h in hops]


def circuits_in(engine):
    duplex = engine.network.duplex
    return {
        c.id: (
            (c.bandwidth, c.labels, c.pinned, c.request.grooming),
            [
                [(channels(s.hops), s.mode) for s in way.segments]
                for path in filter(None, (c.path, c.backup))
                for way in filter(None, (path, not duplex and path.reverse))
            ],
        )
        for c in engine.snapshot().connections
    }


def permanent_in(engine):
    return {
        (lp.mode.id, frozenset((h.link, h.fiber, h.wavelength) for h in lp.hops))
        for lp in engine.lightpaths.values()
        if lp.permanent
    }


@pytest.mark.parametrize("duplex", [True, False], ids=["duplex", "one-way"])
@pytest.mark.parametrize("make", [fixed_network, flex_network])
def test_an_export_imports_to_the_same_circuits(tmp_path, make, duplex):
    compared = 0
    for seed in range(16):
        network = make(random := Random(seed), duplex=duplex)
        original, copy = busy_engine(random, network), engine_for(network)
        table = table_of_circuits(original.snapshot())
        content = as_workbook(table) if seed % 5 == 0 else as_csv(table)

        take_over(tmp_path, copy, content)

        expected, imported = circuits_in(original), circuits_in(copy)
        left_out = [note for note in table.notes if note.startswith("circuits left out")]
        counts = [int(note.split("(")[1].split(")")[0]) for note in left_out]
        assert imported == {id: expected[id] for id in imported}, seed
        assert len(expected) - len(imported) == sum(counts), seed
        assert permanent_in(original) <= permanent_in(copy), seed
        for engine in (original, copy):
            revision = engine.revision
            assert take_over(tmp_path, engine, content).revision == revision, seed
        compared += len(imported)
    assert compared > 50


def test_a_channel_in_mid_slot_and_an_empty_lightpath_come_back(tmp_path):
    engine = engine_for(with_band(FLEX))
    text = (
        "Circuit,Rate,Route,Channel,Mode\nK1,100G,A > B > C,C34,100G\n,,A > B,192.10625 THz,400G\n"
    )
    take_over(tmp_path, engine, text)

    assert as_csv(table_of_circuits(engine.snapshot())) == text


def test_a_spreadsheet_runs_nothing_and_keeps_leading_zeros():
    engine = engine_for(with_band(FIXED))
    labels = {"a": "=1+1", "b": "007", "c": "Växjö", "d": "x;=2", "e": "42"}
    engine.connect(Request("A", "B", 8, labels=labels), id="@K")
    table = table_of_circuits(engine.snapshot())

    heading, row = csv.reader(StringIO(as_csv(table)))
    _, cells = openpyxl.load_workbook(BytesIO(as_workbook(table))).active.rows

    assert heading[0] == "\ufeffCircuit"
    assert row[:6] == ["'@K", "'=1+1", "'007", "Växjö", "x;'=2", "42"]
    assert [cell.value for cell in cells[:6]] == ["@K", *labels.values()]
    assert {(cell.data_type, cell.number_format) for cell in cells} == {("s", "@")}


def test_what_a_table_cannot_express_is_named(tmp_path):
    engine = engine_for(with_band(FIXED, ["AB", "BC", "B|"]))
    take_over(tmp_path, engine, f"{HEADER}\nK;10G;A>B;C34")
    engine.connect(Request("A", "B", 1, hold_seconds=9), id="held", now=0)
    engine.connect(Request("B", "|", 1), id="odd")
    options = {"duration_seconds": 9, "constraints": Constraints(max_lightpaths=1)}
    engine.connect(Request("A", "B", 1, labels={"a": "b "}, **options), id="more", now=0)
    engine.connect(Request("B", "C", 1), id="cut")
    engine.set_link_status("BC", "down")

    table = table_of_circuits(engine.snapshot())

    assert [row[0] for row in table.rows] == ["K", "more"]
    assert table.notes == [
        "circuits left out, because they are only reserved (1): 'held'",
        "circuits left out, because the name of a site, link or mode would be misread (1): 'odd'",
        "labels left out, being blank or edged with spaces (1): 'more: a'",
        "circuits written without their time of expiry (1): 'more'",
        "circuits written without their constraints (1): 'more'",
        "circuits left out, because they are down and have no path (1): 'cut'",
    ]


def test_a_rate_comes_back_under_a_usual_name(tmp_path):
    engine, rates = engine_for(with_band(FIXED)), ["1GE", "ODU2", "40GE", "40G", "3 units", "OTU4"]
    rows = [f"K{number};{rate};A>B;{number + 20}" for number, rate in enumerate(rates)]
    take_over(tmp_path, engine, "\n".join([HEADER, *rows]))

    written = [row[1] for row in table_of_circuits(engine.snapshot()).rows]

    assert written == ["1G", "10G", "40GE", "40G", "3.75G", "100G"]
