"""Writes the OpenAPI document to a file, for `make openapi`."""

import json
import sys
from contextlib import nullcontext
from pathlib import Path

from lbag.api.app import create_app
from lbag.runtime.service import Service


def document_text() -> str:
    return json.dumps(create_app(Service(), nullcontext()).openapi(), indent=2) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(document_text())
