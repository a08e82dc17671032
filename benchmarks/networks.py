"""Public topologies from TopoHub, equipped for the benchmarks."""

import lbag
from lbag import Equipment, NetworkDocument, Reading
from lbag.formats.networks.loading import read_network


def from_topohub(key: str, wavelengths: int, transceivers: int) -> NetworkDocument:
    equipment = Equipment(wavelengths=wavelengths, transceivers=transceivers)
    return read_network(f"topohub:{key}", equipment, Reading()).document


def flex_germany(transceivers: int) -> lbag.NetworkDocument:
    """Duplex, with the C band's 384 slots and three modes that trade rate against reach."""
    fields = from_topohub("sndlib/germany50", 384, transceivers).model_dump()
    modes = [
        {"id": "100G", "gbps": 100, "width": 3, "reach_km": 3000},
        {"id": "200G", "gbps": 200, "width": 4, "reach_km": 1000},
        {"id": "400G", "gbps": 400, "width": 6, "reach_km": 500},
    ]
    optical = {"duplex": True, "grid": {"kind": "flex"}, "unit_gbps": 1.25, "modes": modes}
    return lbag.NetworkDocument.model_validate(fields | optical)
