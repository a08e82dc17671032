"""Numbers as people write them: 1234.5, 1234,5, 1,234.5 or 1 234,5."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from math import isfinite

from lbag.errors import InvalidInput
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import settle

_OTHER = {".": ",", ",": "."}
_ORDINARY = re.compile(r"[0-9]{1,30}(\.[0-9]+)?")
_PLAIN = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}([.,'\u2019\s])[0-9]{3}(?:\1[0-9]{3})*(?:([.,])[0-9]+)?"
)


@dataclass(frozen=True)
class NumberStyle:
    """What a point and a comma can be in a number that does not show it, such as 1,234."""

    decimal: str = "."
    thousands: str = ""

    @classmethod
    def asked(cls, decimal: str | None) -> "NumberStyle":
        return {"point": cls(".", ","), "comma": cls(",", ".")}.get(decimal or "", cls())

    @classmethod
    def of_column(
        cls, numbers: Collection[str], beside: Callable[[], set[str]], separator: str
    ) -> "NumberStyle":
        """A column's own numbers settle it. Other columns may have come from other programs.

        `beside` gives the decimal marks that the other columns show.
        """
        usual = "," if separator == ";" else "."
        own = marks_shown(numbers)
        if len(own) == 1:
            return cls(mark := own.pop(), _OTHER[mark])
        if own or not any(map(_is_unclear, numbers)) or len(others := beside()) != 1:
            return cls(usual)
        mark = others.pop()
        # Among 850 and 920, a 1.200 is thousands, if the rest of the file writes decimal commas.
        is_whole = mark == usual and any(
            n.isdecimal() and 0 < len(n.lstrip("0")) < 4 for n in numbers
        )
        return cls(mark, _OTHER[mark] * is_whole)

    def parse(self, text: str) -> float:
        """Raises `ValueError`, with a message for the user."""
        if self.decimal == "." and _ORDINARY.fullmatch(text):
            return float(text)
        digits = " ".join(text.replace("\u2212", "-").split())
        plain, grouped = _PLAIN.fullmatch(digits), _GROUPED.fullmatch(digits)
        if plain and grouped:
            digits = self._settled(digits, grouped[1])
        elif grouped and grouped[1] != grouped[2]:
            digits = digits.replace(grouped[1], "")
        elif not plain:
            raise ValueError(f"{quoted(text)} is not a number")
        if not isfinite(value := float(digits.replace(",", "."))):
            raise ValueError(f"{quoted(text)} is too large")
        return value

    def _settled(self, digits: str, mark: str) -> str:
        try:
            return settle(
                {"decimals": digits, "thousands": digits.replace(mark, "")},
                lambda read: mark == (self.decimal if mark in read else self.thousands),
                doubt=f"{quoted(digits)} may have",
                advice="say which with --decimal point or --decimal comma",
            )
        except InvalidInput as error:
            raise ValueError(str(error)) from None


def is_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks of those numbers that can be read in only one way."""
    return {_mark_shown(text) for text in texts if "." in text or "," in text} - {""}


def _is_unclear(text: str) -> bool:
    return bool(_GROUPED.fullmatch(text) and _PLAIN.fullmatch(text))


def _mark_shown(text: str) -> str:
    if grouped := _GROUPED.fullmatch(text):
        return grouped[2] or ""
    return "" if not _PLAIN.fullmatch(text) else "," if "," in text else "."
