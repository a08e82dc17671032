"""The catalog of real modes, and the built-in network that has them."""

import pytest

import lbag
from lbag.formats.networks.loading import read_network
from tests.support.servers import ROOT


def read(network, **equipment):
    return read_network(str(network), lbag.Equipment(**equipment), lbag.Reading())


def test_without_figures_a_mode_goes_by_reach(saved):
    loaded = read(saved("from,to,km\nA,B,500\nB,C,500"), grid="flex", modes="openroadm/400G")

    path = lbag.Engine(loaded.document).compute(lbag.Request("A", "C", 320))

    assert [(s.mode.reach_km, s.mode.signal) for s in path.segments] == [(718, None)] * 2
    assert "no account of noise" in "".join(loaded.notes)


def test_on_a_fixed_grid_a_mode_takes_one_channel_if_it_fits():
    [mode] = read("nsf", grid="50ghz", modes="openroadm/100G").document.modes

    assert mode.width == 1
    with pytest.raises(lbag.InvalidInput, match="'openzr/100G': 75 GHz does not fit"):
        read("nsf", grid="50ghz", modes="openzr/*")


def test_narrowing_the_modes_keeps_their_figures_and_no_others():
    whole, narrowed = (read("europe22-flex", modes=m).document for m in (None, "*/400G"))

    before, after = whole.links[0].quality.mode_gsnr_db, narrowed.links[0].quality.mode_gsnr_db
    assert after == {id: before[id] for id in ("openroadm/400G", "openzr/400G")}


def test_the_catalog_is_searched_only_for_a_pattern_that_the_network_lacks(saved):
    file = saved(read("europe22-flex", modes="openzr/400G").document.model_dump_json())

    assert len(read(file, modes="*").document.modes) == 1
    loaded = read(file, modes="openroadm/100G")
    assert loaded.document.modes[0].required_osnr_db == 12
    assert "take each link's gsnr_db" in "".join(loaded.notes)


def test_making_a_network_duplex_keeps_the_figures_of_each_direction(saved):
    fields = read("europe22-flex").document.model_dump() | {"duplex": False}
    there = fields["links"][0] | {"bidirectional": False}
    ends = {"id": "back", "source": there["target"], "target": there["source"]}
    fields["links"] = [there, there | ends | {"quality": {"gsnr_db": 9}}]

    [link] = read(
        saved(lbag.NetworkDocument(**fields).model_dump_json()), duplex=True
    ).document.links

    assert (link.quality.gsnr_db, link.reverse_quality.gsnr_db) == (there["quality"]["gsnr_db"], 9)


def test_a_protected_400ge_crosses_europe(client):
    client.replace_network(lbag.load_network("europe22-flex"))

    made = client.connect("Madrid", "Stockholm", rate="400GE", protection="dedicated")

    assert min(segment.spare_db for segment in made.path.segments + made.backup.segments) >= 0
    assert made.path.length_km > 3000


def test_the_docs_list_the_catalog_as_it_is():
    page = (ROOT / "docs" / "gnpy.md").read_text()

    for mode in lbag.load_network("europe22-flex").modes:
        numbers = mode.gbps, mode.baud_gbd, mode.width * 12.5, mode.required_osnr_db, mode.reach_km
        assert f"| `{mode.id}` | {' | '.join(f'{n:,g}' for n in numbers)} |" in page
