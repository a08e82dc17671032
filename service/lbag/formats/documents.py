"""Our own JSON: network documents and snapshots."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

from pydantic import BaseModel, ValidationError

from lbag.engine.snapshots import check_format
from lbag.errors import InvalidInput
from lbag.formats.text import read_text
from lbag_client.models import NetworkDocument, Snapshot

BUILT_IN = ("nsf", "europe22")
_MAX_NETWORK_BYTES = 64 << 20
_MAX_SNAPSHOT_BYTES = 1 << 30


def load_network(source: str | os.PathLike[str]) -> NetworkDocument:
    """A built-in network (`nsf`, `europe22`), or the network document in a file."""
    if source in BUILT_IN:
        resource = files(__package__) / "networks" / f"{source}.json"
        return NetworkDocument.model_validate_json(resource.read_bytes())
    path = Path(source)
    with blaming(path):
        if not os.path.lexists(path):
            raise InvalidInput("", f"no such file, nor a built-in network ({', '.join(BUILT_IN)})")
        return NetworkDocument.model_validate_json(read_text(path, _MAX_NETWORK_BYTES), strict=True)


class _Versioned(BaseModel):
    format: int


def load_snapshot(path: Path) -> Snapshot:
    with blaming(path):
        text = read_text(path, _MAX_SNAPSHOT_BYTES)
        check_format(_Versioned.model_validate_json(text, strict=True).format)
        # A field that we do not know is state that a restore would lose.
        return Snapshot.model_validate_json(text, strict=True, extra="forbid")


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Put the file's name in front of whatever is wrong with it."""
    try:
        yield
    except ValidationError as error:
        raise InvalidInput(str(path), str(InvalidInput.from_validation(error))) from None
    except InvalidInput as error:
        raise InvalidInput(str(path), str(error)) from None
