"""Text in columns that are lined up with spaces, where a single space can be part of a name."""

import re
from itertools import pairwise

from lbag.formats.parsing.numbers import is_number
from lbag.formats.parsing.tables import Row

_GAP = re.compile(r"(?<! ) {2,}")
_COMMENT = re.compile(r"(?<=\S)  +(#|//|%) .*")
_WIDEST_LINE = 2_000


def is_aligned(lines: list[str]) -> bool:
    """Whether wide gaps cut it evenly, so that its commas are only text."""
    cut = [_at_gaps(line) for line in lines if _has_gap(line)]
    cells = [cell for row in cut for cell in row]
    return (
        2 * len(cut) > len(lines)
        and len({len(row) for row in cut}) == 1
        and len(cut[0]) > 2
        and not any(re.search(r"[\t;|]|^,|,$|[^0-9],\S|,[^0-9 ]", cell) for cell in cells)
    )


def cut_aligned(lines: list[tuple[int, str]]) -> list[Row] | None:
    """None if every space separates. Lines above and below the columns become one cell each."""
    lines = [(number, _COMMENT.sub("", line.replace("\xa0", " "))) for number, line in lines]
    gapped = [index for index, (_, line) in enumerate(lines) if _has_gap(line)]
    if not gapped or any('"' in line or "\t" in line or line[_WIDEST_LINE:] for _, line in lines):
        return None
    start, stop = gapped[0], gapped[-1] + 1
    # The widest row has no padding, and so perhaps no gap.
    while start and _ends_in_number(lines[start - 1][1]):
        start -= 1
    while stop < len(lines) and _ends_in_number(lines[stop][1]):
        stop += 1
    for block in (range(start, stop), range(gapped[0], gapped[-1] + 1)):
        outside = [line for index, (_, line) in enumerate(lines) if index not in block]
        cut = _cut([lines[index][1] for index in block])
        if cut and not any(_fits(line, cut) for line in outside):
            return [
                Row(number, [*cut[index - block.start]] if index in block else [line])
                for index, (number, line) in enumerate(lines)
            ]
    return None


def _cut(lines: list[str]) -> list[list[str]] | None:
    words = {len(line.split()) for line in lines}
    if len(words) == 1 and max(words) <= 3:
        return None
    by_gaps = [_at_gaps(line) for line in lines]
    cuts = [by_gaps] * (len({len(row) for row in by_gaps}) == 1)
    cuts += [_at_gutters(lines)] if len(words) > 1 else []
    # Blank cells show only by their places, so the cut with more columns has seen more.
    return max(filter(_is_clean, cuts), key=lambda rows: len(rows[0]), default=None)


def _has_gap(line: str) -> bool:
    return "  " in line.strip()


def _at_gaps(line: str) -> list[str]:
    return _GAP.split(line.strip())


def _ends_in_number(line: str) -> bool:
    return len(words := line.split()) > 2 and is_number(words[-1])


def _fits(line: str, rows: list[list[str]]) -> bool:
    """Whether a line that is not lined up is a row all the same: it names what the rows name."""
    names = {cell for row in rows for cell in row[:2] if not is_number(cell)}
    words = line.split()
    return 1 < len(words) <= len(rows[0]) and (
        not names.isdisjoint(words[:2]) or is_number(words[-1]) or len(words) == len(rows[0])
    )


def _at_gutters(lines: list[str]) -> list[list[str]]:
    """Cut where every line has a space. A gutter one space wide may be chance, so it needs more."""
    inked = {place for line in lines for place, letter in enumerate(line) if letter != " "}
    starts = [place for place in sorted(inked) if place - 1 not in inked]
    edges = [starts[0]]
    for start, stop in pairwise([*starts[1:], _WIDEST_LINE]):
        is_padded = any("  " in line[max(start - 2, 0) : start + 1] for line in lines)
        left = (line[edges[-1] : start] for line in lines[1:])  # The corner may be blank.
        are_filled = all(map(str.strip, [*left, *(line[start:stop] for line in lines)]))
        if start - 2 not in inked or (is_padded and are_filled):
            edges.append(start)
    return [[line[a:b].strip() for a, b in pairwise([*edges, None])] for line in lines]


def _is_clean(rows: list[list[str]]) -> bool:
    """Whether no cell looks like two."""
    cells = [cell for row in rows for cell in row if " " in cell]
    if len(rows[0]) < 3:
        return len(rows[0]) == 2 and not any(is_number(row[-1].split(" ")[-1]) for row in rows)
    return not any("  " in cell or all(map(is_number, cell.split())) for cell in cells)
