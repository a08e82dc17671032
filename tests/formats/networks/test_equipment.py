"""Duplex, grids, channel rates and modes, given beside a network's file."""

import json

import pytest
import yaml

import lbag
from lbag.formats.networks import writers
from tests.support.servers import ROOT

SPANS, MODES = ROOT / "examples" / "spans.csv", ROOT / "examples" / "modes.csv"
WANTED = [
    {"id": "100G", "gbps": 100, "width": 3, "reach_km": 3000},
    {"id": "200G", "gbps": 200, "width": 4, "reach_km": 1200},
    {"id": "400G", "gbps": 400, "width": 6, "reach_km": 500},
]


def load(source=SPANS, **equipment):
    return lbag.load_network(source, equipment=lbag.Equipment(**equipment))


@pytest.fixture
def flex():
    return load(duplex=True, grid="flex", modes=MODES)


@pytest.mark.parametrize(
    ("grid", "wanted"),
    [("100ghz", (40, 100, 192.1)), ("50ghz", (96, 50, 191.35)), ("flex", (384, 12.5, 191.3))],
)
def test_a_grid_is_the_c_band(grid, wanted):
    network = load("nsf", grid=grid)

    assert (
        network.wavelengths,
        network.grid.spacing_ghz,
        network.grid.first_frequency_thz,
    ) == wanted
    assert load(grid=grid, wavelengths=8).wavelengths == 8


def test_rates_set_the_unit(flex):
    fixed = load("nsf", channel_rate="100G")

    assert (fixed.capacity, fixed.unit_gbps) == (80, 1.25)
    assert (flex.capacity, flex.unit_gbps, flex.duplex) == (320, 1.25, True)
    assert load(grid="flex", modes=MODES, unit_gbps=100).capacity == 4


@pytest.mark.parametrize(
    "text",
    [
        MODES.read_text(),
        "Slots;Max reach (km);Gb/s\n3;3000;100\n4;1200;200\n6;500;400\n",
        "Name;Débit;Largeur;Portée\n100G;100GE;37,5;3000\n200G;200 Gb/s;50;1200\n400G;0.4T;75;500",
        "id gbps width reach_km\n100G 100 3 3000\n200G 200 4 1200\n400G 400 6 500\n",
        "rate,Bandwidth (GHz),reach\nOTU4,33,3000 km\n200G,50,1200 km\n400G,63,500000 m\n",
        "rate,number of slots,reach\n100,3,3000\n200,4,1200\n400,6,500\n",
        "rate,width (12.5 GHz slots),reach\n100,3,3000\n200,4,1200\n400,6,500\n",
        json.dumps(WANTED),
        yaml.dump({"modes": WANTED}),
        yaml.dump(WANTED),
        json.dumps(
            {
                m["id"]: {"rate": m["id"], "width_ghz": m["width"] * 12.5, "reach": m["reach_km"]}
                for m in WANTED
            }
        ),
    ],
)
def test_modes_in_any_saving(text, saved):
    assert load(grid="flex", modes=saved(text)).model_dump()["modes"] == WANTED


@pytest.mark.parametrize(
    ("text", "grid", "named"),
    [
        ("rate,width\n100G,50\n400G,75", "flex", "slots or GHz"),
        ("rate,width (GHz)\n400G,75", "50ghz", "row 2: 75 GHz does not fit"),
        ("rate,width (GHz)\n400G,75", None, "needs a grid"),
        ("rate,width (nm)\n400G,1", "flex", "'nm'"),
        ("rate,slots\n400G,2.5", "flex", "row 2: width"),
        ("rate,slots\n100G,3\n400G,n/a", "flex", "row 3: it has no width"),
        ("rate,slots\n400G,385", "flex", "the band has only 384"),
        ("rate,slots\n400G,5\n400G,6", "flex", "row 3: two modes"),
        ("mode,slots\nfast,5", "flex", "rate"),
        ("rate,slots\n" + "".join(f"{n + 2},1\n" for n in range(65)), "flex", "limit of 64"),
        ('{"modes": 3}', "flex", "no list of modes"),
        ("[[1]]", "flex", "not an object"),
    ],
)
def test_bad_modes_are_named(text, grid, named, saved):
    with pytest.raises(lbag.InvalidInput, match=named):
        load(grid=grid, modes=saved(text))


def test_patterns_pick_among_the_networks_modes(flex, saved):
    file = saved(writers.as_json(flex))

    network = load(file, modes="2*, 100G")

    assert ([mode.id for mode in network.modes], network.capacity) == (["100G", "200G"], 160)
    with pytest.raises(lbag.InvalidInput, match=r"'8\*' is not a file, .* '100G', '200G'"):
        load(file, modes="100G,8*")
    with pytest.raises(lbag.InvalidInput, match="--capacity: it cannot go with the network's"):
        load(file, capacity=8)


@pytest.mark.parametrize(
    ("equipment", "named"),
    [
        ({"channel_rate": "100G", "capacity": 8}, "--capacity.*--channel-rate"),
        ({"channel_rate": "100G", "modes": MODES}, "--channel-rate.*--modes"),
        ({"channel_rate": "100G", "unit_gbps": 1}, "--unit-gbps.*--channel-rate"),
        ({"channel_rate": "fast"}, "--channel-rate: 'fast' is not a rate"),
        ({"grid": "75ghz"}, "--grid"),
    ],
)
def test_options_that_conflict_or_are_wrong(equipment, named):
    with pytest.raises(lbag.InvalidInput, match=named):
        load(**equipment)


@pytest.mark.parametrize("write", [writers.as_json, writers.as_graphml, writers.as_node_link])
@pytest.mark.parametrize("modes", [1, 3])
def test_each_format_gives_back_the_same_document(write, modes, saved):
    network = load(duplex=True, grid="flex", modes=saved(json.dumps(WANTED[:modes]), name="modes"))

    assert load(saved(write(network))).model_dump() == network.model_dump()


def test_duplex_joins_opposite_links_and_names_the_rest(saved):
    def one_way(*links):
        fields = ("source", "target", "length_km", "srlgs")
        links = [dict(zip(fields, link, strict=False), bidirectional=False) for link in links]
        return saved(
            json.dumps({"capacity": 4, "nodes": [{"id": n} for n in "AB"], "links": links})
        )

    [link] = load(one_way(("A", "B", 50, ["x"]), ("B", "A", 51, ["y"])), duplex=True).links

    assert (link.id, link.bidirectional, link.length_km, link.srlgs) == (
        "A_B",
        True,
        51,
        ["x", "y"],
    )
    with pytest.raises(lbag.InvalidInput, match=r"--duplex: .*'A to B', 'B to A'"):
        load(one_way(("A", "B", 50), ("B", "A", 90)), duplex=True)
