"""Ids for what a file names badly, twice, or not at all."""

from collections import Counter
from collections.abc import Sequence

from lbag.errors import InvalidInput
from lbag.formats.networks.topology import Site
from lbag.formats.parsing.text import quoted, tidy
from lbag.formats.reading import Notes, Reading
from lbag_client.wire.base import MAX_ID_LENGTH

_ROOM_FOR_A_SUFFIX = 40


def as_id(name: str) -> str:
    """Empty if nothing of the name can be kept."""
    name = tidy(name)[:MAX_ID_LENGTH].strip()
    return "" if name in (".", "..") else name


def node_ids(sites: Sequence[Site], notes: Notes) -> dict[str, str]:
    """By key. A name that only one site has is always its id."""
    # The Topology Zoo labels its nameless junctions "None".
    names = [as_id("" if site.name == "None" else site.name) for site in sites]
    wanted = [name or as_id(site.key) or "node" for name, site in zip(names, sites, strict=True)]
    uses, some_are_named = Counter(wanted), any(names)
    taken = {name for name, count in uses.items() if count == 1}
    ids: dict[str, str] = {}
    for position, (site, name, id) in enumerate(zip(sites, names, wanted, strict=True)):
        if site.key in ids:
            raise InvalidInput(site.where, f"the node {quoted(site.key)} is declared twice")
        if uses[id] > 1:
            stem = id[: MAX_ID_LENGTH - _ROOM_FOR_A_SUFFIX]
            id = f"{stem} ({site.key[:20]})"
            while id in taken:
                id = f"{stem} ({site.key[:20]}, {(position := position + 1)})"
            taken.add(id)
            notes.add("nodes renamed, because their names repeat", id)
        elif not name and some_are_named:
            notes.add("nodes with no name, called by their ids", id)
        elif id != (site.name if name else site.key):
            notes.add("nodes renamed to fit an id", id)
        ids[site.key] = id
    return ids


def admit_undeclared(name: str, where: str, how: Reading, notes: Notes) -> None:
    """For a node that only a link names: refuse it, or note that the caller adds it."""
    if not how.add_missing_nodes:
        raise InvalidInput(
            where, f"{quoted(name)} is not among the nodes; --add-missing-nodes adds it"
        )
    notes.add("nodes added, because links name them", name)
