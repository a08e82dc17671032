"""A network from any file, or by name."""

import json
import logging
import os
import sys
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lbag.errors import MissingExtra, needing_extra
from lbag.formats.networks.building import build
from lbag.formats.networks.duplex import as_duplex
from lbag.formats.networks.equipment import Equipment, equip, note_usual_defaults
from lbag.formats.networks.names import admit_undeclared, as_id
from lbag.formats.networks.readers import read_topology
from lbag.formats.parsing.files import TOPOHUB, Parsed, parse
from lbag.formats.parsing.limits import NETWORK_ROWS, check_list
from lbag.formats.parsing.text import blaming
from lbag.formats.reading import Notes, Progress, Reading, no_progress
from lbag.network.summary import parts_of
from lbag_client.models import NetworkDocument

_EQUIPMENT_FIELDS = {
    "wavelengths",
    "capacity",
    "unit_gbps",
    "grid",
    "max_reach_km",
    "duplex",
    "modes",
}

_LAST_PYTHON_OF_GNPY = (3, 12)  # As in the marker of the extra.

_log = logging.getLogger("lbag")


@dataclass(frozen=True)
class LoadedNetwork:
    document: NetworkDocument
    format: str = "a network document"
    notes: list[str] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    """Node ids, by the other names that the file has for them."""


def load_network(
    source: str | os.PathLike[str],
    *,
    equipment: Equipment | None = None,
    reading: Reading | None = None,
) -> NetworkDocument:
    """A built-in network such as `nsf`, `topohub:GROUP/NAME`, or a file in any known format.

    One warning lists the defaults taken. Others say what was renamed, dropped or doubtful.
    """
    loaded = read_network(os.fspath(source), equipment or Equipment(), reading or Reading())
    log_notes(os.fspath(source), loaded.notes)
    return loaded.document


def log_notes(source: str, notes: list[str]) -> None:
    for line in notes:
        _log.warning("%s: %s", source, line)


def read_network(
    source: str, equipment: Equipment, how: Reading, progress: Progress = no_progress
) -> LoadedNetwork:
    notes, for_gnpy = Notes(), None
    with blaming(source):
        parsed = parse(source, how, NETWORK_ROWS, notes)
        if _is_our_own(parsed):
            format, aliases = LoadedNetwork.format, dict[str, str]()
            document = _our_own(parsed, equipment, how, notes)
        else:
            topology = read_topology(parsed, how, notes)
            fields, aliases = build(topology, how, notes)
            named = source.removeprefix(TOPOHUB) if source.startswith(TOPOHUB) else topology.name
            fields["name"] = as_id(named) or as_id(Path(source).stem) or "network"
            equip(fields, equipment, how, notes)
            note_usual_defaults(fields, notes)
            format, document = topology.format, NetworkDocument.model_validate(fields)
            for_gnpy = Path(source) if topology.for_gnpy == "workbook" else topology.for_gnpy
        if equipment.makes_duplex:
            option = "--duplex" if equipment.duplex else "--gnpy-equipment"
            document = as_duplex(document, option, notes)
        if equipment.gnpy_equipment is not None:
            with _needing_gnpy():
                from lbag.formats.networks.gnpy_import.importing import with_gnpy_figures
            document = with_gnpy_figures(
                document, for_gnpy, aliases, equipment, how, notes, progress
            )
        elif for_gnpy:
            notes.add("optical parameters are not read; --gnpy-equipment reads them")
    if not document.links:
        notes.add("the network has no links")
    elif (parts := len(parts_of(document))) > 1:
        notes.add(f"the network is in {parts} parts, with no link between them")
    return LoadedNetwork(document, format, notes.lines(), aliases)


def _needing_gnpy() -> AbstractContextManager[None]:
    if sys.version_info[:2] > _LAST_PYTHON_OF_GNPY:
        raise MissingExtra(
            "gnpy needs Python 3.11 or 3.12; with one of those, "
            'run `pip install ".[gnpy]"` in a clone of lbag-pce, and then `lbag network convert`'
        )
    return needing_extra("gnpy")


def _is_our_own(parsed: Parsed) -> bool:
    """Node-link JSON has `nodes` and `links` too, but no equipment, or else a `graph`."""
    tree = parsed.tree
    if parsed.syntax not in ("json", "yaml") or not isinstance(tree, dict):
        return False
    first = nodes[0] if isinstance(nodes := tree.get("nodes"), list) and nodes else None
    equipped = tree.keys() & _EQUIPMENT_FIELDS or (
        isinstance(first, dict) and "transmitters" in first
    )
    return bool(equipped) and not tree.keys() & {"graph", "directed", "elements", "edges"}


def _our_own(parsed: Parsed, equipment: Equipment, how: Reading, notes: Notes) -> NetworkDocument:
    fields: dict[str, Any] = parsed.tree
    for name, items in fields.items():
        check_list(name, len(items) if isinstance(items, list) else 0)
    _add_missing_nodes(fields, how, notes)
    if (how.directed, how.coordinates, how.length_field, how.length_unit) != (None,) * 4:
        notes.add("a network document states its directions, coordinates and lengths itself")
    equip(fields, equipment, how, notes)
    if parsed.syntax == "yaml":  # Its scalars are all text.
        return NetworkDocument.model_validate(fields)
    return NetworkDocument.model_validate_json(json.dumps(_with_whole_numbers(fields)), strict=True)


def _with_whole_numbers(value: Any) -> Any:
    """JSON does not tell 8 from 8.0, and some programs write the latter."""
    if isinstance(value, dict):
        return {name: _with_whole_numbers(item) for name, item in value.items()}
    if isinstance(value, list):
        return list(map(_with_whole_numbers, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _add_missing_nodes(fields: dict[str, Any], how: Reading, notes: Notes) -> None:
    try:
        known = {node["id"] for node in fields["nodes"]}
        ends = {
            link[end]: f"links[{index}].{end}"
            for index, link in enumerate(fields["links"])
            for end in ("source", "target")
        }
    except (KeyError, TypeError):
        return  # Validation says what is wrong.
    for end, where in ends.items():
        if end not in known:
            admit_undeclared(str(end), where, how, notes)
            fields["nodes"].append({"id": end})
