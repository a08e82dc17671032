"""Public topologies from TopoHub, equipped for the benchmarks."""

import topohub

from lbag import NetworkDocument


def from_topohub(key: str, wavelengths: int, transceivers: int) -> NetworkDocument:
    graph = topohub.get(key)
    equipment = {"transmitters": transceivers, "receivers": transceivers}
    return NetworkDocument.model_validate(
        {
            "name": key,
            "wavelengths": wavelengths,
            "capacity": 16,
            "nodes": [{"id": str(node["id"]), **equipment} for node in graph["nodes"]],
            "links": [
                {"source": str(e["source"]), "target": str(e["target"]), "length_km": e["dist"]}
                for e in graph["edges"]
            ],
        }
    )
