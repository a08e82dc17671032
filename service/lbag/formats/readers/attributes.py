"""Nodes and links as free-form fields, which is how graph formats and lists have them."""

import re
from typing import Any

from lbag.formats.lengths import length_km
from lbag.formats.reading import Notes, Reading
from lbag.formats.records import Record, scalar_text
from lbag.formats.topology import Edge, Site
from lbag.formats.trees import parse_json

SOURCES = (
    *("source", "src", "from", "origin", "sourcenode", "srcnode", "fromnode", "sourceid"),
    *("sourcesite", "fromsite", "nodea", "sitea", "aend", "anode", "asite", "enda", "node1"),
    *("site1", "city1", "citya", "ingress", "start", "origem", "origen", "origine", "quelle"),
    *("von", "a", "u"),
)
TARGETS = (
    *("target", "destination", "dst", "dest", "to", "targetnode", "destinationnode", "dstnode"),
    *("destnode", "tonode", "targetid", "destinationid", "targetsite", "destinationsite", "tosite"),
    *("nodez", "nodeb", "sitez", "siteb", "zend", "bend", "znode", "bnode", "zsite", "bsite"),
    *("endb", "endz", "node2", "site2", "city2", "cityb", "egress", "end", "sink", "tgt"),
    *("destino", "destinazione", "ziel", "nach", "z", "b", "v"),
)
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
    )
    return site


def edge_of(record: Record, how: Reading, notes: Notes) -> Edge:
    for dropped in ("slots", "capacity", "wavelengths"):
        if dropped in record:
            notes.add(f"the links' {dropped!r} is not read; --wavelengths and --capacity set all")
    reserved = _items(record, "reservedwavelengths")
    return Edge(
        record.need(*SOURCES),
        record.need(*TARGETS),
        record.where,
        length_km(record, how, notes),
        id=record.text("link", "linkid", "id"),
        srlgs=_items(record, "srlgs") or _items(record, "srlg"),
        directed=record.flag("directed"),
        equipment=given(
            fibers=record.count("fibers", "fibres", "fiberpairs"),
            bidirectional=record.flag("bidirectional"),
            reserved_wavelengths=[record.parse(n, "the wavelength") for n in reserved] or None,
        ),
    )


def nested(record: Record, name: str) -> Any:
    """A structure, which a format with only scalars holds as JSON text."""
    value = next(iter(record.values(name)), None)
    return parse_json(value) if isinstance(value, str) and value.startswith(("{", "[")) else value


def _items(record: Record, name: str) -> list[str]:
    values = record.values(name)
    if (
        len(values) == 1
        and isinstance(values[0], str)
        and not isinstance(record.fields[name], list)
    ):
        inner = nested(record, name)
        values = inner if isinstance(inner, list) else re.split("[;,|]", values[0])
    return list(filter(None, map(scalar_text, values)))


def given(**fields: object) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None and value != ""}
