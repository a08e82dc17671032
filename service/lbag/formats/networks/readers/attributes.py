"""Nodes and links as free-form fields, which is how graph formats and lists have them."""

import re
from functools import lru_cache
from typing import Any

from lbag.formats.networks.topology import Edge, Site
from lbag.formats.parsing.records import Record, scalar_text
from lbag.formats.parsing.trees import parse_json
from lbag.formats.reading import Notes
from lbag.formats.tables.ends import named_pairs
from lbag.formats.tables.kinds import Entry

LATITUDES = ("latitude", "lat")
LONGITUDES = ("longitude", "lon", "lng", "long")


def site_of(record: Record, key: str) -> Site:
    site = Site(key, record.where, record.text("label", "name", "city"))
    position = record.values("pos")
    if record.value(*LATITUDES, *LONGITUDES) is not None:
        site.x, site.y = record.number(*LONGITUDES), record.number(*LATITUDES)
    elif len(position) == 2:
        site.x, site.y = (record.parse(value, "pos") for value in position)
    else:
        holder = record.child("graphics") if "graphics" in record else record
        site.x, site.y = holder.number("x"), holder.number("y")
    site.equipment = given(
        transmitters=record.count("transmitters", "transceivers"),
        receivers=record.count("receivers", "transceivers"),
        conversion=nested(record, "conversion"),
        router_id=record.text("routerid"),
    )
    return site


def edge_of(record: Record, length_km: float | None, notes: Notes) -> Edge:
    source, target = _end_fields(tuple(record.fields))
    for dropped in ("slots", "capacity", "wavelengths"):
        if dropped in record:
            notes.add(f"the links' {dropped!r} is not read; --wavelengths and --capacity set all")
    reserved = _items(record, "reservedwavelengths")
    return Edge(
        record.key(source),
        record.key(target),
        record.where,
        length_km,
        id=record.text("link", "linkid", "id"),
        srlgs=_items(record, "srlgs") or _items(record, "srlg"),
        directed=record.flag("directed"),
        equipment=given(
            fibers=record.count("fibers", "fibres", "fiberpairs"),
            bidirectional=record.flag("bidirectional"),
            reserved_wavelengths=[record.parse(n, "the wavelength") for n in reserved] or None,
        ),
        qualities=given(
            quality=_figures(record, "quality"), reverse_quality=_figures(record, "reversequality")
        ),
        interface_ids=given(
            source_interface_id=record.count("sourceinterfaceid"),
            target_interface_id=record.count("targetinterfaceid"),
        ),
    )


@lru_cache(maxsize=256)
def _end_fields(names: tuple[str, ...]) -> tuple[str, str]:
    pairs = [(names[pair.source], names[pair.target]) for pair in named_pairs(names)]
    return pairs[0] if pairs and ("source", "target") not in pairs else ("source", "target")


def nested(record: Record, name: str) -> Any:
    """A structure, which a format with only scalars holds as JSON text."""
    return _structure(next(iter(record.values(name)), None))


def _figures(record: Record, name: str) -> Any:
    """Other programs have a `quality` too, which means something else."""
    found = nested(record, name) if "gsnr_db" in str(record.fields.get(name)) else None
    return found if isinstance(found, dict) else None


def _structure(value: object) -> Any:
    return parse_json(value) if isinstance(value, str) and value.startswith(("{", "[")) else value


def _items(record: Record, name: str) -> list[str]:
    """A list, or text that holds one. A table's cells are always text."""
    items: list[object] = []
    is_a_list = isinstance(record.fields.get(name), list) and not isinstance(record, Entry)
    for value in record.values(name):
        if is_a_list or not isinstance(value, str):
            items.append(value)
        else:
            items += (
                inner if isinstance(inner := _structure(value), list) else re.split("[;,|]", value)
            )
    texts = dict.fromkeys(map(scalar_text, items))
    return [text for text in texts if text not in ("", "_networkx_list_start")]


def given(**fields: object) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None and value != ""}
