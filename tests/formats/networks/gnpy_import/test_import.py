"""What `--gnpy-equipment` writes, and what it refuses."""

import json
import logging
import sys
from importlib.resources import files

import pytest

from lbag import Equipment, InvalidInput, NetworkDocument, Reading, load_network
from lbag.errors import MissingExtra
from lbag.formats.networks import writers
from lbag.formats.networks.gnpy_import import europe22_flex
from lbag.formats.networks.loading import read_network
from tests.support.gnpy import example, read_example, topology

LINE = ("A", "B", 80), ("B", "C", 60, 62)


@pytest.fixture
def equipment():
    return read_example("eqpt_config.json")


@pytest.fixture
def tree():
    return topology(*LINE)


@pytest.fixture
def load(saved, tree, equipment):
    """Whatever the test has made of `tree` and `equipment`."""

    def run(text=None, **options):
        library = saved(json.dumps(equipment), name="equipment.json")
        given = Equipment(gnpy_equipment=library, **options)
        return load_network(saved(text or json.dumps(tree)), equipment=given)

    return run


def element(tree, uid):
    return next(element for element in tree["elements"] if element["uid"] == uid)


def voyager(equipment):
    return equipment["Transceiver"][1]


def test_the_command_writes_a_duplex_flex_grid_with_figures(saved, tree, lbag):
    convert = "network", "convert", saved(json.dumps(tree)), "--gnpy-equipment", "default"

    status, output, errors = lbag(*convert, "--modes", "Voyager/*")

    network = NetworkDocument.model_validate_json(output)
    assert (status, network.duplex, network.unit_gbps) == (0, True, 1.25)
    assert (network.grid.kind, network.grid.first_frequency_thz) == ("flex", 191.35)
    assert network.wavelengths == (196_100 - 191_350) / 12.5
    assert (network.quality.margin_db, network.quality.add_drop_osnr_db) == (2, 38)
    assert [(m.id, m.gbps, m.width, m.required_osnr_db) for m in network.modes[:2]] == [
        ("Voyager/mode 1", 100, 3, 12),
        ("Voyager/mode 3", 300, 5, 18),
    ]
    assert len(network.links[0].quality.mode_gsnr_db) == 4
    assert network.links[0].quality.cd_ps_nm == pytest.approx(80 * 16.7)
    assert network.links[1].reverse_quality.cd_ps_nm == pytest.approx(62 * 16.7)
    assert "12 of 12 propagations" in errors  # Two of the four modes are the same signal.
    assert len(errors.splitlines()) <= 5


def test_gnpy_is_kept_quiet_and_left_as_it_was(load, equipment, caplog, capfd):
    from gnpy.core.parameters import SimParams

    usual = load(modes="*/mode 3")
    SimParams.set_params({"raman_params": {"flag": True}})
    try:
        assert load(modes="*/mode 3") == usual
        assert SimParams().raman_params.flag
    finally:
        SimParams.set_params({})
    equipment["SI"][0]["f_min"] = "low"
    with pytest.raises(InvalidInput):
        load()

    assert {record.name for record in caplog.records} == {"lbag"}
    assert capfd.readouterr() == ("", "")
    assert logging.getLogger("gnpy").propagate


def test_files_may_be_saved_in_any_order_and_encoding(load, saved, tree, equipment):
    usual = load(modes="*/mode 3")
    text = json.dumps(equipment, sort_keys=True).replace("mode 3", "mode\N{NO-BREAK SPACE}3")
    given = Equipment(gnpy_equipment=saved(f"// ours\n{text}", "utf-16", "other"), modes="*/mode 3")

    assert load_network(saved(json.dumps(tree, sort_keys=True)), equipment=given) == usual


def test_parallel_links_get_their_own_figures(load, tree):
    tree |= topology(("A", "B", 100), ("A", "B", 30), ("B", "A", 60))

    links = load(modes="*/mode 3").links

    assert [round(link.quality.cd_ps_nm / 16.7) for link in links] == [100, 30, 60]
    assert [link.length_km for link in links] == [100, 30, 60]


def test_a_roadm_needs_no_transceiver_in_the_file(load, tree):
    with_one = load(modes="*/mode 3")
    tree["elements"].remove(element(tree, "trx B"))
    tree["connections"] = [c for c in tree["connections"] if "trx B" not in c.values()]

    assert load(modes="*/mode 3") == with_one


