"""The `lbag` command: its commands are in `commands`, and the options that they share in `options`.

Most of a short command's time goes on imports. So this module imports little, a command's module
is imported only when it is needed, and one that only talks to a service does not import the engine.
"""

import logging
import sys
from typing import Annotated

import typer

from lbag.cli.commands import LazyCommands

app = typer.Typer(
    cls=LazyCommands, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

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
    except Exception as error:
        from lbag.cli.failures import explain

        if (message := explain(error)) is None:
            raise
        print(message, file=sys.stderr)
        sys.exit(1)
