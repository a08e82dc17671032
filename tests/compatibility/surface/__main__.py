"""Prints the surface of whichever lbag-pce this Python has, given the URL of its service."""

import json
import sys

from lbag.cli import app
from tests.compatibility.surface.commands import describe_commands
from tests.compatibility.surface.python import describe_modules
from tests.compatibility.surface.routes import describe_service

surface = describe_modules() | describe_commands(app) | describe_service(sys.argv[1])
lines = (f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in sorted(surface.items()))
print("{", ",\n".join(lines), "}", sep="\n")