def test_a_workbook_is_read_with_its_amplifiers():
    given = Equipment(gnpy_equipment="default", modes="*/mode 3")

    def figures(file):
        links = load_network(example(file), equipment=given).links
        ways = [(k.source, k.target, k.quality) for k in links]
        ways += [(k.target, k.source, k.reverse_quality or k.quality) for k in links]
        return {(source, target): quality.gsnr_db for source, target, quality in ways}

    assert figures("meshTopologyExampleV2.xls") == figures("meshTopologyExampleV2.json")


def test_the_band_is_what_the_amplifiers_and_the_chosen_transceivers_share(load, equipment):
    voyager(equipment)["frequency"] = {"min": 192.003e12, "max": 197e12}

    network = load(modes="Voyager/mode 3")

    # GNPy's amplifiers end at 196.125 THz.
    assert (network.grid.first_frequency_thz, network.wavelengths) == (192.00625, 329)
    assert load(modes="Voyager/mode 3", wavelengths=40).wavelengths == 40
    with pytest.raises(InvalidInput, match=r"--wavelengths: .* only 329 slots"):
        load(modes="Voyager/mode 3", wavelengths=330)


def test_an_amplifiers_own_file_is_found_beside_the_equipment(load, equipment, saved):
    equipment["Edfa"][0]["advanced_config_from_json"] = "mine.json"
    with pytest.raises(InvalidInput, match=r"'high_detail_model_example' needs .*mine.json"):
        load()

    saved(example("Juniper-BoosterHG.json").read_bytes(), name="mine.json")

    assert load(modes="*/mode 3").links[0].quality


@pytest.mark.parametrize("write", [writers.as_json, writers.as_graphml, writers.as_node_link])
@pytest.mark.parametrize("with_a_one_way_link", [False, True])
def test_each_format_keeps_the_figures(load, saved, write, with_a_one_way_link):
    fields = load(modes="*/mode 3,openroadm/400G").model_dump()
    if with_a_one_way_link:  # Then a graph has an edge for each direction.
        fields["duplex"] = fields["links"][0]["bidirectional"] = False
    network = NetworkDocument.model_validate(fields)

    assert network.links[1].reverse_quality
    assert load_network(saved(write(network))).model_dump() == network.model_dump()


def weak_express(tree, equipment):
    express = equipment["Roadm"][2]["roadm-path-impairments"][0]["roadm-express-path"][0]
    express["roadm-maxloss"] = 23
    for site in "ABC":
        element(tree, f"roadm {site}")["type_variety"] = "detailed_impairments"


def falling_penalty(tree, equipment):
    points = [{"pmd": 10, "penalty_value": 1}, {"pmd": 20, "penalty_value": 0.5}]
    voyager(equipment)["mode"][0]["penalties"] = points


def many_modes(tree, equipment):
    modes = voyager(equipment)["mode"]
    modes += [modes[0] | {"format": f"copy {number}"} for number in range(59)]


def one_way(tree, equipment):
    tree["elements"].remove(element(tree, "fiber BA 80"))
    tree["connections"] = [c for c in tree["connections"] if "fiber BA 80" not in c.values()]


def raman(tree, equipment):
    pumped = element(read_example("raman_edfa_example_network.json"), "Span1")
    element(tree, "fiber AB 80").update(pumped | {"uid": "fiber AB 80"})


