"""Tables on standard output.

rich takes longer to lay a table out than the service takes to answer, so it gets only those that
need more than padding.
"""

import shutil
import sys
from collections.abc import Iterable, Sequence

import typer
from rich.cells import cell_len

_GAP = "   "
_UNLIMITED = 100_000


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A header that starts with `>` is over numbers, which line up on the right.

    One that starts with `?` is over a column that is left out if it is empty.
    """
    texts = [[str(cell) for cell in row] for row in rows]
    kept = [
        column
        for column, name in enumerate(headers)
        if not name.startswith("?") or any(row[column] for row in texts)
    ]
    on_right = [headers[column].startswith(">") for column in kept]
    names = [name.lstrip(">?") for name in headers]
    cells = [[row[column] for column in kept] for row in (names, *texts)]
    header, *body = _padded(cells, on_right)
    # In a pipe, a row stays on one line.
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else _UNLIMITED
    printable = all(line.isprintable() for line in (header, *body))
    if cell_len(header) <= room and printable and sys.stdout.encoding.lower() == "utf-8":
        typer.secho(header, bold=True)
        print("─" * cell_len(header), *body, sep="\n")
    else:
        _print_with_rich(cells, on_right, room)


def _padded(cells: list[list[str]], on_right: list[bool]) -> list[str]:
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def pad(text: str, width: int, right: bool) -> str:
        spaces = " " * (width - cell_len(text))
        return spaces + text if right else text + spaces

    return [_GAP.join(map(pad, row, widths, on_right)) for row in cells]


def _print_with_rich(cells: list[list[str]], on_right: list[bool], width: int) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    header, *body = ([Text(cell) for cell in row] for row in cells)  # Text is never markup.
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, right in zip(header, on_right, strict=True):
        table.add_column(name, justify="right" if right else "left", overflow="fold")
    for row in body:
        table.add_row(*row)
    Console(width=width).print(table)
