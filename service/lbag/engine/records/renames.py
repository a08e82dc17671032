"""Ids that a new network document seems to have changed, for things that are still there.

Exclusions and outages are recorded by id, so a rename would silently void them. A document does not
say what it renames, so this goes by what each thing is attached to.
"""

from collections import Counter, defaultdict
from itertools import chain, product

from lbag_client.models import LinkSpec, NetworkDocument

_UNKNOWN = ""  # The heir of a node whose neighbors have other ids too.


class Renames:
    """`nodes`, `links` and `srlgs` hold the old ids."""

    def __init__(self, before: NetworkDocument, after: NetworkDocument) -> None:
        self._before, self._after = before, after
        self._new_links = {link.id: link for link in after.links}
        self._node_heirs = self._find_node_heirs()
        self._link_heirs = self._find_link_heirs()
        self.nodes = set(self._node_heirs)
        self.links = set(self._link_heirs)
        self.srlgs = self._find_srlgs()

    def _find_node_heirs(self) -> dict[str, set[str]]:
        old, new = ({node.id: node for node in d.nodes} for d in (self._before, self._after))
        old_links, new_links = _links_at(self._before), _links_at(self._after)
        arrived = new.keys() - old.keys()

        places = {(new[id].latitude, new[id].longitude): id for id in arrived}
        heirs = {}
        for id, node in old.items():
            found = self._takes_the_links_of(id, old_links[id])
            if id not in new:
                found &= arrived
                neighbors = {end for link in old_links[id] for end in _ends(link)} & new.keys()
                beside = Counter(
                    end
                    for neighbor in neighbors
                    for end in arrived.intersection(chain(*map(_ends, new_links[neighbor])))
                )
                found.update(end for end, count in beside.items() if 2 * count > len(neighbors))
                if node.latitude is not None and (node.latitude, node.longitude) in places:
                    found.add(places[node.latitude, node.longitude])
                if not (found or neighbors) and arrived:
                    found = {_UNKNOWN}
            if found:
                heirs[id] = found
        return heirs

    def _takes_the_links_of(self, id: str, links: list[LinkSpec]) -> set[str]:
        """Links that keep their ids show a rename, even where two nodes swap their names."""
        kept = [(link, self._new_links[link.id]) for link in links if link.id in self._new_links]
        if not kept or any(id in _ends(now) for _, now in kept):
            return set()
        return set(frozenset.intersection(*(_ends(now) - _ends(link) for link, now in kept)))

    def _find_link_heirs(self) -> dict[str, list[LinkSpec]]:
        shifted = shifted_ids(self._before, self._after)
        old = {link.id: _ends(link) for link in self._before.links}
        arrived = defaultdict(list)
        for link in self._after.links:
            if old.get(link.id) != _ends(link) or link.id in shifted:
                arrived[_ends(link)].append(link)
        heirs = {}
        for link in self._before.links:
            sources, targets = (self._node_heirs.get(id, {id}) for id in (link.source, link.target))
            places = set(map(frozenset, product(sources, targets)))
            now = self._new_links.get(link.id)
            if link.id and (link.id in shifted or not (now and _ends(now) in places)):
                found = [heir for ends in places for heir in arrived.get(ends, ())]
                if found or link.id in shifted or (not now and _UNKNOWN in sources | targets):
                    heirs[link.id] = found
        return heirs

    def _find_srlgs(self) -> set[str]:
        """Those that all their links have left, and one of them for a group that it was not in."""
        replaced, unplaced, kept = set[str](), set[str](), set[str]()
        for link in self._before.links:
            same = self._new_links.get(link.id)
            heirs = self._link_heirs.get(link.id or "", [same] if same else [])
            groups = {group for heir in heirs for group in heir.srlgs}
            kept.update(groups.intersection(link.srlgs))
            if groups.difference(link.srlgs):
                replaced.update(link.srlgs)
            elif link.id in self.links and not heirs:
                unplaced.update(link.srlgs)
        everywhere = {group for link in self._after.links for group in link.srlgs}
        return (replaced - kept) | (unplaced - everywhere)


def shifted_ids(before: NetworkDocument, after: NetworkDocument) -> set[str]:
    """Parallel links without ids are numbered in order, so adding or removing one renames others.

    That shows as an id whose link has changed, while some link has changed its id.
    """
    old, new = _generated(before), _generated(after)
    left = {link for id, link in old.items() if new.get(id) != link}
    arrived = {link for id, link in new.items() if old.get(id) != link}
    renamed = left & arrived
    return {
        id for id in old.keys() & new.keys() if old[id] != new[id] and {old[id], new[id]} & renamed
    }


def _ends(link: LinkSpec) -> frozenset[str]:
    return frozenset((link.source, link.target))


def _links_at(document: NetworkDocument) -> defaultdict[str, list[LinkSpec]]:
    links = defaultdict(list)
    for link in document.links:
        for end in _ends(link):
            links[end].append(link)
    return links


def _generated(document: NetworkDocument) -> dict[str, str]:
    return {
        link.id: link.model_dump_json(exclude={"id"})
        for link in document.links
        if link.id and link.id.startswith(f"{link.source}_{link.target}")
    }
