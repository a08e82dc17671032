"""Rows of a sweep, grouped into curves with their seeds averaged."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean
from typing import Any, TypeAlias

from lbag.simulation.scenario import Row

Curve: TypeAlias = dict[float, list[Row]]
"""For each x in rising order, its rows: one for each seed."""


def curves_of(rows: Iterable[Row], x: str, name_of: Callable[[Row], str]) -> dict[str, Curve]:
    found: defaultdict[str, Curve] = defaultdict(dict)
    for row in rows:
        found[name_of(row)].setdefault(row[x], []).append(row)
    return {name: dict(sorted(curve.items())) for name, curve in found.items()}


def mean(rows: Iterable[Row], column: str) -> float:
    return fmean(row.get(column, 0) for row in rows)


def where(rows: Iterable[Row], **settings: Any) -> list[Row]:
    return [row for row in rows if all(row[name] == value for name, value in settings.items())]


def search_name(row: Row) -> str:
    if row["k"] is None:
        return str(row["algorithm"])
    return f"{row['algorithm']} k={row['k']}{'' if row['dpp'] else ', no DPP'}"


def namer(rows: Sequence[Row], x: str) -> Callable[[Row], str]:
    """Names a row by its policy, and by whatever else differs in this sweep apart from `x`."""
    parts: list[Callable[[Row], str]] = [search_name, lambda row: str(row["assignment"])]
    if x != "wavelengths":
        parts.append(lambda row: f"W={row['wavelengths']}")
    telling = [part for part in parts if len(set(map(part, rows))) > 1]
    return lambda row: ", ".join([row["policy"], *(part(row) for part in telling)])
