"""Every lightpath that is lit, in both directions, against GNPy's propagation from end to end."""

import json
from contextlib import suppress
from random import Random

import pytest

from lbag import LR, Blocked, Engine, Equipment, Request, load_network
from tests.support.gnpy import Gnpy, example, read_example, topology

SWEDEN = "Sweden_OpenROADMv5_example_network.json", "eqpt_config_openroadm_ver5.json"
CONUS = "CORONET_CONUS_Topology.json", "eqpt_config.json"


def lit_at_random(network, requests):
    """Half of them shun transceivers, which takes lightpaths to the edge of what works."""
    engine, random = Engine(network), Random(1)
    for number in range(requests):
        ends = random.sample([node.id for node in network.nodes], 2)
        units = random.choice([mode.units(network.unit_gbps) for mode in network.modes])
        with suppress(Blocked):
            engine.connect(Request(*ends, units, policy=LR(1000 if number % 2 else 1)))
    return list(engine.lightpaths.values())


def compared(lightpaths, gnpy):
    """What GNPy finds that each has to spare."""
    spares = []
    for lightpath in lightpaths:
        bundles = [hop.bundle for hop in lightpath.hops]
        route = [bundles[0].source.id, *(bundle.target.id for bundle in bundles)]
        ways = (gnpy.verdict(way, lightpath.mode.id) for way in (route, route[::-1]))
        gsnr_db, spare_db = map(min, zip(*ways, strict=True))
        ours = lightpath.mode.signal.quality(bundles)

        assert spare_db >= 0
        assert -0.1 <= ours.gsnr_db - gsnr_db <= 0.002
        assert -0.1 <= ours.spare_db - spare_db <= 0.002
        spares.append(spare_db)
    return spares


@pytest.mark.parametrize(
    ("files", "requests"),
    [(SWEDEN, 100), pytest.param(CONUS, 60, marks=pytest.mark.slow)],
    ids=["Sweden", "CONUS"],
)
def test_gnpy_passes_every_lightpath_and_agrees(files, requests):
    file, equipment = map(example, files)
    network = load_network(file, equipment=Equipment(gnpy_equipment=equipment))
    lightpaths = lit_at_random(network, requests)

    spares = compared(lightpaths, Gnpy(read_example(files[0]), equipment))

    assert len(spares) >= 30
    assert min(spares) < 0.2, "none is near enough to its limit to tell"
    assert max(len(lightpath.hops) for lightpath in lightpaths) >= 4
    assert len({lightpath.mode.id for lightpath in lightpaths}) >= 3


def test_lengths_alone_give_what_gnpy_designs(saved):
    spans = ("A", "B", 300), ("B", "C", 40), ("C", "D", 520)
    links = saved("from,to,km\n" + "\n".join(f"{a},{b},{km}" for a, b, km in spans))
    network = load_network(links, equipment=Equipment(gnpy_equipment="default"))

    gnpy = Gnpy(topology(*spans), example("eqpt_config.json"))

    assert len(compared(lit_at_random(network, 12), gnpy)) >= 6


def test_a_mode_of_the_catalog_with_detailed_roadms_and_unlike_directions(saved):
    tree = topology(("A", "B", 300, 290), ("B", "C", 130, 136), ("C", "D", 220))
    for element in tree["elements"]:
        if element["type"] == "Roadm":
            element["type_variety"] = "detailed_impairments"
    # Open ROADM's OR-W-300G-oFEC-63.1Gbd, centered in the slots that fill the C band.
    points = {
        "chromatic_dispersion": {4000: 0, 18000: 0.5},
        "pmd": {10: 0, 25: 0.5},
        "pdl": {1: 0.5, 2: 1, 4: 2.5},
    }
    mode = {"format": "300G", "baud_rate": 63.1e9, "min_spacing": 87.5e9, "bit_rate": 300e9}
    mode |= {"OSNR": 21, "tx_osnr": 37, "roll_off": 0.2, "cost": 1}
    mode["penalties"] = [
        {name: value, "penalty_value": db} for name in points for value, db in points[name].items()
    ]
    band = {"min": 191.34375e12, "max": 196.05625e12}
    transceivers = [{"type_variety": "openroadm", "frequency": band, "mode": [mode]}]
    equipment = json.dumps(read_example("eqpt_config.json") | {"Transceiver": transceivers})

    given = Equipment(gnpy_equipment="default", modes="openroadm/300G")
    network = load_network(saved(json.dumps(tree)), equipment=given)

    assert [bool(link.reverse_quality) for link in network.links] == [True, True, False]
    gnpy = Gnpy(tree, saved(equipment, name="equipment.json"))
    assert len(compared(lit_at_random(network, 8), gnpy)) >= 6
