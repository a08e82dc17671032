"""CSV, Markdown and plain text, whatever separates the cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from io import StringIO
from itertools import islice

from lbag.errors import InvalidInput
from lbag.formats.parsing.aligned import cut_aligned, is_aligned
from lbag.formats.parsing.limits import CELLS, Limit
from lbag.formats.parsing.numbers import is_number
from lbag.formats.parsing.tables import Cell, Row, Table, table_of
from lbag.formats.reading import settle

_COMMENT_MARKS = ("#", "%", "//")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])|#{3,}")
_SEPARATORS = "\t;|,"  # The later, the likelier to be part of a cell's text.
_LINES_SAMPLED = 200
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\n')
# A mark right before a cell's text, as in `#1,Oslo,Moss`, is left for the table's reader to judge.
_COMMENT = re.compile(r"^[ \t]*+(?:#|%|//)(?:[ \t#%].*|[^,;|\t\n]*)$", re.MULTILINE)
_AFTER_A_NUMBER = re.compile(r"([-+0-9.,]+)\s+(#|//).*")
_AFTER_WORDS = re.compile(r"(#|//|%)(?![0-9])")
_RULE = re.compile(r"(?m)^(?=[-=+|: \t\u2500-\u257f]++$).*?([-=\u2500\u2550]{3}|-\||:-|-:).*")
_BARS = re.compile("[\u2502\u2503\u2551]")
_EMPHASIS = re.compile(r"(\*\*|`)([^|*`\n]+)\1")
_FILLED_LINE = re.compile(r"^[ \t,;|]*+[^\n]", re.MULTILINE)
_WITH_A_DICT = re.compile(r"([^{,;|]*(?:\([^{]*)?) (\{.*\})\s*")
_END = "\ufffe"  # No text has it, so if it does not come out as a row, a quote has swallowed it.


def parse_delimited(text: str, most_rows: Limit, separator: str = "") -> Table:
    """With a `separator`, it is plain CSV, whose cells may hold what looks like a comment."""
    if text.count("\n") > most_rows.most:
        most_rows.check(sum(1 for _ in islice(_FILLED_LINE.finditer(text), most_rows.most + 1)))
    if separator:
        CELLS.check(text.count(separator))
        return replace(table_of(_split(text, separator)), separator=separator)
    top = text[:10_000]
    comments = {top.count("\n", 0, found.start()) + 1: found[0] for found in _COMMENT.finditer(top)}
    text = _BARS.sub("|", _COMMENT.sub("", text))
    if hint := _EXCEL_HINT.match(text):
        separator, text = hint[1], text[hint.end() - 1 :]
    elif any(re.search(r"\||-\+-|[\u252c\u253c]", rule[0]) for rule in _RULE.finditer(top)):
        separator, text = "|", _EMPHASIS.sub(r"\2", text)
    text = _RULE.sub("", text)
    lines = islice((line for line in _lines(text) if line[1].strip(" \t,;|")), _LINES_SAMPLED)
    sample = [line[:100_000] for _, line in lines]
    separator = separator or _separator_of(sample)
    table = table_of(_rows(text, separator, sample))
    above = [
        Row(number, _comment_cells(comment, separator))
        for number, comment in comments.items()
        if table.rows and number < table.rows[0].number
    ]
    return replace(table, separator=separator, comments=above)


def is_error(cell: str) -> bool:
    """As a spreadsheet shows a formula that has failed."""
    return bool(_SPREADSHEET_ERROR.fullmatch(cell))


def starts_a_comment(cell: str) -> bool:
    return cell.startswith(_COMMENT_MARKS) and not is_error(cell)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not empty, with their numbers."""
    number, counted = 1, 0
    for line in re.finditer(r".+", text):
        number += text.count("\n", counted, line.start())
        counted = line.end()
        yield number, line[0]


def _rows(text: str, separator: str, sample: list[str]) -> Iterator[Row]:
    if separator != " ":
        CELLS.check(text.count(separator))
        return (_without_comment(row) for row in _split(text, separator))
    CELLS.check(sum(1 for _ in islice(re.finditer(r"\S+", text), CELLS.most + 1)))
    if _have_dicts(sample):
        return (_with_a_dict(number, line) for number, line in _lines(text))
    if aligned := cut_aligned([line for line in _lines(text) if line[1].strip()]):
        return map(_without_comment, aligned)
    return map(_words_before_comment, _split(text.replace("\t", " "), " "))


