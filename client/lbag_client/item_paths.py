"""The URL of one item, as the client calls it and the service names it in `Location`."""

from urllib.parse import quote

ID_IN_QUERY = "-"
"""Stands in a path for the id that the query gives."""

# A proxy may decode %2F, and then drop or resolve these segments, which gives another item's path.
_TIDIED_AWAY = frozenset(("", ".", ".."))


def item_path(collection: str, id: str, action: str = "") -> str:
    encoded = quote(id, safe="")
    if _TIDIED_AWAY.isdisjoint(id.split("/")):
        return f"/v1/{collection}/{encoded}{action}"
    return f"/v1/{collection}/{ID_IN_QUERY}{action}?id={encoded}"
