"""How large a file may be. Each limit is checked before the work that it bounds is done."""

from typing import NamedTuple

from lbag.errors import InvalidInput
from lbag_client.wire.circuits import MAX_CIRCUITS
from lbag_client.wire.network import MAX_LINKS, MAX_MODES, MAX_NODES


class Limit(NamedTuple):
    most: int
    of: str
    why: str = ""

    def check(self, count: int) -> None:
        if count > self.most:
            why = f"; {self.why}" if self.why else ""
            raise InvalidInput("", f"it has more than the limit of {self.most:,} {self.of}{why}")


_LARGEST = f"a network has at most {MAX_NODES:,} nodes and {MAX_LINKS:,} links"

EDGES = Limit(2 * MAX_LINKS, "links, counting each direction", _LARGEST)
NETWORK_ROWS = Limit(EDGES.most + 1_000, "rows", _LARGEST)  # With room for titles and totals.
MODE_ENTRIES = Limit(MAX_MODES, "modes")
DEMANDS = Limit(1_000_000, "demands")
DEMAND_ROWS = Limit(500_000, "rows")
CIRCUIT_ROWS = Limit(MAX_CIRCUITS, "rows")
CELLS = Limit(5_000_000, "cells")
COLUMNS = Limit(256, "columns in a list")
VALUES = Limit(3_000_000, "values", _LARGEST)
YAML_VALUES = Limit(1_500_000, "keys and values", _LARGEST)
ELEMENTS = Limit(750_000, "elements", _LARGEST)

# OpenROADM has an entry for each part of a node, and GNPy one for each span and amplifier.
_NODE_ENTRIES = Limit(EDGES.most + MAX_NODES, "entries for nodes", _LARGEST)
_LINE_ENTRIES = Limit(4 * EDGES.most, "elements or connections", _LARGEST)
LISTS = {
    **dict.fromkeys(("link", "links", "edge", "edges"), EDGES),
    **dict.fromkeys(("node", "nodes"), _NODE_ENTRIES),
    **dict.fromkeys(("elements", "connections"), _LINE_ENTRIES),
}


_NODES = Limit(MAX_NODES, "nodes", _LARGEST)
_JOINED_PAIRS = Limit(MAX_LINKS, "links", _LARGEST)


class LinkCount:
    """Refuses a list of links as soon as it is sure not to fit, however its directions pair up."""

    def __init__(self) -> None:
        self._nodes: set[str] = set()
        self._pairs: set[tuple[str, str]] = set()

    def add(self, one: str, other: str) -> None:
        self._nodes.update((one, other))
        if one != other:
            self._pairs.add((one, other) if one < other else (other, one))
        _NODES.check(len(self._nodes))
        _JOINED_PAIRS.check(len(self._pairs))


def check_list(name: str, length: int) -> None:
    if name in LISTS:
        LISTS[name].check(length)
