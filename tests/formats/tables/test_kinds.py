"""A new kind of table takes only its words."""

import pytest

import lbag
from lbag.formats.parsing.delimited import parse_delimited
from lbag.formats.parsing.limits import NETWORK_ROWS
from lbag.formats.reading import Notes, settle
from lbag.formats.tables.kinds import Column, Kind, Search
from lbag.formats.tables.reader import read_table
from lbag.formats.tables.words import BIT_RATE_UNITS, LENGTH_UNITS

RADIOS = Kind(
    "radios",
    "--radio-columns",
    (
        Column("id", ["radio model", "name"], required=True),
        Column("rate", ["rate"], required=True, units=BIT_RATE_UNITS),
        Column("reach", ["reach range"], units=LENGTH_UNITS),
    ),
)


def entries(text):
    search = Search(RADIOS, lbag.Reading(), Notes())
    return read_table(parse_delimited(text, NETWORK_ROWS), search).entries


def test_a_kind_gets_titles_units_totals_decimals_and_labels():
    found = entries(
        "Our radios\nVendor;Range;Model;Rate\n;mi;;Mb/s\nAcme;1,5;R1;300\n;;R2;2 Gb/s\n"
        ";;Total;\n\nPrices are on request"
    )

    assert [(e.text("id"), e.quantity("rate"), e.quantity("reach"), e.labels) for e in found] == [
        ("R1", (300, "mbps"), (1.5, "mi"), {"Vendor": "Acme"}),
        ("R2", (2, "gbps"), None, {}),
    ]


def test_a_missing_column_is_named():
    with pytest.raises(lbag.InvalidInput, match=r"it has no rate; .*--radio-columns"):
        entries("Model,Range\nR1,5")


def test_evidence_narrows_the_readings_and_two_that_differ_are_refused():
    def settled(*evidence):
        return settle({"1": 1, "one": 1, "2": 2}, *evidence, doubt="it may be", advice="say so")

    assert settled(lambda n: n > 5, lambda n: n == 2, lambda n: n == 1) == 2
    assert settled(lambda n: n == 1) == 1
    with pytest.raises(lbag.InvalidInput, match="it may be 1 or one or 2; say so"):
        settled(lambda n: n > 5)
