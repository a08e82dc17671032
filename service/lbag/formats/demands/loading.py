"""Demands from any file, matched to a network and sized in its units."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil

from lbag.engine.parts import splits_of
from lbag.errors import InvalidInput, UnknownNode
from lbag.formats.demands import gnpy_services, lists
from lbag.formats.demands.demand import Demand
from lbag.formats.demands.opposites import without_opposites
from lbag.formats.networks.loading import LoadedNetwork
from lbag.formats.networks.names import as_id, node_ids
from lbag.formats.networks.readers import gnpy, read_topology
from lbag.formats.networks.topology import ListedDemand
from lbag.formats.parsing.files import Parsed, parse
from lbag.formats.parsing.limits import DEMAND_ROWS
from lbag.formats.parsing.numbers import NumberStyle
from lbag.formats.parsing.records import Record
from lbag.formats.parsing.tables import table_of_objects
from lbag.formats.parsing.text import blaming, quoted, tidy
from lbag.formats.reading import DemandReading, Notes, Reading, settle
from lbag.formats.tables.kinds import Search
from lbag.formats.tables.words import BITS_IN
from lbag.network.network import near_names
from lbag.network.rates import exact_units, gbps_of
from lbag_client.models import NetworkDocument

_MAX_UNITS = 10**15


def read_demands(
    source: str,
    network: LoadedNetwork,
    how: Reading,
    choices: DemandReading,
    as_shares: bool = False,
    with_constraints: bool = False,
) -> tuple[list[Demand], list[str]]:
    """With what the user should be told. As shares of traffic, their sizes do not matter.

    Unless the caller is going to use their constraints, those are reported as not honored.
    """
    notes, document = Notes(), network.document
    ids = [node.id for node in document.nodes]
    recased = _in_other_cases(ids)
    own = recased | {tidy(id): id for id in ids} | {id: id for id in ids}
    demands: list[Demand] = []
    with blaming(source):
        names = network.aliases | own
        search = Search(lists.DEMANDS, how, notes, names, ids, unit_is_given=bool(choices.unit))
        found = list(_listed(parse(source, how, DEMAND_ROWS, notes), search))
        known = _naming(found, own, network.aliases, notes)
        for name in sorted(recased.keys() & {n for d in found for n in (d.source, d.destination)}):
            notes.add("names matched in another case", name)
        if with_constraints:
            found = gnpy_services.constrained(found, document, known, notes)
        for listed in found:
            for what in listed.unmet:
                notes.add(f"not honored: {what}", listed.id or listed.where)
            if listed.amount < 0:
                raise InvalidInput(listed.where, f"the bandwidth {listed.amount:g} is negative")
            if not listed.amount:
                notes.add("demands for nothing, dropped", listed.where)
            elif matched := _matched(listed, known, choices, notes):
                demands.append(_sized(matched, document, choices, Notes() if as_shares else notes))
        _check_ids(demands)
        if not demands:
            raise InvalidInput("", "; ".join(["it has no demands", *notes.lines()]))
    if document.duplex:
        return demands if as_shares else without_opposites(demands, notes), notes.lines()
    ways = {(demand.source, demand.destination) for demand in demands}
    if not any(d.bidirectional or (d.destination, d.source) in ways for d in demands):
        notes.assume("each demand goes one way, though none has its reverse (--both-ways)")
    return demands, notes.lines()


def _in_other_cases(ids: list[str]) -> dict[str, str]:
    uses = Counter(id.casefold() for id in ids)
    return {
        other: id
        for id in ids
        for other in (id.upper(), id.lower(), id.title())
        if uses[id.casefold()] == 1 and other != id
    }


def _naming(
    demands: list[ListedDemand], own: dict[str, str], aliases: dict[str, str], notes: Notes
) -> dict[str, str]:
    """Where the network's file numbers its nodes and labels them with numbers too, never both."""
    names = {name for demand in demands for name in (demand.source, demand.destination)}
    if all(own.get(name, aliases[name]) == aliases[name] for name in names & aliases.keys()):
        return aliases | own
    by_alias = not names <= own.keys() and names <= aliases.keys()
    notes.add(
        f"nodes are matched by {'the ids in the network file' if by_alias else 'their names'}"
    )
    return aliases if by_alias else own


