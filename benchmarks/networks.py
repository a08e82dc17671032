"""Public topologies from TopoHub, equipped for the benchmarks."""

from lbag import Equipment, NetworkDocument, Reading
from lbag.formats.networks.loading import read_network


def from_topohub(key: str, wavelengths: int, transceivers: int) -> NetworkDocument:
    equipment = Equipment(wavelengths=wavelengths, transceivers=transceivers)
    return read_network(f"topohub:{key}", equipment, Reading()).document
