"""What the options for a network file and for a demand file share."""

from typing import Annotated

from lbag.cli.options.groups import Group, panel
from lbag.cli.output import note
from lbag.formats.reading import DecimalMark, Reading

file_flag = panel("Where a file is unclear")


def _text_reading(
    decimal: Annotated[
        DecimalMark | None,
        file_flag("Whether numbers are written like 1.5 (point) or 1,5 (comma)."),
    ] = None,
    encoding: Annotated[
        str | None, file_flag("The file's text encoding, like cp1250 or shift_jis.")
    ] = None,
) -> Reading:
    return Reading(decimal=decimal, encoding=encoding)


TextFlags = Annotated[Reading, Group(_text_reading)]


def print_notes(source: str, notes: list[str]) -> None:
    for line in notes:
        note(f"note: {source}: {line}")