def in_the_first_mode(**fields):
    return lambda tree, equipment: voyager(equipment)["mode"][0].update(fields)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (weak_express, "cannot restore the power: at 'roadm B', mode .* dB too weak"),
        (lambda t, e: e["SI"][0].update(tx_power_dbm=-25), "from its transceivers is 5.00 dB"),
        (raman, "Raman pumps: 'fiber AB 80'"),
        (
            lambda t, e: element(t, "roadm B").update(type_variety="roadm_type_1"),
            "mixed ROADM types: .* 'roadm A' and 'roadm B'",
        ),
        (
            lambda t, e: (e.pop("RamanFiber"), e["Fiber"][0].update(dispersion=-4e-6)),
            "negative dispersion: the line from 'A' to 'B' has -320 ps/nm",
        ),
        (
            lambda t, e: voyager(e).update(frequency={"min": 186e12, "max": 190e12}),
            "several bands: .* end at 190 THz",
        ),
        (
            in_the_first_mode(**{"rx-channel-power-min-dbm": -20}),
            "limits on a receiver's power: mode 'Voyager/mode 1'",
        ),
        (falling_penalty, "mode 'Voyager/mode 1': penalties.pmd_ps: the penalty must not fall"),
        (many_modes, "there are 65 modes, .* --modes"),
        (one_way, "--gnpy-equipment: every link must run both ways.* 'A to B'"),
        (lambda t, e: e.pop("Transceiver"), "there are 0 modes"),
        (lambda t, e: e["Edfa"][0].pop("type_variety"), "Edfa: an entry has no type_variety"),
        (
            lambda t, e: t["connections"].append({"fromNode": "trx A", "toNode": "roadm A"}),
            "connections: an entry has no from_node",
        ),
        (lambda t, e: e.pop("SI"), "equipment.json: it has no section for SI"),
        (lambda t, e: e["Span"][0].update(color=1), r'equipment.json: .*Span\[1\]: Node "color"'),
        (in_the_first_mode(OSNR="high"), 'equipment.json: .*OSNR: .*"high"'),
        (lambda t, e: voyager(e)["mode"][0].pop("OSNR"), "'Voyager/mode 1': it has no OSNR"),
        (lambda t, e: element(t, "fiber AB 80").update(type_variety="glass"), "glass was not"),
    ],
)
def test_what_cannot_be_represented_or_read_is_named(load, tree, equipment, change, message):
    change(tree, equipment)

    with pytest.raises(InvalidInput, match=message) as refusal:
        load()
    assert "\n" not in str(refusal.value)


def test_open_roadm_equipment_designs_a_network_of_lengths(saved):
    given = Equipment(gnpy_equipment=example("eqpt_config_openroadm_ver5.json"), modes="*/400*")

    loaded = read_network(str(saved("from,to,km\nA,B,200")), given, Reading())

    assert loaded.document.links[0].quality.pdl_db > 1.5  # One ROADM's, and the amplifiers'.
    assert "the design ends at 196.125 THz" in "".join(loaded.notes)


def test_several_bands_are_refused():
    given = Equipment(gnpy_equipment=example("eqpt_config_multiband.json"))

    with pytest.raises(InvalidInput, match=r"several bands: .* is a multiband amplifier"):
        load_network(example("multiband_example_network.json"), equipment=given)
    with pytest.raises(InvalidInput, match="several bands: the equipment has 2 SI entries"):
        load_network("nsf", equipment=given)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "cannot be read"),
        ('{"SI": ', "line 1"),
        ("[1]", "not a JSON object"),
        ("{}", "not GNPy"),
    ],
)
def test_a_file_that_is_no_equipment(saved, tmp_path, text, message):
    file = saved(text) if text else tmp_path / "file.dat"

    with pytest.raises(InvalidInput, match=f"--gnpy-equipment .*file.dat: .*{message}"):
        load_network("nsf", equipment=Equipment(gnpy_equipment=file))


def test_what_cannot_go_with_it(load, saved):
    for options in ({"capacity": 4}, {"grid": "50ghz"}, {"channel_rate": "100G"}):
        with pytest.raises(InvalidInput, match="cannot go with --gnpy-equipment"):
            load(**options)
    with pytest.raises(InvalidInput, match="needs the length of link 'A_B'"):
        load("from,to\nA,B")
    with pytest.raises(InvalidInput, match=r"'100G': .* needs its required_osnr_db"):
        load(modes=saved("rate,slots\n100G,4", name="modes"))


def test_without_gnpy_one_line_says_what_to_install(monkeypatch):
    for name in [name for name in sys.modules if "gnpy_import." in name or name[:4] == "gnpy"]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setattr(sys, "path", [])

    assert load_network("europe22-flex").links[0].quality
    with pytest.raises(MissingExtra, match=r'^gnpy (is not|needs) .*pip install "\.\[gnpy\]"'):
        read_network("nsf", Equipment(gnpy_equipment="default"), Reading())


@pytest.mark.slow
def test_europe22_flex_is_what_gnpy_gives_today():
    stored = files("lbag.formats") / "built_in" / "europe22-flex.json"

    assert stored.read_text() == europe22_flex.as_text(), "run `make europe22-flex`"
