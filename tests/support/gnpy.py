"""GNPy's examples, small topologies in its format, and its own verdict on a whole lightpath."""

import json
from copy import deepcopy
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

from tests.support.tools import lacking


def example(name):
    if not (spec := find_spec("gnpy")):
        lacking("gnpy is not installed")
    return Path(spec.origin).parent / "example-data" / name


def read_example(name):
    return json.loads(example(name).read_bytes())


def topology(*spans):
    """Each span is two sites, and then the kilometers there and back."""
    elements, chains = [], []
    for site in dict.fromkeys(site for span in spans for site in span[:2]):
        elements += [{"uid": f"roadm {site}", "type": "Roadm"}]
        elements += [{"uid": f"trx {site}", "type": "Transceiver"}]
        chains.append([f"trx {site}", f"roadm {site}", f"trx {site}"])
    for a, b, *lengths in spans:
        for source, target, km in ((a, b, lengths[0]), (b, a, lengths[-1])):
            uid = f"fiber {source}{target} {km}"
            params = {"length": km, "length_units": "km", "loss_coef": 0.2}
            elements.append({"uid": uid, "type": "Fiber", "type_variety": "SSMF", "params": params})
            chains.append([f"roadm {source}", uid, f"roadm {target}"])
    connections = [{"from_node": a, "to_node": b} for chain in chains for a, b in pairwise(chain)]
    return {"elements": elements, "connections": connections}


class Gnpy:
    """What `gnpy-path-request` does with a route and a named mode, with no code of ours."""

    def __init__(self, tree, equipment_file):
        from gnpy.tools.convert_legacy_yang import yang_to_legacy
        from gnpy.tools.json_io import load_equipment, network_from_json
        from gnpy.tools.worker_utils import designed_network

        self.equipment = load_equipment(equipment_file)
        tree = {name: deepcopy(tree[name]) for name in ("elements", "connections")}
        self.graph = network_from_json(yang_to_legacy(tree), self.equipment)
        designed_network(self.equipment, self.graph)
        self.sites = {
            kind: {e.uid[len(kind) + 1 :]: e for e in self.graph if e.uid.startswith(kind)}
            for kind in ("roadm", "trx")
        }

    def verdict(self, route, mode_id):
        """The GSNR of the worst channel, and the least that any channel has to spare."""
        from gnpy.tools.json_io import requests_from_json
        from gnpy.topology.request import propagate

        roadms = [self.sites["roadm"][site] for site in route]
        path = [self.sites["trx"][route[0]], roadms[0]]
        for source, target in pairwise(roadms):
            [line] = (line for line in map(self._line, self.graph[source]) if line[-1] is target)
            path += line
        path = deepcopy([*path, self.sites["trx"][route[-1]]])
        variety, format = mode_id.split("/", 1)
        [mode] = (m for m in self.equipment["Transceiver"][variety].mode if m["format"] == format)
        wanted = {"trx_type": variety, "trx_mode": format, "spacing": mode["min_spacing"]}
        request = {"request-id": 0, "source": "", "destination": "", "bidirectional": False}
        request["path-constraints"] = {"te-bandwidth": wanted | {"path_bandwidth": 1}}
        [request] = requests_from_json({"path-request": [request]}, self.equipment)
        propagate(path, request, self.equipment)
        return min(path[-1].snr_01nm), min(path[-1].remaining_margin)

    def _line(self, element):
        is_end = type(element).__name__ in ("Roadm", "Transceiver")
        return [element] if is_end else [element, *self._line(next(iter(self.graph[element])))]
