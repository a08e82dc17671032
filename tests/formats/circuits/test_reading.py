"""What a table of circuits is read as."""

from datetime import datetime

import pytest

from lbag import InvalidInput, NetworkDocument
from lbag.formats.circuits.channels import channel_in
from lbag.formats.circuits.routes import Routes
from lbag_client.models import Grid
from tests.support.circuits import HEADER, load
from tests.support.files import links_in, workbook
from tests.support.networks import document
from tests.support.optical import FIXED

SPANS = [
    ("Lund", "Kalmar"),
    ("Kalmar", "Visby"),
    ("Visby", "Stow-on-Lea"),
    ("Stow-on-Lea", "Paris, TX"),
    ("Paris, TX", "Växjö"),
]
FLEX, GRID_50, GRID_100 = Grid(kind="flex"), Grid(spacing_ghz=50), Grid(spacing_ghz=100)


def network_of(*spans):
    links = [(ends[:2], {"id": (*ends, "-".join(ends))[2]}) for ends in spans]
    return NetworkDocument(**document(links) | FIXED)


NETWORK = network_of(*SPANS)


def sites(text, network=NETWORK):
    return [[route[0].source, *(s.target for s in route)] for route in Routes(network).read(text)]


@pytest.mark.parametrize(
    "mark",
    [">", " > ", "->", " --> ", " => ", "→", " ↔ ", "<->", "-", " - ", " \u2013 ", ",", ", "],
)
def test_any_mark_separates_sites_whose_names_hold_such_marks(mark):
    route = ["Kalmar", "Visby", "Stow-on-Lea", "Paris, TX", "Växjö"]

    assert sites(mark.join(route)) == [route]


def test_a_route_that_can_be_cut_in_two_ways_is_refused_unless_it_has_arrows():
    network = network_of(("A", "B", "1"), ("B", "C", "2"), ("A-B", "C", "3"))

    with pytest.raises(InvalidInput, match="may be 'A-B > C' or 'A > B > C'; write it with >"):
        sites("A-B-C", network)
    assert sites("A-B > C | C - B - A", network) == [["A-B", "C"], ["C", "B", "A"]]


def test_a_links_id_stands_between_its_sites_and_in_brackets_if_a_site_has_it_too():
    routes = Routes(
        network_of(("1", "2", "a"), ("2", "3", "b"), ("1", "3", "2"), ("1", "3", "1-3"))
    )

    assert routes.read("1 - 1-3 - 3") == [(("1", "3", "1-3"),)]
    assert routes.read("1 > 2 > 3") == [(("1", "2", None), ("2", "3", None))]
    assert routes.write(routes.read("1>[2]>3>b>2")) == "1 > [2] > 3 > 2"


def test_case_and_accents_are_forgiven_and_an_unknown_site_is_kept_whole():
    assert sites("PARIS, tx > Va\u0308xjo\u0308") == [["Paris, TX", "Växjö"]]
    assert sites("Kalmr-Visby-Stow-on-Lea") == [["Kalmr", "Visby", "Stow-on-Lea"]]
    assert sites("Visby > Stow-on-Sea") == [["Visby", "Stow-on-Sea"]]


@pytest.mark.parametrize(
    ("thz", "texts"),
    [
        (193.4, "C34;34;c 34;Ch34;CH-34;ITU 34;34.0;193.4;193,40 THz;193400;193,400;193.400 GHz"),
        (193.4, "193 400 GHz;1550.12;1550,12 nm;1550.11nm;1,550.12;1550.116;1550.1;C34 (193.4)"),
        (193.45, "H34;34.5;34,5;193.45;1549.72 nm"),
    ],
)
def test_channels(thz, texts):
    assert {channel_in(text, GRID_50).frequency_thz for text in texts.split(";")} == {thz}


@pytest.mark.parametrize(("grid", "step"), [(GRID_100, 100), (GRID_50, 50), (FLEX, 6.25)])
def test_every_channel_is_found_from_its_wavelength_with_two_decimals(grid, step):
    for ghz in (191_300 + n * step for n in range(int(4800 / step))):
        assert channel_in(f"{299_792_458 / ghz:.2f}", grid).frequency_thz == ghz / 1000


@pytest.mark.parametrize(
    ("text", "grid", "message"),
    [
        ("1550 nm", GRID_100, "1550 nm may be C34 or C35"),
        ("1550.1", FLEX, "may be C34 or 193.40625 THz"),
        ("C34 (193.5)", GRID_50, "not the same frequency"),
        ("193.4 nm", GRID_50, "is not a channel"),
        ("red", None, "since the network has no grid"),
    ],
)
def test_a_doubtful_channel_is_refused(text, grid, message):
    with pytest.raises(InvalidInput, match=message):
        channel_in(text, grid)


def test_a_wavelength_between_channels_is_not_pulled_onto_one():
    assert channel_in("1550.52", GRID_100).frequency_thz == 193.35
    assert channel_in("1560.2", FLEX).frequency_thz == 192.15
    assert channel_in("7", None) == (None, 7)


