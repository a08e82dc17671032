"""A snapshot from a file."""

import json
from pathlib import Path

from pydantic import BaseModel

from lbag.engine.records.formats import check_format
from lbag.formats.parsing.text import blaming, decode, read_bytes
from lbag.formats.reading import Notes
from lbag_client.models import Snapshot

_MAX_BYTES = 1 << 30


class _Versioned(BaseModel):
    format: int


def load_snapshot(path: Path) -> Snapshot:
    with blaming(path):
        data = read_bytes(path, _MAX_BYTES)
        text = decode(data, Notes(), json.detect_encoding(data))  # No guess may change an id.
        check_format(_Versioned.model_validate_json(text, strict=True).format)
        # A field that we do not know is state that a restore would lose.
        return Snapshot.model_validate_json(text, strict=True, extra="forbid")
