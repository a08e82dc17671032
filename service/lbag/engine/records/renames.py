"""Link ids that a new document gives to another link, or takes from one that stays."""

from lbag_client.models import NetworkDocument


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


def renamed_ids(before: NetworkDocument, after: NetworkDocument) -> set[str]:
    """Those that are gone, while a link between the same nodes is new or has another's id."""
    old, new, shifted = (
        {link.id for link in before.links},
        {link.id for link in after.links},
        shifted_ids(before, after),
    )
    heirs = {
        frozenset((link.source, link.target))
        for link in after.links
        if link.id not in old or link.id in shifted
    }
    return shifted | {
        link.id
        for link in before.links
        if link.id and link.id not in new and {link.source, link.target} in heirs
    }


def _generated(document: NetworkDocument) -> dict[str, str]:
    return {
        link.id: link.model_dump_json(exclude={"id"})
        for link in document.links
        if link.id and link.id.startswith(f"{link.source}_{link.target}")
    }
