"""Writes the OpenAPI document to a file, for `make openapi`."""

import json
import sys
from pathlib import Path

from lbag.api.app import create_app


def document_text() -> str:
    return json.dumps(create_app(None).openapi(), indent=2) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(document_text())
