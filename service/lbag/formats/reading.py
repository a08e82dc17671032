"""What the user settles about a file, and what they are told in return."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from lbag.errors import listed

LengthUnit: TypeAlias = Literal["km", "m", "mi"]
Coordinates: TypeAlias = Literal["degrees", "pixels"]
DecimalMark: TypeAlias = Literal["point", "comma"]
DemandUnit: TypeAlias = Literal["units", "wavelengths", "gbps", "mbps", "bps"]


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
    """Names for a table's columns, in order."""
    decimal: DecimalMark | None = None
    encoding: str | None = None


@dataclass(frozen=True, kw_only=True)
class DemandReading:
    unit: DemandUnit | None = None
    """Of amounts that do not name their own."""
    both_ways: bool = False
    skip_unknown_nodes: bool = False


class Notes:
    """Each default taken, and each thing renamed or dropped. Things of one kind share a line."""

    def __init__(self) -> None:
        self._things: dict[str, list[str]] = {}

    def add(self, remark: str, *things: str) -> None:
        self._things.setdefault(remark, []).extend(things)

    def lines(self) -> list[str]:
        return [
            f"{remark} ({len(things)}): {listed(things)}" if things else remark
            for remark, things in self._things.items()
        ]
