"""Keeping any text in a database whose encoding lacks some of its characters.

What the encoding has is stored as it is. The rest is stored as JSON's `\\uXXXX` escapes.
"""

import codecs
import json
import re
from collections.abc import Sequence
from contextlib import suppress

from sqlalchemy import Table

from lbag.store.tables import Row

_ID = "id"  # The name of the columns that hold plain text. All other long text is JSON.
_ESCAPED_ID = "\x01"  # Before an id that is stored as a JSON string. No id has this character.
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")


class Encoding:
    def __init__(self, name: str) -> None:
        """By PostgreSQL's name for it."""
        self.name = name
        self.holds_everything = name == "UTF8"
        # Python's tables for the multibyte encodings are not quite PostgreSQL's.
        self._codec = "ascii"
        if not name.startswith("EUC"):
            with suppress(LookupError):
                self._codec = codecs.lookup(name.replace("WIN", "cp").replace("KOI8", "koi8_")).name

    def as_stored(self, table: Table, rows: Sequence[Row]) -> Sequence[Row]:
        if self.holds_everything:
            return rows
        return [list(map(self._stored, table.columns.keys(), row)) for row in rows]

    def as_given(self, table: Table, rows: Sequence[list[object]]) -> Sequence[Row]:
        """Even in UTF-8, since a database can be dumped and restored in another encoding."""
        if _ID in table.columns:
            place = table.columns.keys().index(_ID)
            for row in rows:
                if isinstance(id := row[place], str) and id.startswith(_ESCAPED_ID):
                    row[place] = json.loads(id.removeprefix(_ESCAPED_ID))
        return rows

    def _stored(self, column: str, value: object) -> object:
        if not isinstance(value, str) or self._holds(value):
            return value
        if column == _ID:
            return _ESCAPED_ID + json.dumps(value)
        return _BEYOND_ASCII.sub(lambda found: json.dumps(found[0])[1:-1], value)

    def _holds(self, text: str) -> bool:
        try:
            text.encode(self._codec)
        except UnicodeEncodeError:
            return False
        return True