def _split(text: str, separator: str) -> Iterator[Row]:
    number, has_quotes = 1, '"' in text
    try:
        reader = csv.reader(StringIO(f"{text}\n{_END}"), delimiter=separator, skipinitialspace=True)
        for cells in reader:
            if cells == [_END]:
                return
            swallowed = (line for cell in cells for line in cell.split("\n")[1:])
            if has_quotes and any(
                line == _END or line.count(separator) >= len(cells) - 1 > 0 for line in swallowed
            ):
                raise csv.Error("a quote is never closed")
            if any(cells):
                yield Row(number, list(cells))
            number = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise InvalidInput(f"row {number}", f"it is not valid CSV: {error}") from None


def _without_comment(row: Row) -> Row:
    """Only after a number, since `Duct # 4` is a name."""
    if "#" in (line := "".join(map(str, row.cells))) or "//" in line:
        for index, cell in enumerate(row.cells[2:], 2):
            if found := _AFTER_A_NUMBER.fullmatch(str(cell)):
                return row._replace(cells=[*row.cells[:index], found[1]])
    return row


def _words_before_comment(row: Row) -> Row:
    if any(mark in "".join(map(str, row.cells)) for mark in _COMMENT_MARKS):
        for index, cell in enumerate(row.cells[2:], 2):
            if _AFTER_WORDS.match(str(cell)):
                return row._replace(cells=row.cells[:index])
    return row


def _comment_cells(comment: str, separator: str) -> list[Cell]:
    text = comment.lstrip("#%/ \t")
    pattern = next((p for p in (separator.strip(" "), ",", "  ") if p and p in text), " ")
    return [cell.strip() for cell in text.split(pattern) if cell.strip()]


def _have_dicts(lines: list[str]) -> bool:
    """As networkx writes a list of edges."""
    return bool(lines) and all(map(_WITH_A_DICT.fullmatch, lines))


def _with_a_dict(number: int, line: str) -> Row:
    names, brace, rest = line.partition("{")
    return Row(number, [*names.split(), brace + rest])


def _separator_of(lines: list[str]) -> str:
    """The one that cuts the most lines alike, or else spaces."""
    lines = [re.sub(r'"[^"]*"', "x", line) for line in lines]
    if _have_dicts(lines) or is_aligned(lines) or _has_only_decimal_commas(lines):
        return " "
    lines = list(map(_without_decimal_commas, lines))

    def lines_cut_alike(separator: str) -> int:
        return max(Counter(filter(None, (s.count(separator) for s in lines))).values(), default=0)

    def numbers_cut_out(separator: str) -> int:
        return sum(is_number(cell.strip()) for line in lines for cell in line.split(separator))

    fits = {s: (lines_cut_alike(s), numbers_cut_out(s)) for s in _SEPARATORS}
    best = settle(
        {repr(separator): separator for separator in _SEPARATORS},
        lambda separator: fits[separator] == max(fits.values()),
        lambda separator: separator != ",",  # As in `Paris, FR;Lyon, FR`.
        same=lambda one, _: not fits[one][0],
        doubt="the cells may be separated by",
        advice="say which in a first line like sep=;",
    )
    cut = sum(best in line.strip(" ") for line in lines)
    several_words = sum(len(line.split()) > 1 for line in lines)
    all_numbers = all(is_number(word) for line in lines for word in line.split())
    is_ragged = any(len(cell.split()) > 1 for line in lines for cell in line.split("\t"))
    return " " if 2 * cut < several_words or (best == "\t" and all_numbers and is_ragged) else best


def _without_decimal_commas(line: str) -> str:
    """In `A;B;12,5` the comma separates nothing."""
    pieces = re.split(r"([\t;|])", line)
    if pieces[1:]:
        return "".join(p.replace(",", ".") if is_number(p.strip()) else p for p in pieces)
    return line


def _has_only_decimal_commas(lines: list[str]) -> bool:
    """As in `A B 12,5`."""
    rows = [line.split() for line in lines if "," in line]
    return (
        bool(rows)
        and not any(separator in line for line in lines for separator in "\t;|")
        and all(len(words) > 2 and all(is_number(w) for w in words if "," in w) for words in rows)
    )
