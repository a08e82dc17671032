"""The `lbag` command: one module for each group of commands.

Commands import the server and the database only when they run, so that the others start quickly.
"""

import logging
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from lbag.cli.commands import (
    connections,
    demands,
    emulator,
    links,
    network,
    recovery,
    reproduce,
    serve,
    simulate,
    state,
    sweep,
    traffic,
)
from lbag.cli.output import fail
from lbag.errors import LbagError
from lbag_client import ClientError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for group in (serve, connections, links, recovery, traffic, emulator, simulate, sweep, reproduce):
    app.add_typer(group.commands)
for name, group in {"network": network, "demands": demands, "state": state}.items():
    app.add_typer(group.commands, name=name)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"lbag-pce {version('lbag-pce')}")
        raise typer.Exit


@app.callback()
def lbag(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """A path computation element for optical WDM networks."""


def main() -> None:
    logging.basicConfig(format="%(levelname)s: %(message)s", stream=sys.stderr)
    try:
        app(prog_name="lbag")
    except (LbagError, ClientError, OSError) as error:
        fail(error)
