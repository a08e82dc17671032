"""The one place where a file's bytes become text."""

import json
from pathlib import Path

from lbag.errors import InvalidInput


def read_text(path: Path, max_bytes: int) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InvalidInput("", f"cannot be read: {error.strerror}") from None
    if len(data) > max_bytes:
        raise InvalidInput("", f"is larger than the limit of {max_bytes >> 20} MiB")
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InvalidInput(
            "", f"line {line} is not {encoding.upper()} text; save the file as UTF-8"
        ) from None
