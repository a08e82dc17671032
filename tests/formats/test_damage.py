"""A damaged or oversized file gives a message, and never a traceback."""

import json
import re
from contextlib import suppress
from io import BytesIO
from random import Random
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

import lbag
from tests.support.files import SAMPLES, demands_in, gnpy_workbook, read, workbook

FILES = sorted(SAMPLES.iterdir())
ODD_TEXT = ["", "[", "]", "{", "(", ")", '"', "<", "&", "\n", ",", ";", "-1", "1e999", "nan", "\0"]
ODD_TEXT += ["9" * 5000, "x" * 300, "\\ud800", "!!int ", "*site", "0", ".", "\u00b2", "1e308"]
ODD_VALUES = [None, [], {}, "", -1, 1e308, 10**400, True, [[]], [None], "x", {"a": 1}, "\ud800"]


def damaged_text(text, random):
    pieces = re.split(r"([\w.]+)", text)
    for _ in range(random.randint(1, 3)):
        at, other = random.randrange(len(pieces)), random.randrange(len(pieces))
        pieces[at] = random.choice([random.choice(ODD_TEXT), pieces[other]])
    lines = "".join(pieces).split("\n")
    at = random.randrange(len(lines))
    lines = random.choice([lines, lines, lines[:at], lines[:at] + lines[at + 1 :], lines[at:] * 2])
    return "\n".join(lines)


def damaged_tree(tree, random):
    if not tree or not isinstance(tree, dict | list) or random.random() < 0.15:
        return random.choice(ODD_VALUES)
    key = random.choice(list(tree) if isinstance(tree, dict) else range(len(tree)))
    tree[key] = damaged_tree(tree[key], random)
    return tree


def read_both_ways(file):
    """Gives how many of the two readings were refused."""
    refused = 2
    with suppress(lbag.InvalidInput):
        lbag.Engine(read(file).document)
        refused -= 1
    with suppress(lbag.InvalidInput):
        demands_in(file, SAMPLES / "ring.csv", skip_unknown_nodes=True)
        refused -= 1
    return refused


@pytest.mark.parametrize("sample", FILES, ids=lambda path: path.name)
def test_damaged_text(sample, saved):
    random, text = Random(sample.name), sample.read_text()
    versions = [damaged_text(text, random) for _ in range(120)]
    if sample.suffix == ".json":
        versions += [json.dumps(damaged_tree(json.loads(text), random)) for _ in range(120)]

    assert max(read_both_ways(saved(version)) for version in versions) == 2


def rezipped(data, change):
    with ZipFile(BytesIO(data)) as old, ZipFile(result := BytesIO(), "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name).decode()))
    return result.getvalue()


def test_damaged_workbooks(saved):
    random, data = Random(1), gnpy_workbook()
    versions = [data[: random.randrange(len(data))] for _ in range(10)]
    versions += [b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + random.randbytes(2000) for _ in range(10)]
    versions += [
        rezipped(
            data, lambda _, text: damaged_text(text, random) if random.random() < 0.1 else text
        )
        for _ in range(40)
    ]

    assert max(read_both_ways(saved(version)) for version in versions) == 2


def in_the_sheet(old, new):
    return rezipped(
        workbook(Links=[["from", "to"], ["A", "B"]]),
        lambda name, text: text.replace(old, new) if "sheet1" in name else text,
    )


ENTITY = '<!DOCTYPE x [<!ENTITY a "b">]>'
ALIASES = "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(30))
COSTLY = {
    "declares XML entities": lambda: f"{ENTITY}<graphml>&a;</graphml>",
    "not a readable Excel workbook": lambda: in_the_sheet("<worksheet", ENTITY + "<worksheet"),
    "unpacks to over": lambda: in_the_sheet("<sheetData>", "<sheetData>" + " " * (65 << 20)),
    "more than the limit of 5,000,000 cells": lambda: in_the_sheet(
        "</sheetData>",
        "".join(f'<row r="{n}"><c r="XFD{n}"/></row>' for n in range(3, 400)) + "</sheetData>",
    ),
    "aliases repeat": lambda: f"a0: &a0 [x]\n{ALIASES}nodes: *a30",
    "aliases": lambda: "nodes: &loop [*loop]",
    "larger than the limit": lambda: " " * (65 << 20),
    "limit of 5,000 nodes": lambda: "".join(f"{n},{n + 1}\n" for n in range(5001)),
    "limit of 101,000 rows; a network has at most 5,000 nodes": lambda: "A,B,1\n" * 1_000_000,
    "limit of 101,000 rows": lambda: in_the_sheet(
        "</sheetData>", "<row><c><v>1</v></c></row>" * 101_000 + "</sheetData>"
    ),
    "limit of 5,000,000 cells": lambda: ("0," * 2_300 + "\n") * 2_300,
    "limit of 100,000 links, counting": lambda: "\n".join(
        ",".join(str(int(row != column)) for column in range(400)) for row in range(400)
    ),
    "limit of 1,500,000 keys": lambda: "links:\n" + "- {source: A, target: B}\n" * 500_000,
    "limit of 3,000,000 values": lambda: "[" + '{"u": 1, "v": 2},' * 1_000_001,
    "limit of 100,000 links": lambda: json.dumps({"nodes": [1, 2], "links": [{}] * 100_001}),
    "100,000 links, counting each": lambda: "<graphml><graph>" + "<edge/>" * 100_001,
    "100,000 links": lambda: "graph [" + " edge [ ]" * 100_001,
    "limit of 750,000 elements": lambda: "<graphml>" + "<a/>" * 1_000_000,
}


@pytest.mark.parametrize("message", COSTLY)
def test_what_would_cost_too_much_is_refused(message, saved):
    with pytest.raises(lbag.InvalidInput, match=message):
        read(saved(COSTLY[message]()))


@pytest.mark.parametrize("depth", [70, 100_000])
@pytest.mark.parametrize(
    ("start", "opening", "closing"),
    [("", "[", "]"), ("nodes: ", "[", "]"), ("", "<a>", "</a>"), ("", "graph [ ", "] ")],
)
def test_deep_nesting_is_refused(start, opening, closing, depth, saved):
    with pytest.raises(lbag.InvalidInput, match="nested deeper"):
        read(saved(start + opening * depth + closing * depth))


def test_a_file_that_a_doctype_names_is_not_opened(saved):
    other = saved("this is no DTD <", name="other.dtd")
    text = (SAMPLES / "ring.n2p").read_text()

    assert read(saved(f'<!DOCTYPE network SYSTEM "{other}">{text}')).document.name == "ring"
