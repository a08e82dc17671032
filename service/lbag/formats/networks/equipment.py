"""Equipment that the user gives, put onto a network, and the defaults for what is still missing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lbag.errors import InvalidInput, UnknownNode
from lbag.formats.reading import Notes
from lbag.network.network import near_names

# The paper's NSF network has these.
_WAVELENGTHS, _CAPACITY, _TRANSCEIVERS = 16, 16, 24


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """What is None stays as the network has it."""

    wavelengths: int | None = None
    transceivers: int | None = None
    fibers: int | None = None
    capacity: int | None = None
    unit_gbps: float | None = None
    conversion: str | None = None
    """`none`, `full` or `limited:RANGE`."""
    converters: Sequence[str] = ()
    """The only nodes that get `conversion`. If there are none, all do."""


def equip(document: dict[str, Any], given: Equipment, notes: Notes) -> None:
    nodes, links = _objects(document, "nodes"), _objects(document, "links")
    for holders, field, value in (
        ([document], "wavelengths", given.wavelengths),
        ([document], "capacity", given.capacity),
        ([document], "unit_gbps", given.unit_gbps),
        (nodes, "transmitters", given.transceivers),
        (nodes, "receivers", given.transceivers),
        (links, "fibers", given.fibers),
    ):
        for holder in holders if value is not None else ():
            holder[field] = value
    _place_converters(nodes, given)
    for holders, field, default, remark in (
        ([document], "wavelengths", _WAVELENGTHS, "wavelengths a fiber (--wavelengths)"),
        ([document], "capacity", _CAPACITY, "units a wavelength (--capacity)"),
        (nodes, "transmitters", _TRANSCEIVERS, "transceiver pairs a node (--transceivers)"),
        (nodes, "receivers", _TRANSCEIVERS, "transceiver pairs a node (--transceivers)"),
    ):
        for holder in holders:
            if field not in holder:
                holder[field] = default
                notes.assume(f"{default} {remark}")


def note_usual_defaults(document: dict[str, Any], notes: Notes) -> None:
    """Those of the network document itself, which the author of another format has not chosen."""
    for holders, field, remark in (
        ([document], "unit_gbps", "a unit is OC-3 (--unit-gbps)"),
        (document["links"], "fibers", "1 fiber each way (--fibers)"),
        (document["nodes"], "conversion", "no wavelength conversion (--conversion)"),
    ):
        if any(field not in holder for holder in holders):
            notes.assume(remark)


def _objects(document: dict[str, Any], field: str) -> list[dict[str, Any]]:
    """Whatever else is there is left for validation to refuse."""
    items = document.get(field)
    return [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []


def _place_converters(nodes: list[dict[str, Any]], given: Equipment) -> None:
    if given.conversion is None:
        if given.converters:
            raise InvalidInput("--converter", "say what kind with --conversion")
        return
    match = re.fullmatch(r"(none|full)|limited:([0-9]{1,4})", given.conversion)
    if not match:
        raise InvalidInput(
            "--conversion", f"{given.conversion!r} is not none, full or limited:RANGE"
        )
    conversion = {"kind": match[1]} if match[1] else {"kind": "limited", "range": int(match[2])}
    ids = [str(node.get("id")) for node in nodes]
    for name in given.converters:
        if name not in ids:
            raise UnknownNode("--converter", name, near_names(name, ids))
    for node, id in zip(nodes, ids, strict=True):
        node["conversion"] = conversion if not given.converters or id in given.converters else {}
