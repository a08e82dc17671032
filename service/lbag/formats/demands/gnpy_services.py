"""What a GNPy service asks for beyond its bandwidth, as constraints on a connection."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isclose

from lbag.formats.networks.readers.gnpy import (
    DISJOINTNESS,
    OPTICAL_SETTINGS,
    ROUTE,
    site_name,
)
from lbag.formats.networks.topology import GnpyService, ListedDemand
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import Notes
from lbag_client.models import ModeSpec, NetworkDocument
from lbag_client.wire.spectrum import SLOT_GHZ


def constrained(
    demands: Sequence[ListedDemand],
    network: NetworkDocument,
    node_ids: Mapping[str, str],
    notes: Notes,
) -> list[ListedDemand]:
    """Each with its `constraints` and `diversity`, and with only the rest left `unmet`.

    `disjoint_from` has the ids of demands. If one names another, each is in the other's list.
    """
    partners: dict[str, dict[str, None]] = defaultdict(dict)
    for demand in demands:
        for other in demand.gnpy.disjoint_from if demand.gnpy else ():
            partners[demand.id][other] = partners[other][demand.id] = None
    ids, result = {demand.id for demand in demands} - {""}, []
    for demand in demands:
        if service := demand.gnpy:
            unmet = [x for x in demand.unmet if x not in (DISJOINTNESS, OPTICAL_SETTINGS, ROUTE)]
            unmet += service.others
            others = [id for id in partners[demand.id] if id != demand.id]
            if not ids.issuperset(others):
                unmet.append("disjointness from a service that is not in the file")
            if {"node", "srlg"} <= service.disjointness:
                unmet.append("SRLG disjointness, where node disjointness is asked for too")
            lists = {
                "modes": _modes(service, network, unmet),
                **_route(service, demand, node_ids, unmet, notes),
                "disjoint_from": [id for id in others if id in ids],
            }
            diversity = next((d for d in ("node", "srlg") if d in service.disjointness), None)
            demand = replace(
                demand,
                unmet=list(dict.fromkeys(unmet)),
                constraints={name: items for name, items in lists.items() if items},
                diversity=diversity if lists["disjoint_from"] else None,
            )
        result.append(demand)
    return result


def _modes(service: GnpyService, network: NetworkDocument, unmet: list[str]) -> list[str]:
    """With no mode named, any of the transceiver's will do."""

    def is_asked_for(mode: ModeSpec) -> bool:
        if service.mode:
            return mode.id == f"{service.transceiver}/{service.mode}"
        return mode.id.startswith(f"{service.transceiver}/")

    modes = list(filter(is_asked_for, network.modes or ()))
    if not modes and (service.transceiver or service.mode):
        name = quoted(f"{service.transceiver}/{service.mode or '*'}")
        unmet.append(f"the transceiver {name}, which is not among the network's modes")
    if (ghz := service.spacing_ghz) is not None:
        slot_ghz = network.grid.spacing_ghz if network.grid else SLOT_GHZ
        if not modes or not all(isclose(mode.width * slot_ghz, ghz) for mode in modes):
            unmet.append("a spacing other than the mode's own width")
    return [mode.id for mode in modes]


def _route(
    service: GnpyService,
    demand: ListedDemand,
    node_ids: Mapping[str, str],
    unmet: list[str],
    notes: Notes,
) -> dict[str, list[str]]:
    def node(name: str) -> str | None:
        return node_ids.get(name) or node_ids.get(site_name(name))

    def nodes(names: Sequence[str]) -> list[str]:
        if not all(map(node, names)):
            unmet.append("route objects that name no ROADM of the network")
        return list(dict.fromkeys(filter(None, map(node, names))))

    ends = node(demand.source), node(demand.destination)
    included = [id for id in nodes(service.included) if id not in ends]
    if included and service.is_loose:
        notes.assume("a loose hop has to be passed, like a strict one")
    return {"include_nodes": included, "exclude_nodes": nodes(service.excluded)}
