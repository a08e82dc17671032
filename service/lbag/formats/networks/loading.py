"""A network from any file, or by name."""

import json
import logging
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lbag.formats.networks.building import build
from lbag.formats.networks.duplex import as_duplex
from lbag.formats.networks.equipment import Equipment, equip, note_usual_defaults
from lbag.formats.networks.names import admit_undeclared, as_id
from lbag.formats.networks.readers import read_topology
from lbag.formats.parsing.files import TOPOHUB, Parsed, parse
from lbag.formats.parsing.limits import NETWORK_ROWS, check_list
from lbag.formats.parsing.text import blaming
from lbag.formats.reading import Notes, Reading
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
    """A built-in network (`nsf`, `europe22`), `topohub:GROUP/NAME`, or a file in any known format.

    One warning lists the defaults taken. Others say what was renamed, dropped or doubtful.
    """
    loaded = read_network(os.fspath(source), equipment or Equipment(), reading or Reading())
    for line in loaded.notes:
        _log.warning("%s: %s", source, line)
    return loaded.document


def read_network(source: str, equipment: Equipment, how: Reading) -> LoadedNetwork:
    notes = Notes()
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
        if equipment.duplex:
            document = as_duplex(document, notes)
    if not document.links:
        notes.add("the network has no links")
    elif (parts := len(parts_of(document))) > 1:
        notes.add(f"the network is in {parts} parts, with no link between them")
    return LoadedNetwork(document, format, notes.lines(), aliases)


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
