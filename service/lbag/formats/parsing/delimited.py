"""CSV and plain text, whatever separates the cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from io import StringIO
from itertools import islice

from lbag.errors import InvalidInput
from lbag.formats.parsing.numbers import is_number
from lbag.formats.parsing.tables import Row, Table, table_of
from lbag.formats.reading import Reading

_DELIMITERS = "\t;|,"
_LINES_SAMPLED = 200
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\n')
_COMMENT = re.compile(r"^[ \t]*(#[ \t#].*|#[^,;|\t\n]*)$", re.MULTILINE)
_NETWORKX_ROW = re.compile(r"[^ ]+ [^ ]+ \{.*\}\s*")
_END = "\ufffe"  # No text has it, so if it does not come out as a row, a quote has swallowed it.


def parse_delimited(text: str, how: Reading) -> Table:
    comments = {text.count("\n", 0, m.start()) + 1: m[0] for m in _COMMENT.finditer(text[:10_000])}
    text = _COMMENT.sub("", text)
    if hint := _EXCEL_HINT.match(text):
        delimiter, text = hint[1], text[hint.end() - 1 :]
    else:
        delimiter = _delimiter_of(text)
    if delimiter == " ":
        text = text.replace("\t", " ")
    table = table_of("", _split(text, delimiter), how, "," if delimiter == ";" else ".")
    above = comments.get(table.rows[0].number - 1, "").lstrip("# \t") if table.rows else ""
    return replace(table, comment=above.split(delimiter if delimiter in above else None))


def _split(text: str, delimiter: str) -> Iterator[Row]:
    number = 1
    try:
        reader = csv.reader(StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            if cells == [_END]:
                return
            swallowed = (line for cell in cells for line in cell.split("\n")[1:])
            if any(
                line == _END or line.count(delimiter) >= len(cells) - 1 > 0 for line in swallowed
            ):
                raise csv.Error("a quote is never closed")
            yield Row(number, list(cells))
            number = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise InvalidInput(f"row {number}", f"it is not valid CSV: {error}") from None


def _delimiter_of(text: str) -> str:
    """The one that cuts the most lines alike, or else spaces."""
    sample = [line[:100_000] for line in islice(filter(str.strip, StringIO(text)), _LINES_SAMPLED)]
    sample = [re.sub(r'"[^"]*"', "x", line) for line in sample]

    def lines_cut_alike(delimiter: str) -> int:
        return max(Counter(filter(None, (s.count(delimiter) for s in sample))).values(), default=0)

    if all(map(_NETWORKX_ROW.fullmatch, sample)) or _has_only_decimal_commas(sample):
        return " "
    best = max(_DELIMITERS, key=lines_cut_alike)
    cut = sum(best in line.strip(" \n") for line in sample)
    several_words = sum(len(line.split()) > 1 for line in sample)
    all_numbers = all(is_number(word) for line in sample for word in line.split())
    return (
        " "
        if 2 * cut < several_words or (best == "\t" and all_numbers and _ragged(sample))
        else best
    )


def _ragged(lines: list[str]) -> bool:
    """Whether spaces stand in for tabs here and there."""
    return any(len(cell.split()) > 1 for line in lines for cell in line.split("\t"))


def _has_only_decimal_commas(lines: list[str]) -> bool:
    """As in `A B 12,5`."""
    rows = [line.split() for line in lines if "," in line]
    return (
        bool(rows)
        and not any("\t" in line for line in lines)
        and all(len(words) > 2 and all(is_number(w) for w in words if "," in w) for words in rows)
    )