def _listed(parsed: Parsed, search: Search) -> Iterable[ListedDemand]:
    if parsed.syntax == "tables":
        return lists.read(parsed.tables, search)
    if parsed.syntax in ("json", "yaml"):
        tree = {"demands": parsed.tree} if isinstance(parsed.tree, list) else parsed.tree
        root = Record(tree, style=NumberStyle.asked(search.how.decimal))
        if "demands" in root and "pathrequest" not in root:
            DEMAND_ROWS.check(len(root.values("demands")))
            return lists.read([table_of_objects(root.children("demands"))], search)
        if inside := root.unwrapped(lambda record: "pathrequest" in record):
            services = settle(inside, doubt="the services may be under", advice="keep only one")
            return gnpy.read_services(services, search.notes)
    return _of_a_network(parsed, search.node_order, search.nodes, search.how, search.notes)


def _of_a_network(
    parsed: Parsed, ids: Sequence[str], known: Collection[str], how: Reading, notes: Notes
) -> Iterator[ListedDemand]:
    """Such a file's demands refer to its own nodes, which are named as for the network."""
    topology = read_topology(parsed, how, Notes())
    names = node_ids(topology.sites, Notes())
    if not any(name in known for name in names.values()):
        is_numbered = all(re.fullmatch(r"(Node ?)?[0-9]+", name) for name in names.values())
        if is_numbered and len(names) == len(ids):
            notes.add("its nodes are only numbered, so they are matched in the network's order")
            names = dict(zip(names, ids, strict=True))
        elif all(key in known for key in names):
            names = {}
    for remark in topology.demand_notes:
        notes.add(remark)
    for demand in topology.demands:
        source, destination = (names.get(end, end) for end in (demand.source, demand.destination))
        yield replace(demand, source=source, destination=destination)


def _matched(
    demand: ListedDemand, known: dict[str, str], choices: DemandReading, notes: Notes
) -> ListedDemand | None:
    ends = []
    for name in (demand.source, demand.destination):
        if id := known.get(name) or known.get(gnpy.site_name(name)):
            ends.append(id)
        elif choices.skip_unknown_nodes:
            notes.add("demands dropped, for a node that the network does not have", demand.where)
            return None
        else:
            near = near_names(name[:200], list(dict.fromkeys(known.values())))
            unknown = UnknownNode(demand.where, name[:200], near)
            raise InvalidInput("", f"{unknown} (--skip-unknown-nodes drops such demands)")
    if ends[0] == ends[1]:
        notes.add("demands from a node to itself, dropped", demand.where)
        return None
    return replace(demand, source=ends[0], destination=ends[1])


def _sized(
    demand: ListedDemand, network: NetworkDocument, choices: DemandReading, notes: Notes
) -> Demand:
    unit, units = demand.unit or choices.unit, Fraction(f"{demand.amount:.15g}")
    gbps = None
    if unit is None:
        notes.assume("amounts are in grooming units (--demand-unit)")
    elif unit == "wavelengths":
        units *= network.capacity
    elif unit in BITS_IN:
        gbps = units * BITS_IN[unit] / BITS_IN["gbps"]
        units = exact_units(gbps, network.unit_gbps)
    elif each := gbps_of(unit):
        gbps = units * each
        units *= exact_units(each, network.unit_gbps)
    if units > _MAX_UNITS:
        raise InvalidInput(demand.where, f"the bandwidth {demand.amount:g} is too large")
    bandwidth, name = ceil(units), demand.id or demand.where
    rate = _rate_for_modes(gbps, units, network) if gbps else None
    if rate:
        bandwidth = splits_of(network, rate)[0].bandwidth
    if bandwidth > units:
        notes.add("demands rounded up to whole units", name)
    if bandwidth > network.capacity:
        notes.add(f"demands split, being more than a wavelength of {network.capacity} units", name)
    return Demand(
        as_id(demand.id) or None,
        demand.source,
        demand.destination,
        bandwidth,
        demand.bidirectional or choices.both_ways,
        -(-bandwidth // network.capacity),
        demand.unmet,
        float(units),
        demand.where,
        rate,
        demand.constraints,
        demand.diversity,
    )


def _rate_for_modes(gbps: Fraction, units: Fraction, network: NetworkDocument) -> str | None:
    """None where only the units are exact, as for two ODU3s, which take fewer than their sum."""
    rate = f"{float(gbps):.9f}".rstrip("0").rstrip(".") + "G"
    is_exact = gbps_of(rate) == gbps and exact_units(gbps, network.unit_gbps) == units
    return rate if network.modes and is_exact else None


def _check_ids(demands: list[Demand]) -> None:
    seen: dict[str, Demand] = {}
    for demand in demands:
        if demand.id and (first := seen.setdefault(demand.id, demand)) is not demand:
            raise InvalidInput(demand.where, f"{first.where} has the id {quoted(demand.id)} too")