ROWS = [
    ["Circuit", "Customer", "Rate", "Route", "Channel", "Order"],
    ["K1", "Växjö  Library; east, 5 # 2", "2,5G", "Lund, Kalmar, Visby", "193,4", "007"],
    ["K2", "", "100GE", "Lund > Kalmar | Kalmar > Visby", "192.1 | 1559.79 nm", "12 # 4"],
]


def saved(separator, above=""):
    return above + "\r\n".join(separator.join(f'"{cell}"' for cell in row) for row in ROWS)


@pytest.mark.parametrize(
    "content",
    [
        saved(";"),
        saved(",", "Circuits, as of May\n\n").encode("utf-8-sig"),
        saved("\t").encode("utf-16"),
        saved(";", "sep=;\n").encode("cp1252"),
        saved(";") + "\n;;;\nTotal;;102.5G\n# K3;;10GE;Lund>Kalmar;C40\n",
        workbook(
            Spans=[["From", "To"], *SPANS], Tabelle2=[["May"], [], *([None, *r] for r in ROWS)]
        ),
    ],
    ids=range(6),
)
def test_ordinary_savings(tmp_path, content):
    loaded = load(tmp_path, NETWORK, content)

    assert loaded.faults == []
    assert [
        (c.id, c.rate, c.labels, [[(h.target, h.frequency_thz) for h in s.hops] for s in c.path])
        for c in loaded.circuits
    ] == [
        (
            "K1",
            "2.5G",
            {"Customer": "Växjö  Library; east, 5 # 2", "Order": "007"},
            [[("Kalmar", 193.4), ("Visby", 193.4)]],
        ),
        (
            "K2",
            "100GE",
            {"Customer": None, "Order": "12 # 4"},
            [[("Kalmar", 192.1)], [("Visby", 192.2)]],
        ),
    ]


def test_a_sheets_typed_cells(tmp_path):
    rows = [
        [
            "ID",
            "Rate (Mb/s)",
            "Route",
            "Frequency (THz)",
            "Since",
            "Remark",
            "Pinned",
            "Label: Mode",
        ],
        [17.0, 2500, "Lund-Kalmar", 193.4, datetime(2024, 3, 1), "two\nlines", False, "lease", 5],  # noqa: DTZ001
    ]

    [circuit] = load(tmp_path, NETWORK, workbook(Sheet=rows)).circuits

    assert (circuit.id, circuit.rate, circuit.pinned) == ("17", "2.5G", False)
    assert circuit.labels == {
        "Since": "2024-03-01",
        "Remark": "two lines",
        "Mode": "lease",
        "Column 9": "5",
    }


@pytest.mark.parametrize("name", ["Circuits", "Services", "Wavelengths", "Sheet3"])
def test_a_workbook_with_circuits_still_loads_as_a_network(tmp_path, name):
    circuits = [[*ROWS[0], "A end", "Z end", "km"], [*ROWS[1], "Lund", "Visby", 9]]
    spans = [["From", "To", "km"], ["Lund", "Kalmar", 5], ["Kalmar", "Visby", 4]]
    content = workbook(**{name: circuits}, Spans=spans)
    (file := tmp_path / "all.xlsx").write_bytes(content)

    assert links_in(file) == [("Kalmar", "Lund", 5, True), ("Kalmar", "Visby", 4, True)]
    assert [circuit.id for circuit in load(tmp_path, NETWORK, content).circuits] == ["K1"]


@pytest.mark.parametrize(
    ("row", "messages"),
    [
        ("K;10;Lund>Kalmar;red;maybe", ["has no unit", "'red' is not a channel", "neither yes"]),
        ("K;#N/A;Lund>Kalmar;C34", ["its rate is #N/A"]),
        ("K;0G;Lund>Kalmar;C34", ["leave it blank for no traffic"]),
        ("K;10GB/s;Lund>Kalmar;C34", ["is in 'GB/s'"]),
        ("K;10GE;;", ["it has no route"]),
        ("K;10GE;Lund;C34", ["is not two or more sites"]),
        ("K;10GE;Lund>Kalmar|Kalmar>Visby;C34", ["has 2 lightpaths and its channel 1"]),
        ("K;10GE;Lund>Kalmar;C34>C35", ["it has 2 channels for 1 link"]),
        ("K;10GE;Lund>Kalmar;C34;yes;more", ["past the last of 5 columns"]),
    ],
)
def test_every_fault_of_a_row_is_named_and_the_next_row_is_read(tmp_path, row, messages):
    loaded = load(tmp_path, NETWORK, f"{HEADER};Pinned\n{row}\nK2;10GE;Lund>Kalmar;C40")

    assert [(fault.row, fault.id) for fault in loaded.faults] == [(2, "K")] * len(messages)
    assert all(text in f.message for text, f in zip(messages, loaded.faults, strict=True))
    assert loaded.circuits[-1].id == "K2"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("Circuit;Size;Route;Channel\nK;1G;A>B;3", "needs a column headed 'Rate'"),
        (f"{HEADER};Note;Note\nK;1G;A>B;3;a;b", "two columns are headed 'Note'"),
    ],
)
def test_a_file_that_is_no_table_of_circuits(tmp_path, content, message):
    with pytest.raises(InvalidInput, match=message):
        load(tmp_path, NETWORK, content)
