"""Numbers as people write them: 1234.5, 1234,5, 1,234.5 or 1 234,5."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from math import isfinite

from lbag.formats.parsing.text import quoted

_PLAIN = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([., '\u2019])[0-9]{3}(?:\1[0-9]{3})*(?:([.,])[0-9]+)?")


@dataclass(frozen=True)
class NumberStyle:
    """A file's decimal mark. Unless it is `sure`, the other mark is not taken for thousands."""

    mark: str = "."
    sure: bool = False

    @classmethod
    def asked(cls, decimal: str | None) -> "NumberStyle":
        return cls("," if decimal == "comma" else ".", sure=bool(decimal))

    @classmethod
    def shown_by(cls, cells: Iterable[str], likely: str) -> "NumberStyle":
        marks = set(map(_mark_shown, cells)) - {""}
        return cls(marks.pop(), sure=True) if len(marks) == 1 else cls(likely)

    def parse(self, text: str) -> float:
        """Raises `ValueError`, with a message for the user."""
        digits = " ".join(text.replace("\u2212", "-").split())
        plain, grouped = _PLAIN.fullmatch(digits), _GROUPED.fullmatch(digits)
        if grouped and grouped[1] != grouped[2] and not (plain and grouped[1] == self.mark):
            if plain and not self.sure:
                raise ValueError(
                    f"{quoted(text)} may have decimals or thousands; "
                    "say which with --decimal point or --decimal comma"
                )
            digits = digits.replace(grouped[1], "")
        elif not plain:
            raise ValueError(f"{quoted(text)} is not a number")
        if not isfinite(value := float(digits.replace(",", "."))):
            raise ValueError(f"{quoted(text)} is too large")
        return value


def is_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def _mark_shown(text: str) -> str:
    """The decimal mark of a number that can be read in only one way."""
    if grouped := _GROUPED.fullmatch(text):
        return grouped[2] or ""
    plain = _PLAIN.fullmatch(text)
    return "" if not plain else "," if "," in text else "." if "." in text else ""
