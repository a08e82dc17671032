"""What the connections of a peer's LSPs are called, and the labels that say whose they are.

All that is known of an LSP is in its connections, so it outlives a session and a restart.
"""

from collections.abc import Collection, Mapping
from hashlib import sha256

from lbag.engine.connection import Connection
from lbag_client.wire.labels import MAX_LABELS

MOST_OLD_PATHS = 4

_PEER, _NAME, _LSP_ID = "pcep_peer", "pcep_name", "pcep_lsp_id"
_LONGEST_NAME = 120  # With an IPv6 address and a suffix, it still fits an id.
_DIGEST_LENGTH = 16
_MOST_LSP_IDS = 64  # They still fit a label.


def as_text(name: bytes) -> str:
    """A symbolic name is any bytes. Different ones give different printable text."""
    text = "".join(
        character
        if character.isprintable() and character != "\\"
        else "".join(f"\\x{byte:02x}" for byte in character.encode(errors="surrogateescape"))
        for character in name[: 4 * _LONGEST_NAME + 4].decode(errors="surrogateescape")
    )
    if len(text) <= _LONGEST_NAME:
        return text
    return f"{text[: _LONGEST_NAME - _DIGEST_LENGTH]}\\~{sha256(name).hexdigest()[:_DIGEST_LENGTH]}"


def main_id(peer: str, name: str) -> str:
    return f"{name}@{peer}"


def old_ids(peer: str, name: str) -> list[str]:
    """For the paths that it has left, and that are still lit."""
    return [f"{name}@{peer}#old{number or ''}" for number in range(MOST_OLD_PATHS)]


def path_ids(peer: str, name: str) -> list[str]:
    return [main_id(peer, name), *old_ids(peer, name)]


def reservation_ids(peer: str, name: str) -> list[str]:
    """The first that is free is used. A diverse pair may need two."""
    return [main_id(peer, name), f"{name}@{peer}#next", f"{name}@{peer}#next1"]


def nameless_reservation_ids(peer: str, plsp_id: int, request_id: int = 0) -> list[str]:
    """For an LSP that has not been reported yet, and whose request did not name it."""
    key = f"plsp-{plsp_id}" if plsp_id else f"request-{request_id}"
    return [f"@{peer}#{key}", f"@{peer}#{key}.1"]


def labels_for(peer: str, name: str | None, lsp_ids: Collection[int] = ()) -> dict[str, str]:
    """A path has several LSP IDs while it is signaled again over the very same channels."""
    listed = ",".join(map(str, sorted(lsp_ids)[-_MOST_LSP_IDS:]))
    labels = {_PEER: peer, _NAME: name, _LSP_ID: listed}
    return {key: value for key, value in labels.items() if value}


def shown_with(labels: Mapping[str, str], own: Mapping[str, str] | None) -> dict[str, str]:
    """The labels that a connection has, and our own as far as there is room for them."""
    return dict(list({**labels, **(own or {})}.items())[:MAX_LABELS])


def _label(connection: Connection, key: str) -> str | None:
    """From its request, which a PATCH does not change."""
    return (connection.request.labels or {}).get(key)


def belongs_to(peer: str, connection: Connection) -> bool:
    return _label(connection, _PEER) == peer and f"@{peer}" in connection.id


def name_of(connection: Connection) -> str | None:
    return _label(connection, _NAME)


def is_reservation(connection: Connection) -> bool:
    """Until the peer reports it up, even if someone confirms it over REST."""
    return not _label(connection, _LSP_ID)


def lsp_ids_of(connection: Connection) -> set[int]:
    parts = (_label(connection, _LSP_ID) or "").split(",")
    return {int(part) for part in parts if part.isdecimal()}
