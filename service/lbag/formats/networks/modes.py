"""Transceiver modes, from a file or by patterns over those that are known."""

import os
from collections.abc import Collection, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from math import ceil
from typing import Any, TypeAlias

from pydantic import ValidationError

from lbag.errors import InvalidInput, listed
from lbag.formats.networks.catalog import catalog
from lbag.formats.networks.kinds import MODES
from lbag.formats.parsing.files import Parsed, parse
from lbag.formats.parsing.limits import MODE_ENTRIES, NETWORK_ROWS
from lbag.formats.parsing.numbers import NumberStyle
from lbag.formats.parsing.records import Record
from lbag.formats.parsing.tables import table_of_objects
from lbag.formats.parsing.text import blaming, quoted
from lbag.formats.reading import Notes, Reading, settle
from lbag.formats.tables.kinds import Entry, Quantity, Search
from lbag.formats.tables.reader import read_table
from lbag.formats.tables.sheets import find_sheet
from lbag.formats.tables.words import BITS_IN, KM_IN
from lbag_client.wire.spectrum import SLOT_GHZ, Grid, ModeSpec

ModeSource: TypeAlias = str | os.PathLike[str] | Sequence[str]
_Fields: TypeAlias = dict[str, Any]

_NARROWEST_GHZ = 25  # A width below it, with no unit, can only be a count of slots.
_NEEDING_FIGURES = ("required_osnr_db", "tx_osnr_db", "penalties")


def find_modes(
    source: ModeSource,
    own: list[_Fields],
    grid: Grid | None,
    how: Reading,
    notes: Notes,
    *,
    has_figures: bool,
) -> list[_Fields]:
    """As the network document has them. `own` are those that the network already has.

    `has_figures` says whether every link has its `quality`.
    """
    ours = {str(mode.get("id")): mode for mode in own}
    if isinstance(source, str | os.PathLike):
        source = os.fspath(source)
        if os.path.lexists(source):
            with blaming(f"--modes {source}"):
                return _read(source, grid, how, notes)
        # GNPy's ids can have commas in them.
        source = [source] if source in ours else [part.strip() for part in source.split(",")]
    known = {mode["id"]: mode for mode in catalog() if mode["id"] not in ours}
    ids = {id for pattern in source for id in _matching(pattern, ours, known)}
    added = [mode for id, mode in known.items() if id in ids]
    return [mode for id, mode in ours.items() if id in ids] + [
        _fitted(mode, grid, has_figures, notes) for mode in added
    ]


def _matching(pattern: str, own: Collection[str], in_catalog: Collection[str]) -> list[str]:
    """The catalog is searched last, so that `*` adds nothing to a network that has modes."""
    for ids in (own, in_catalog):
        if found := [id for id in ids if id == pattern or fnmatchcase(id, pattern)]:
            return found
    them = f"the modes are {listed(list(own))}" if own else "the network has no modes"
    raise InvalidInput(
        "--modes",
        f"{pattern[:200]!r} is not a file, and matches no mode; {them}, "
        "and the catalog has openroadm/* and openzr/*",
    )


def _fitted(mode: _Fields, grid: Grid | None, has_figures: bool, notes: Notes) -> _Fields:
    """A mode of the catalog, as this network can use it."""
    if grid and grid.kind == "fixed":
        if (ghz := mode["width"] * SLOT_GHZ) > grid.spacing_ghz:
            raise InvalidInput("--modes", f"{mode['id']!r}: {_too_wide(ghz, grid)}")
        mode = mode | {"width": 1}
    if has_figures:
        return mode
    notes.add(
        "the links have no figures (--gnpy-equipment), so the catalog's modes go by reach alone, "
        "which takes no account of noise"
    )
    return {name: value for name, value in mode.items() if name not in _NEEDING_FIGURES}


def _too_wide(ghz: float, grid: Grid) -> str:
    return f"{ghz:g} GHz does not fit a channel of {grid.spacing_ghz:g} GHz; give --grid flex"


