"""What a file leaves open: the rule that settles it, the user's options, and the notes."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypeVar

from lbag.errors import InvalidInput, listed

LengthUnit: TypeAlias = Literal["km", "m", "mi"]
Coordinates: TypeAlias = Literal["degrees", "pixels"]
DecimalMark: TypeAlias = Literal["point", "comma"]

_T = TypeVar("_T")
_MOST_NAMED = 4
DemandUnit: TypeAlias = Literal["units", "wavelengths", "gbps", "mbps", "bps"]
Progress: TypeAlias = Callable[[int, str], AbstractContextManager[Callable[[int, str], None]]]
"""Given a total and what it counts, yields a function to call with the count done and a remark."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read what a file leaves open. None goes by the file."""

    directed: bool | None = None
    """Whether each link in the file is one direction."""
    coordinates: Coordinates | None = None
    length_field: str | None = None
    length_unit: LengthUnit | None = None
    """Of lengths that do not name their own."""
    add_missing_nodes: bool = False
    layer: str | None = None
    """The layer, network or sheet to read, of a file that has several."""
    columns: Sequence[str] = ()
    """Names for a list's columns, in order; or for a matrix's rows and its columns."""
    decimal: DecimalMark | None = None
    encoding: str | None = None


@dataclass(frozen=True, kw_only=True)
class DemandReading:
    unit: DemandUnit | None = None
    """Of amounts that do not name their own."""
    both_ways: bool = False
    skip_unknown_nodes: bool = False


def no_progress(total: int, things: str) -> AbstractContextManager[Callable[[int, str], None]]:
    return nullcontext(lambda done, remark: None)


def settle(
    readings: Mapping[str, _T],
    *evidence: Callable[[_T], object],
    doubt: str,
    advice: str,
    where: str = "",
    same: Callable[[_T, _T], bool] = lambda one, other: one == other,
) -> _T:
    """The one reading that a file allows. Every reader that has a choice to make makes it here.

    `readings` go by what a user would call them. Each piece of `evidence`, the strongest first,
    rules out the readings that it does not hold for, unless it holds for none. Readings that come
    to the `same` count as the first of them. If two are left, the file is refused, with `advice`
    on how to decide.
    """
    left = dict(readings)
    for holds in evidence:
        if len(left) > 1:
            left = {name: reading for name, reading in left.items() if holds(reading)} or left
    first, *others = left.values()
    if all(same(first, other) for other in others):
        return first
    names = list(left)
    choices = " or ".join(names[:_MOST_NAMED]) + " or others" * bool(names[_MOST_NAMED:])
    raise InvalidInput(where, f"{doubt} {choices}; {advice}")


class Notes:
    """One line for all the defaults, and a line for each kind of thing dropped or doubtful."""

    def __init__(self) -> None:
        self._defaults: dict[str, None] = {}
        self._things: dict[str, list[str]] = {}

    def assume(self, default: str) -> None:
        self._defaults[default] = None

    def add(self, remark: str, *things: str) -> None:
        self._things.setdefault(remark, []).extend(things)

    def include(self, other: "Notes", file: str) -> None:
        """Those on another file, which was read along with this one."""
        if other._defaults:
            self.assume(f"in {file}, {', '.join(other._defaults)}")
        for remark, things in other._things.items():
            self.add(f"in {file}, {remark}", *things)

    def lines(self) -> list[str]:
        defaults = [f"assumed: {'; '.join(self._defaults)}"] if self._defaults else []
        return defaults + [
            f"{remark} ({len(things)}): {listed(things)}" if things else remark
            for remark, things in self._things.items()
        ]
