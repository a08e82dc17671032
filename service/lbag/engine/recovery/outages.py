"""What an outage names."""

from collections.abc import Iterable, Sequence

from lbag.errors import InvalidInput, did_you_mean
from lbag.network.equipment import Link, Node
from lbag.network.network import Network, near_names


def elements_named(
    network: Network, links: Sequence[str], nodes: Sequence[str], srlgs: Sequence[str]
) -> list[Link | Node]:
    """Each once: the links, with those of the SRLGs, and then the nodes."""
    for field, kind, ids, known in (
        ("links", "link", links, network.links),
        ("srlgs", "SRLG", srlgs, network.links_in),
    ):
        if isinstance(ids, str):
            raise InvalidInput(field, f"must be a list of ids, such as [{ids!r}]")
        for id in (id for id in ids if id not in known):
            hint = did_you_mean(near_names(str(id), list(known)))
            raise InvalidInput(field, f"there is no {kind} {id!r}{hint}")
    named: list[Link | Node] = [network.links[id] for id in links]
    named += [link for group in srlgs for link in network.links_in[group]]
    named += [network.node(id, "nodes") for id in nodes]
    return list(dict.fromkeys(named))


def ids_by_kind(elements: Iterable[Link | Node]) -> dict[str, list[str]]:
    ids: dict[str, list[str]] = {"links": [], "nodes": []}
    for element in elements:
        ids["links" if isinstance(element, Link) else "nodes"].append(element.id)
    return ids
