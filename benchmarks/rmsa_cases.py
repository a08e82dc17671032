"""The settings of six published flex-grid benchmarks, and what has been published for them.

They are DeepRMSA's, GCN-RMSA's, MaskRSA's and PtrNet-RSA's, as recreated in XLRON
(github.com/micdoh/XLRON). Blocking under 5-SP-FF is from Doherty et al., JOCN 17(9), 2025,
doi:10.1364/JOCN.559990. The best load at 0.1% is read from a plot of Doherty, Beghelli and Toni,
arXiv:2605.02075: that of a trained transformer, or of the best heuristic where that is higher.
"""

import json
from dataclasses import dataclass
from math import ceil
from pathlib import Path

import lbag
from lbag_client.traffic import TrafficModel

# Gb/s in each slot of 12.5 GHz, and the reach in km.
_MODULATIONS = {"16qam": (50, 625), "8qam": (37.5, 1250), "qpsk": (25, 2500), "bpsk": (12.5, None)}
# DeepRMSA redraws any holding time above twice the mean, which lowers the load by this factor.
_TRUNCATED = 0.68696


@dataclass(frozen=True)
class Case:
    """Loads are in Erlangs as their papers state them."""

    name: str
    topology: str
    slots: int
    guard_slots: int
    gbps: range | None
    """None asks for 1, 2, 3 and 4 slots, as 14:3:2:1, with no limit on the reach."""
    real_share_of_load: float
    baseline_load: float
    baseline_blocking: float
    best_published_load: float

    def network(self, folder: Path) -> lbag.NetworkDocument:
        """A directed topology has spectrum for each direction, and the others share it."""
        graph = json.loads((folder / f"{self.topology}.json").read_text())
        edges = graph.get("links") or graph["edges"]
        lengths = {tuple(sorted((e["source"], e["target"]))): e["distance"] for e in edges}
        ample = {"transmitters": 1_000_000, "receivers": 1_000_000}
        return lbag.NetworkDocument(
            name=self.name,
            wavelengths=self.slots,
            unit_gbps=1,
            grid={"kind": "flex"},
            duplex=not graph["directed"],
            modes=self._modes(),
            nodes=[{"id": str(node["id"]), **ample} for node in graph["nodes"]],
            links=[
                {"source": str(a), "target": str(b), "length_km": km}
                for (a, b), km in lengths.items()
            ],
        )

    def traffic(self, load: float) -> TrafficModel:
        rates, mix = (
            (self.gbps, [1] * len(self.gbps)) if self.gbps else ((1, 2, 3, 4), (14, 3, 2, 1))
        )
        return TrafficModel(load * self.real_share_of_load, list(rates), mix=mix)

    def _modes(self) -> list[dict]:
        if not self.gbps:
            return [{"id": f"{width}", "gbps": width, "width": width} for width in (1, 2, 3, 4)]
        return [
            {
                "id": f"{name}-{slots}",
                "gbps": slots * per_slot,
                "width": slots + self.guard_slots,
                "reach_km": reach_km,
            }
            for name, (per_slot, reach_km) in _MODULATIONS.items()
            for slots in range(ceil(self.gbps[0] / per_slot), ceil(self.gbps[-1] / per_slot) + 1)
        ]


_DEEP_RMSA = 100, 1, range(25, 101), _TRUNCATED
_MASK_RSA = 80, 0, range(25, 51), 1
CASES = [
    Case("nsfnet", "nsfnet_deeprmsa_directed", *_DEEP_RMSA, 250, 0.0513, 194),
    Case("cost239", "cost239_deeprmsa_directed", *_DEEP_RMSA, 600, 0.0669, 505),
    Case("usnet", "usnet_gcnrnn_directed", *_DEEP_RMSA, 400, 0.0272, 403),
    Case("jpn48", "jpn48_undirected", *_MASK_RSA, 160, 0.0548, 199),
    Case("mask-nsfnet", "nsfnet_deeprmsa_undirected", *_MASK_RSA, 130, 0.0322, 119),
    Case("ptrnet-usnet", "usnet_ptrnet_undirected", 80, 0, None, 1, 330, 0.0346, 299),
]
