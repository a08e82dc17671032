"""One way to read a JSON object, an XML element, a GML list and a table's row."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from itertools import islice
from typing import Any, NoReturn

from lbag.errors import InvalidInput
from lbag.formats.parsing.limits import check_list
from lbag.formats.parsing.numbers import NumberStyle
from lbag.formats.parsing.text import quoted, tidy

MAX_DEPTH = 64

_MOST_ENVELOPES = 4
_MOST_ENVELOPE_FIELDS = 30
_MODULE_PREFIX = re.compile(r"^[\w-]+:(?=\S)")


class Element(dict[str, list[Any]]):
    """What a parser makes of an element: its fields, which can repeat, and where it stands."""

    __slots__ = ("line", "text")

    def __init__(self, line: int) -> None:
        self.line = line
        self.text = ""

    def add(self, name: str, value: object) -> None:
        (values := self.setdefault(name, [])).append(value)
        check_list(name, len(values))


def refuse_depth(where: str = "") -> NoReturn:
    raise InvalidInput(where, f"it is nested deeper than the limit of {MAX_DEPTH} levels")


@lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """A field's name without case, accents, punctuation, or a YANG or XML prefix."""
    letters = unicodedata.normalize("NFKD", _MODULE_PREFIX.sub("", name).casefold())
    return "".join(filter(str.isalnum, letters))


def scalar_text(value: object) -> str:
    """A spreadsheet's 7.0 is the name 7."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, list):  # A tuple, by which networkx names the nodes of a grid.
        return ",".join(map(scalar_text, value))
    return "" if value is None else tidy(str(value))


class Record:
    """Fields by their `plain_name`. Where several names are given, the first that is there counts.

    Whatever is wrong is refused with the place where it stands.
    """

    __slots__ = ("fields", "raw", "style", "where")

    def __init__(self, raw: object, where: str = "", style: NumberStyle | None = None) -> None:
        self.where = f"line {raw.line}" if isinstance(raw, Element) else where
        if not isinstance(raw, Mapping):
            self.refuse(f"{quoted(raw)} is not an object with fields")
        self.raw: Mapping[Any, Any] = raw
        self.fields = {plain_name(str(name)): value for name, value in reversed([*raw.items()])}
        self.style = style or NumberStyle()

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def refuse(self, message: str) -> NoReturn:
        raise InvalidInput(self.where, message)

    def values(self, name: str) -> list[Any]:
        value = self.fields.get(name)
        return value if isinstance(value, list) else [] if value is None else [value]

    def value(self, *names: str) -> Any:
        """None if it is missing or blank."""
        for name in names:
            if name in self.fields and (values := self.values(name)):
                value = values[0].text if isinstance(values[0], Element) else values[0]
                if isinstance(value, dict | list):
                    self.refuse(f"{name} is {quoted(value)}, and not a single value")
                if value is not None and value == value and str(value).strip():  # Nor NaN.
                    return value
        return None

    def text(self, *names: str) -> str:
        return scalar_text(self.value(*names))

    def key(self, *names: str) -> str:
        """Like `need`, for what names a node."""
        parts = next(filter(None, map(self.values, names)), [])
        return (
            scalar_text(parts)
            if parts[1:] and not isinstance(self.raw, Element)
            else self.need(*names)
        )

    def need(self, *names: str) -> str:
        return self.text(*names) or self.refuse(f"it has no {names[0]}")

    def number(self, *names: str) -> float | None:
        value = self.value(*names)
        return None if value is None else self.parse(value, names[0])

    def parse(self, value: object, name: str) -> float:
        try:
            # A number that the file itself has typed is in no local style.
            return (self.style if isinstance(value, str) else NumberStyle()).parse(str(value))
        except ValueError as error:
            self.refuse(f"{name} {error}")

    def count(self, *names: str) -> int | None:
        number = self.number(*names)
        if number is not None and not (number.is_integer() and number >= 0):
            self.refuse(f"{names[0]} {quoted(self.value(*names))} is not a whole number")
        return None if number is None else int(number)

    def flag(self, *names: str) -> bool | None:
        text = self.text(*names).lower()
        if text and text not in ("true", "yes", "y", "1", "false", "no", "n", "0"):
            self.refuse(f"{names[0]} {quoted(text)} is neither true nor false")
        return text in ("true", "yes", "y", "1") if text else None

    def children(self, *names: str) -> Iterator["Record"]:
        name = next((name for name in names if self.values(name)), names[0])
        check_list(name, len(self.values(name)))
        for index, value in enumerate(self.values(name)):
            yield Record(value, f"{self.where}.{name}[{index}]".lstrip("."), self.style)

    def texts(self, name: str) -> list[str]:
        """Of a field that is a list, or that XML repeats."""
        values = (v.text if isinstance(v, Element) else v for v in self.values(name))
        return list(filter(None, map(scalar_text, values)))

    def unwrapped(self, wanted: Callable[["Record"], object]) -> dict[str, "Record"]:
        """The outermost records that are `wanted`, through any envelopes, by their paths."""
        level = {"": self}
        for _ in range(_MOST_ENVELOPES + 1):
            if found := {name: record for name, record in level.items() if wanted(record)}:
                return found
            level = {
                f"{path}/{name}".lstrip("/"): record.child(plain_name(str(name)))
                for path, record in islice(level.items(), _MOST_ENVELOPE_FIELDS)
                for name in islice(record.raw, _MOST_ENVELOPE_FIELDS)
            }
            level = {path: record for path, record in level.items() if record.raw}
        return {}

    def child(self, *path: str) -> "Record":
        """The record down a path of fields, or an empty one."""
        record = self
        for name in path:
            found = next((v for v in record.values(name) if isinstance(v, Mapping)), {})
            record = Record(found, self.where, self.style)
        return record