def _read(file: str, grid: Grid | None, of_network: Reading, notes: Notes) -> list[_Fields]:
    # The other options of a reading are about the network's file.
    how, own_notes = Reading(decimal=of_network.decimal, encoding=of_network.encoding), Notes()
    parsed = parse(file, how, NETWORK_ROWS, own_notes)
    tables = parsed.tables
    if parsed.syntax != "tables":
        records = _records(parsed, how)
        with suppress(ValidationError):  # In the document's own words, nothing is left to decide.
            return [ModeSpec.model_validate(record.raw).model_dump() for record in records]
        tables = [table_of_objects(records)]
    search = Search(MODES, how, own_notes)
    contents = read_table(find_sheet(tables, search), search)
    if not contents.entries:
        raise InvalidInput("", "it has no modes")
    MODE_ENTRIES.check(len(contents.entries))
    if contents.unread:
        own_notes.add("columns not read", *contents.unread)
    modes: dict[str, _Fields] = {}
    width_unit = _usual_width_unit(contents.entries, own_notes)
    for entry in contents.entries:
        if "width" in contents.headings and not entry.quantity("width"):
            entry.refuse("it has no width")
        mode = _mode(entry, width_unit, grid, own_notes)
        if modes.setdefault(mode["id"], mode) is not mode:
            entry.refuse(f"two modes are called {quoted(mode['id'])}; give each a name of its own")
    notes.include(own_notes, file)
    return list(modes.values())


def _records(parsed: Parsed, how: Reading) -> list[Record]:
    """A list of modes, alone or under `modes`; or an object that has them by their ids."""
    tree = parsed.tree if parsed.syntax in ("json", "yaml") else None
    found = tree.get("modes", tree) if isinstance(tree, dict) else tree
    if isinstance(found, dict) and all(isinstance(mode, dict) for mode in found.values()):
        found = [{"id": id} | mode for id, mode in found.items()]
    if not found or not isinstance(found, list):
        raise InvalidInput("", "it has no list of modes")
    MODE_ENTRIES.check(len(found))
    return list(Record({"modes": found}, style=NumberStyle.asked(how.decimal)).children("modes"))


def _usual_width_unit(entries: list[Entry], notes: Notes) -> str:
    """Of the widths that name none."""
    widths = [w.amount for entry in entries if (w := entry.quantity("width")) and not w.unit]
    if not widths:
        return ""
    can_be = {"slots": all(map(float.is_integer, widths)), "GHz": min(widths) >= _NARROWEST_GHZ}
    unit = settle(
        {unit: unit for unit in can_be},
        can_be.get,
        doubt="the widths may be in",
        advice="say which in the heading, like Width (GHz) or Width (slots)",
    )
    notes.assume(f"widths are in {unit}")
    return unit


def _mode(entry: Entry, width_unit: str, grid: Grid | None, notes: Notes) -> _Fields:
    rate = entry.raw["rate"]
    if not rate.unit:
        notes.assume("rates are in Gb/s")
    gbps = round(rate.amount * BITS_IN[rate.unit or "gbps"] / BITS_IN["gbps"], 9)
    id = entry.text("id") or "-".join(filter(None, (f"{gbps:g}G", entry.text("modulation"))))
    fields: _Fields = {"id": id, "gbps": gbps}
    if width := entry.quantity("width"):
        fields["width"] = _slots(Quantity(width.amount, width.unit or width_unit), grid, entry)
    elif grid and grid.kind == "flex":
        notes.add("modes with no width, which take one slot of 12.5 GHz", id)
    if reach := entry.quantity("reach"):
        if not reach.unit:
            notes.assume("reaches are in kilometers")
        fields["reach_km"] = round(reach.amount * KM_IN[reach.unit or "km"], 9)
    else:
        notes.add("modes with no limit on their reach", id)
    try:
        return ModeSpec.model_validate(fields).model_dump()
    except ValidationError as error:
        entry.refuse(str(InvalidInput.from_validation(error)))


def _slots(width: Quantity, grid: Grid | None, entry: Entry) -> float:
    if width.unit == "slots":
        return width.amount
    if grid is None:
        entry.refuse("a width in GHz needs a grid; give --grid flex, 50ghz or 100ghz")
    if grid.kind == "fixed" and width.amount > grid.spacing_ghz:
        entry.refuse(_too_wide(width.amount, grid))
    return ceil(width.amount / grid.spacing_ghz)
