"""The one place where a file's bytes become text."""

import codecs
import json
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from pydantic import ValidationError

from lbag.errors import InvalidInput
from lbag.formats.reading import Notes

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_CHUNK_BYTES = 1 << 20


@contextmanager
def blaming(path: Path | str) -> Iterator[None]:
    """Put the file's name in front of whatever is wrong with it."""
    try:
        yield
    except ValidationError as error:
        raise InvalidInput(str(path), str(InvalidInput.from_validation(error))) from None
    except InvalidInput as error:
        raise InvalidInput(str(path), str(error)) from None
    except OSError as error:
        raise InvalidInput(str(path), f"cannot be read: {error.strerror}") from None


def read_bytes(path: Path, max_bytes: int) -> bytes:
    with path.open("rb") as file:
        data = file.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise InvalidInput("", f"is larger than the limit of {max_bytes >> 20} MiB")
    return data


def encoding_of(file: BinaryIO, notes: Notes) -> str:
    """By its byte-order mark; else UTF-8 if it can be; else as declared; else Windows-1252."""
    start = file.read(200)
    if (unicode := json.detect_encoding(start)) != "utf-8":
        return unicode
    file.seek(0)
    try:
        for _ in codecs.iterdecode(iter(partial(file.read, _CHUNK_BYTES), b""), "utf-8"):
            pass
    except UnicodeDecodeError:
        file.seek(0)
        sample = file.read(_CHUNK_BYTES).decode(errors="replace")
        if 2 * sample.count("\ufffd") < len(sample) - len(sample.encode("ascii", "ignore")):
            return "utf-8"  # With a stray byte, which is better named than read as something else.
        if (declared := _DECLARED.match(start)) and not declared[1].lower().startswith(b"utf"):
            return declared[1].decode()
        notes.add("it is not UTF-8, so it is read as Windows-1252; --encoding names another")
        return "cp1252"
    return "utf-8"


def decode(data: bytes, notes: Notes, encoding: str | None = None) -> str:
    """Lines end in a newline alone."""
    encoding = encoding or encoding_of(BytesIO(data), notes)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        advice = "save it as UTF-8, or name its encoding with --encoding"
        raise InvalidInput(f"line {line}", f"it is not {encoding} text; {advice}") from None
    except (LookupError, ValueError):
        raise InvalidInput("", f"there is no encoding {encoding!r}; use --encoding") from None
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def tidy(name: str) -> str:
    """A name without what nobody can see: stray spaces, control characters, decomposed accents."""
    name = unicodedata.normalize("NFC", " ".join(name.split()))
    return name if name.isprintable() else "".join(filter(str.isprintable, name)).strip()


def quoted(value: object) -> str:
    """A value from a file, for a message."""
    text = str(value)
    return repr(text if len(text) <= 80 else f"{text[:80]}...")
