"""Nodes and links as free-form fields, which is how graph formats and lists have them."""

import re
from typing import Any

from lbag.formats.networks.lengths import length_km
from lbag.formats.networks.topology import Edge, Site
from lbag.formats.parsing.records import Record, scalar_text
from lbag.formats.parsing.trees import parse_json
from lbag.formats.reading import Notes, Reading

# In pairs, and the least mistakable first: From and To can be dates.
_ENDS = """
    source:target  source:destination  src:dst  src:dest  src:tgt  sourcenode:targetnode
    sourcenode:destinationnode  srcnode:dstnode  srcnode:destnode  fromnode:tonode
    sourceid:targetid  sourceid:destinationid  sourcesite:targetsite  sourcesite:destinationsite
    fromsite:tosite  nodea:nodez  nodea:nodeb  sitea:sitez  sitea:siteb  aend:zend  aend:bend
    anode:znode  anode:bnode  asite:zsite  asite:bsite  enda:endb  enda:endz  node1:node2
    site1:site2  city1:city2  citya:cityb  nodei:nodej  ingress:egress  origin:sink
    origem:destino  origen:destino  origine:destinazione  quelle:ziel  from:to  von:nach
    start:end  a:z  a:b  u:v  i:j
"""
SOURCES, TARGETS = (
    tuple(dict.fromkeys(names))
    for names in zip(*(pair.split(":") for pair in _ENDS.split()), strict=True)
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
        record.key(*SOURCES),
        record.key(*TARGETS),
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
    return [text for text in map(scalar_text, values) if text not in ("", "_networkx_list_start")]


def given(**fields: object) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None and value != ""}
