"""SNDlib's native and XML formats. Neither has lengths, or says whether links are directed."""

import re
from collections import defaultdict
from collections.abc import Iterator

from lbag.errors import InvalidInput
from lbag.formats.networks.topology import Edge, ListedDemand, Site, Topology
from lbag.formats.parsing.limits import DEMAND_ROWS, check_list
from lbag.formats.parsing.records import Record
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import DemandUnit, Notes

_UNITS: dict[str, DemandUnit] = {"MBITPERSEC": "mbps", "GBITPERSEC": "gbps"}
_COLUMNS = {
    "NODES": ("id", "x", "y"),
    "LINKS": ("id", "source", "target"),
    "DEMANDS": ("id", "source", "target", "routingunit", "demandvalue", "maxpathlength"),
    "META": ("name", "value"),
    "ADMISSIBLE_PATHS": ("id",),
}
_DROPPED = "the links' capacity modules and costs are not read"


def read_native(text: str, notes: Notes) -> Topology:
    DEMAND_ROWS.check(text.count("\n"))
    sections = _sections(text)
    meta = {entry.text("name"): entry.text("value") for entry in sections["META"]}
    restricted = {entry.text("id") for entry in sections["ADMISSIBLE_PATHS"]}
    name = re.search(r"^# network (\S+)", text, re.MULTILINE)
    if sections["LINKS"]:
        notes.add(_DROPPED)
    return Topology(
        "SNDlib native",
        name[1] if name else "",
        sites=[_site(node, node) for node in sections["NODES"]],
        edges=list(map(_edge, sections["LINKS"])),
        demands=(
            _demand(entry, meta.get("unit", ""), entry.text("id") in restricted)
            for entry in sections["DEMANDS"]
        ),
    )


def read_xml(network: Record, notes: Notes) -> Topology:
    nodes, links = (network.child("networkstructure", part) for part in ("nodes", "links"))
    topology = Topology(
        "SNDlib XML",
        sites=[_site(node, node.child("coordinates")) for node in nodes.children("node")],
        edges=list(map(_edge, links.children("link"))),
        demands=(
            _demand(entry, network.child("meta").text("unit"), "admissiblepaths" in entry)
            for entry in network.child("demands").children("demand")
        ),
    )
    if kind := nodes.text("coordinatestype"):
        topology.coordinates = "degrees" if kind == "geographical" else "pixels"
    if topology.edges:
        notes.add(_DROPPED)
    return topology


def _site(node: Record, place: Record) -> Site:
    return Site(node.need("id"), node.where, x=place.number("x"), y=place.number("y"))


def _edge(link: Record) -> Edge:
    return Edge(link.need("source"), link.need("target"), link.where, id=link.text("id"))


def _demand(entry: Record, unit: str, has_paths: bool) -> ListedDemand:
    limited = entry.text("maxpathlength").upper() not in ("", "UNLIMITED")
    return ListedDemand(
        entry.need("source"),
        entry.need("target"),
        entry.where,
        entry.parse(entry.need("demandvalue"), "the demand"),
        _UNITS.get(unit.upper()),
        entry.text("id"),
        unmet=["admissible paths"] * has_paths + ["a limit on hops"] * limited,
    )


def _sections(text: str) -> dict[str, list[Record]]:
    sections: dict[str, list[Record]] = defaultdict(list)
    section, depth = "", 0
    for number, words in _lines(text):
        if depth == 0:
            section, *words = words
            if section not in _COLUMNS or words[:1] != ["("]:
                raise InvalidInput(f"line {number}", f"{quoted(section)} starts no SNDlib section")
            depth, words = 1, words[1:]
        values = [word for word in words if word not in "()="]
        if depth == 1 and values:
            fields = dict(zip(_COLUMNS[section], values, strict=False))
            sections[section].append(Record(fields, f"line {number}"))
            check_list(section.lower(), len(sections[section]))
        depth += words.count("(") - words.count(")")
    if depth:
        raise InvalidInput("", f"the parentheses of its section {section} do not match")
    return sections


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n"), 1):
        words = re.findall(r"[()=]|[^\s()=]+", line.partition("#")[0])
        if words and not words[0].startswith("?"):
            yield number, words
