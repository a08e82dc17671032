"""Cells of text, which must come back from a spreadsheet as they went in, and of yes or no."""

import re

from lbag.errors import InvalidInput
from lbag.formats.csv_output import as_text, from_text
from lbag.formats.parsing.records import plain_name, scalar_text
from lbag.formats.parsing.tables import Cell
from lbag.formats.parsing.text import quoted
from lbag.formats.tables.amounts import is_blank
from lbag.formats.tables.words import words

# From CSV, a spreadsheet turns these into numbers, dates or times: 007, 1.10, 3/4, 1E5, 12:30.
# A # starts its errors, and our comments.
_REWRITTEN = re.compile(r"(?![0-9]$|[1-9][0-9]{1,10}$)[.,]?[0-9][-+0-9.,:/%eE ]*|#.*")
_BEFORE_A_FORMULA = "(?=['\" ]*[-=+@])"
_LINE_BREAKS = re.compile(" ?[\x00-\x1f\x7f-\x9f\u2028\u2029]+ *")
_ANSWERS = {
    **dict.fromkeys(words("yes y true 1 x ja wahr oui vrai sí sim verdadero vero sant"), True),
    **dict.fromkeys(words("no n false 0 nein nej nee falsch non faux não falso falskt"), False),
}


def text_in(cell: Cell) -> str:
    """On one line, and otherwise as it stands."""
    if not isinstance(cell, str):
        return scalar_text(cell)
    if cell.startswith("'") and _REWRITTEN.fullmatch(cell.lstrip("'")):
        cell = cell[1:]
    if ";'" in cell:
        cell = re.sub(f";'{_BEFORE_A_FORMULA}", ";", cell)
    return _LINE_BREAKS.sub(" ", cell).strip()


def for_csv(text: str) -> str:
    """With an apostrophe before whatever a spreadsheet would run or rewrite."""
    text = re.sub(f";{_BEFORE_A_FORMULA}", ";'", text)  # In many countries it cuts cells there.
    return f"'{text}" if _REWRITTEN.fullmatch(text.lstrip("'")) else as_text(text)


def for_a_sheet(text: str) -> str:
    """There a cell is typed as text, so it needs an apostrophe only for our own reader."""
    return text if _read_back(text) == text and not text.startswith("#") else for_csv(text)


def survives(text: str) -> bool:
    """Whether it is read back as it was written."""
    return bool(text) and _read_back(for_csv(text)) == text


def _read_back(cell: str) -> str:
    return text_in(from_text(cell).strip())


def answer_in(cell: Cell, heading: str) -> bool | None:
    if is_blank(cell):
        return None
    if (answer := _ANSWERS.get(plain_name(scalar_text(cell)))) is None:
        raise InvalidInput("", f"{heading} is {quoted(cell)}, which is neither yes nor no")
    return answer
