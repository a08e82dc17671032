"""From what a file says to a network document, short of its equipment."""

from collections import Counter
from dataclasses import replace
from typing import Any

from pydantic import BaseModel, ValidationError

from lbag.errors import InvalidInput
from lbag.formats.networks.directions import links_of
from lbag.formats.networks.names import admit_undeclared, as_id, node_ids
from lbag.formats.networks.topology import Edge, Site, Topology
from lbag.formats.parsing.limits import LinkCount
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import Notes, Reading
from lbag_client.models import LinkSpec, NodeSpec
from lbag_client.wire.network import MAX_LINKS, MAX_NODES


def build(topology: Topology, how: Reading, notes: Notes) -> tuple[dict[str, Any], dict[str, str]]:
    """The document, and each node's id by the other names that the file has for it."""
    sites = _with_undeclared(topology, how, notes)
    if len(sites) > MAX_NODES or len(topology.edges) > 2 * MAX_LINKS:
        raise InvalidInput(
            "",
            f"it has {len(sites):,} nodes and {len(topology.edges):,} links, "
            f"and the limits are {MAX_NODES:,} and {MAX_LINKS:,}",
        )
    ids = node_ids(sites, notes)
    edges, count = [], LinkCount()
    for edge in topology.edges:
        count.add(edge.source, edge.target)
        if edge.source == edge.target:
            notes.add("links from a node to itself, dropped", ids[edge.source])
        else:
            edges.append(replace(edge, source=ids[edge.source], target=ids[edge.target]))
    if not edges:
        raise InvalidInput("", f"read as {topology.format}, it has {len(sites)} nodes and no links")
    if how.length_field and all(edge.length_km is None for edge in edges):
        raise InvalidInput("--length-field", f"no link has a {quoted(how.length_field)}")
    links = links_of(edges, topology.directed, how.directed, notes)
    if len(links) > MAX_LINKS:
        raise InvalidInput("", f"it has {len(links):,} links, and the limit is {MAX_LINKS:,}")
    places = _places(sites, topology, how, notes)
    for key in (key for key in ids if places and key not in places):
        notes.add("nodes with no coordinates", ids[key])
    _note_lengths(links, {ids[key] for key in places}, notes)
    nodes = [{"id": ids[s.key], **places.get(s.key, {}), **s.equipment} for s in sites]
    fields = _link_fields(links, notes)
    for site, node in zip(sites, nodes, strict=True):
        _check(NodeSpec, {"transmitters": 0, "receivers": 0} | node, site.where)
    for link, its_fields in zip(links, fields, strict=True):
        _check(LinkSpec, its_fields, link.where)
    return {**topology.equipment, "nodes": nodes, "links": fields}, aliases_of(sites, ids)


def _check(model: type[BaseModel], fields: dict[str, Any], where: str) -> None:
    """The whole document is validated too, but by then a fault's place in the file is lost."""
    try:
        model.model_validate(fields)
    except ValidationError as error:
        value = quoted(error.errors()[0]["input"])
        raise InvalidInput(
            where, f"{InvalidInput.from_validation(error)}, and is {value}"
        ) from None


def aliases_of(sites: list[Site], ids: dict[str, str]) -> dict[str, str]:
    claims = {(alias, ids[site.key]) for site in sites for alias in (site.key, *site.aliases)}
    uses = Counter(alias for alias, _ in claims)
    return {alias: id for alias, id in claims if alias and uses[alias] == 1}


def _with_undeclared(topology: Topology, how: Reading, notes: Notes) -> list[Site]:
    sites, keys = list(topology.sites), {site.key for site in topology.sites}
    for edge in topology.edges:
        for end in (edge.source, edge.target):
            if end in keys:
                continue
            admit_undeclared(end, edge.where, how, notes)
            sites.append(Site(end, edge.where))
            keys.add(end)
    return sites


def _places(
    sites: list[Site], topology: Topology, how: Reading, notes: Notes
) -> dict[str, dict[str, float]]:
    """Latitudes and longitudes by key, if that is what the coordinates are."""
    points = [(site, site.x, site.y) for site in sites if site.x is not None and site.y is not None]
    if not points:
        return {}
    off_the_globe = next((p for p in points if abs(p[1]) > 180 or abs(p[2]) > 90), None)
    kind = how.coordinates or topology.coordinates
    if off_the_globe:
        site, x, y = off_the_globe
        if how.coordinates == "degrees":
            raise InvalidInput(site.where, f"longitude {x:g}, latitude {y:g} is not on the globe")
        why = f"{quoted(site.name or site.key)} is at {x:g}, {y:g}"
    elif kind == "pixels":
        why = "as stated"
    elif not how.coordinates and len({point[1:] for point in points}) == 1 < len(points):
        why = "all are the same"
    elif not kind and all(x.is_integer() and y.is_integer() for _, x, y in points):
        why = "all are whole numbers; --coordinates degrees overrides that"
    else:
        if not kind:
            notes.assume("x and y are degrees (--coordinates)")
        return {site.key: {"latitude": y, "longitude": x} for site, x, y in points}
    notes.add(f"the coordinates are dropped as pixels, which give no kilometers ({why})")
    return {}


def _note_lengths(links: list[Edge], placed: set[str], notes: Notes) -> None:
    for link in links:
        if link.length_km is None:
            name = f"{link.source} to {link.target}"
            if link.source in placed and link.target in placed:
                notes.add("links with no length, which get the great-circle distance", name)
            else:
                notes.add("links of unknown length, so that whatever needs it is refused", name)


def _link_fields(links: list[Edge], notes: Notes) -> list[dict[str, Any]]:
    uses = Counter(as_id(link.id) for link in links)
    fields = []
    for link in links:
        id = as_id(link.id) if uses[as_id(link.id)] == 1 else ""
        if link.id and id != link.id:
            notes.add("link ids that repeat or do not fit, replaced", link.id[:60])
        fields.append(
            link.equipment
            | link.qualities
            | link.interface_ids
            | {
                "id": id or None,
                "source": link.source,
                "target": link.target,
                "length_km": link.length_km,
                "bidirectional": not link.directed,
                "srlgs": list(filter(None, map(as_id, link.srlgs))),
            }
        )
    return fields
