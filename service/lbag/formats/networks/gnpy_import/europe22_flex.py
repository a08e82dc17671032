"""Writes the built-in network `europe22-flex`. `make europe22-flex` runs it."""

import json
import sys
from pathlib import Path

from lbag.formats.networks.equipment import Equipment
from lbag.formats.networks.loading import read_network
from lbag.formats.reading import Reading


def as_text() -> str:
    """JSON, with a line for each mode, node and link."""
    equipment = Equipment(gnpy_equipment="default", modes="openroadm/*,openzr/*")
    document = read_network("europe22", equipment, Reading()).document
    fields = document.model_dump(exclude_defaults=True) | {"name": "europe22-flex"}
    return "{\n" + ",\n".join(f'  "{name}": {_text(v)}' for name, v in fields.items()) + "\n}\n"


def _text(value: object) -> str:
    if isinstance(value, list):
        return "[\n" + ",\n".join(f"    {json.dumps(item)}" for item in value) + "\n  ]"
    return json.dumps(value)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(as_text())
