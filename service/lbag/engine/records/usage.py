"""How much of the network is in use."""

from lbag.engine.records.views import View
from lbag.engine.state import State


def describe_usage(state: State) -> View:
    network, document = state.network, state.network.document
    lightpaths = len(network.lightpaths)
    return {
        "revision": state.revision,
        "connections": len(state.connections),
        "lightpaths": lightpaths,
        "wavelengths": _usage(network.lit_channels, sum(b.channels for b in network.bundles)),
        "transmitters": _usage(
            lightpaths * network.ways, sum(node.transmitters for node in network.nodes)
        ),
        "receivers": _usage(
            lightpaths * network.ways, sum(node.receivers for node in network.nodes)
        ),
        "network": {
            "wavelengths": document.wavelengths,
            "unit_gbps": document.unit_gbps,
            "grid": document.grid and document.grid.model_dump(),
            "duplex": document.duplex,
            "modes": [mode.id for mode in document.modes or ()],
        },
    }


def _usage(used: int, total: int) -> View:
    return {"used": used, "total": total, "utilization": used / total if total else 0.0}
