"""One module for each command, or for a few that belong together.

A module offers a `Typer` named `commands`. Add each new command to the table here.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from typer import Typer
from typer.core import TyperGroup
from typer.main import get_group

from lbag.cli.startup import import_quickly

# In the order of `lbag --help`.
MODULE_OF_COMMAND = {
    "serve": "serve",
    "path": "connect",
    "connect": "connect",
    "confirm": "connect",
    "release": "connect",
    "connections": "connections",
    "circuits": "circuits",
    "update": "connections",
    "lightpaths": "lightpaths",
    "light": "lightpaths",
    "put-out": "lightpaths",
    "links": "links",
    "maintenance": "links",
    "fail": "recovery",
    "repair": "recovery",
    "reserve": "recovery",
    "cuts": "cuts",
    "reoptimize": "recovery",
    "plan": "plan",
    "history": "history",
    "traffic": "traffic",
    "emulator": "emulator",
    "simulate": "simulate",
    "sweep": "sweep",
    "reproduce": "reproduce",
    "network": "network",
    "demands": "demands",
    "state": "state",
    "pcep": "pcep",
}


class LazyCommands(TyperGroup):
    """Knows the name of every command, and imports one only to run it or to show its help."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings | {"commands": _ImportedOnLookup()})


class _ImportedOnLookup(Mapping[str, Any]):
    def __getitem__(self, name: str) -> Any:
        holder = Typer()
        holder.add_typer(import_quickly(f"{__name__}.{MODULE_OF_COMMAND[name]}").commands)
        return get_group(holder).commands[name]

    def __iter__(self) -> Iterator[str]:
        return iter(MODULE_OF_COMMAND)

    def __len__(self) -> int:
        return len(MODULE_OF_COMMAND)
