"""Equipment that the user gives, put onto a network, and the defaults for what is still missing."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from lbag.errors import InvalidInput, UnknownNode
from lbag.formats.networks.modes import ModeSource, find_modes
from lbag.formats.reading import Notes, Reading
from lbag.network.network import near_names
from lbag.network.rates import units_for
from lbag_client.wire.spectrum import MAX_WAVELENGTHS, Grid

GridName: TypeAlias = Literal["100ghz", "50ghz", "flex"]

# The paper's NSF network has these.
_WAVELENGTHS, _CAPACITY, _TRANSCEIVERS = 16, 16, 24
_OTN_UNIT_GBPS = 1.25
_QUALITY_FIELDS = ("quality", "reverse_quality")
_C_BAND = {
    "100ghz": (40, Grid(spacing_ghz=100, first_frequency_thz=192.1)),
    "50ghz": (96, Grid(spacing_ghz=50, first_frequency_thz=191.35)),
    "flex": (384, Grid(kind="flex", first_frequency_thz=191.3)),
}


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """What is None stays as the network has it."""

    wavelengths: int | None = None
    transceivers: int | None = None
    fibers: int | None = None
    capacity: int | None = None
    unit_gbps: float | None = None
    conversion: str | None = None
    """`none`, `full` or `limited:RANGE`."""
    converters: Sequence[str] = ()
    """The only nodes that get `conversion`. If there are none, all do."""
    duplex: bool | None = None
    """Whether every lightpath runs both ways. Opposite one-way links are then joined."""
    grid: GridName | None = None
    """The C band, in 40 channels, 96 channels or 384 slots, unless `wavelengths` is given."""
    channel_rate: str | None = None
    """What a wavelength carries, like `100G`. A unit is then 1.25 Gb/s."""
    modes: ModeSource | None = None
    """A file of modes, or patterns over the known ones. A unit is then 1.25 Gb/s, unless given."""
    gnpy_equipment: str | os.PathLike[str] | None = None
    """GNPy's equipment file, or `default` for its own. GNPy then gives each link's figures, and
    the network is duplex, on a flex grid, with that equipment's modes or those of `modes`."""

    @property
    def makes_duplex(self) -> bool:
        return bool(self.duplex) or self.gnpy_equipment is not None


def equip(document: dict[str, Any], given: Equipment, how: Reading, notes: Notes) -> None:
    nodes, links = _objects(document, "nodes"), _objects(document, "links")
    if given.duplex is not None or given.makes_duplex:
        document["duplex"] = False  # Until `as_duplex` has joined the one-way links.
    if given.gnpy_equipment is None:
        _set_grid(document, given, notes)
        _set_rates(document, given, how, notes)
    else:
        _clear_for_gnpy(document, given, notes)
    for holders, field, value in (
        ([document], "wavelengths", given.wavelengths),
        ([document], "capacity", given.capacity),
        ([document], "unit_gbps", given.unit_gbps),
        (nodes, "transmitters", given.transceivers),
        (nodes, "receivers", given.transceivers),
        (links, "fibers", given.fibers),
    ):
        for holder in holders if value is not None else ():
            holder[field] = value
    _place_converters(nodes, given)
    for holders, field, default, remark in (
        ([document], "wavelengths", _WAVELENGTHS, "wavelengths a fiber (--wavelengths)"),
        (
            [] if document.get("modes") else [document],
            "capacity",
            _CAPACITY,
            "units a wavelength (--capacity)",
        ),
        (nodes, "transmitters", _TRANSCEIVERS, "transceiver pairs a node (--transceivers)"),
        (nodes, "receivers", _TRANSCEIVERS, "transceiver pairs a node (--transceivers)"),
    ):
        for holder in holders:
            if field not in holder:
                holder[field] = default
                notes.assume(f"{default} {remark}")


def note_usual_defaults(document: dict[str, Any], notes: Notes) -> None:
    """Those of the network document itself, which the author of another format has not chosen."""
    for holders, field, remark in (
        ([document], "unit_gbps", "a unit is OC-3 (--unit-gbps)"),
        (document["links"], "fibers", "1 fiber each way (--fibers)"),
        (document["nodes"], "conversion", "no wavelength conversion (--conversion)"),
    ):
        if any(field not in holder for holder in holders):
            notes.assume(remark)


def _objects(document: dict[str, Any], field: str) -> list[dict[str, Any]]:
    """Whatever else is there is left for validation to refuse."""
    items = document.get(field)
    return [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []


def _set_grid(document: dict[str, Any], given: Equipment, notes: Notes) -> None:
    if given.grid is None:
        return
    if given.grid not in _C_BAND:
        raise InvalidInput("--grid", f"{given.grid!r} is not 100ghz, 50ghz or flex")
    count, grid = _C_BAND[given.grid]
    is_reserving = any(link.get("reserved_wavelengths") for link in _objects(document, "links"))
    if is_reserving and _grid_of(document) not in (None, grid):
        notes.add("reserved wavelengths keep their numbers, so --grid moves their frequencies")
    document["wavelengths"], document["grid"] = count, grid.model_dump()
    if grid.kind == "flex" and not given.modes and not document.get("modes"):
        notes.add("with no --modes, every lightpath takes just one slot of 12.5 GHz")


def _grid_of(document: dict[str, Any]) -> Grid | None:
    return Grid.model_validate(document["grid"]) if document.get("grid") else None


def _set_rates(document: dict[str, Any], given: Equipment, how: Reading, notes: Notes) -> None:
    own_modes = _objects(document, "modes")
    rivals = {
        "--capacity": given.capacity is not None,
        "--channel-rate": given.channel_rate is not None,
        "--modes" if given.modes else "the network's list of modes": given.modes or own_modes,
    }
    if (named := [name for name, is_given in rivals.items() if is_given])[1:]:
        raise InvalidInput(
            named[0], f"it cannot go with {named[1]}, since both say what a lightpath carries"
        )
    if given.channel_rate is not None:
        if given.unit_gbps not in (None, _OTN_UNIT_GBPS):
            raise InvalidInput(
                "--unit-gbps", "--channel-rate makes a unit 1.25 Gb/s; for another, use --capacity"
            )
        try:
            document["capacity"] = units_for(given.channel_rate, _OTN_UNIT_GBPS)
        except InvalidInput as error:
            raise InvalidInput("--channel-rate", error.errors[0][1]) from None
        document["unit_gbps"] = _OTN_UNIT_GBPS
    if given.modes is not None:
        grid = _grid_of(document)
        links = _objects(document, "links")
        has_figures = bool(links) and all(link.get("quality") for link in links)
        modes = find_modes(given.modes, own_modes, grid, how, notes, has_figures=has_figures)
        document["modes"] = modes
        _keep_figures_of(modes, own_modes, links, notes)
        document["unit_gbps"] = _OTN_UNIT_GBPS
        if not grid:
            notes.assume("the modes are on no grid, so wavelengths have no frequencies (--grid)")


def _keep_figures_of(
    modes: list[dict[str, Any]],
    former: list[dict[str, Any]],
    links: list[dict[str, Any]],
    notes: Notes,
) -> None:
    """A link's figure for a mode holds only for the signal that it was computed for."""

    def signal(mode: dict[str, Any]) -> list[Any]:
        return [mode.get(field) for field in ("id", "width", "baud_gbd")]

    kept = [mode.get("id") for mode in modes if signal(mode) in map(signal, former)]
    is_by_mode = False
    for quality in (link.get(field) for link in links for field in _QUALITY_FIELDS):
        if isinstance(quality, dict) and isinstance(quality.get("mode_gsnr_db"), dict):
            figures = {id: db for id, db in quality["mode_gsnr_db"].items() if id in kept}
            quality["mode_gsnr_db"], is_by_mode = figures or None, True
    for mode in modes if is_by_mode else ():
        if mode.get("id") not in kept and mode.get("required_osnr_db") is not None:
            notes.add(
                "modes with no figures of their own, which take each link's gsnr_db; "
                "--gnpy-equipment computes theirs",
                mode["id"],
            )


def _clear_for_gnpy(document: dict[str, Any], given: Equipment, notes: Notes) -> None:
    """The band, the modes and the figures are filled in once the rest has been validated."""
    for option, conflicts in (
        ("--capacity", given.capacity is not None),
        ("--channel-rate", given.channel_rate is not None),
        ("--grid", given.grid not in (None, "flex")),
        ("duplex=False", given.duplex is False),
    ):
        if conflicts:
            raise InvalidInput(
                option,
                "it cannot go with --gnpy-equipment, which gives a duplex flex grid with modes",
            )
    if document.pop("modes", None):
        notes.add("the network's own modes and figures are replaced")
    document.pop("grid", None)
    document |= {"wavelengths": MAX_WAVELENGTHS, "capacity": 1, "unit_gbps": _OTN_UNIT_GBPS}
    for link in _objects(document, "links"):
        for field in _QUALITY_FIELDS:
            link.pop(field, None)
        if link.get("reserved_wavelengths"):
            notes.add("reserved wavelengths keep their numbers, as slots of the equipment's band")


def _place_converters(nodes: list[dict[str, Any]], given: Equipment) -> None:
    if given.conversion is None:
        if given.converters:
            raise InvalidInput("--converter", "say what kind with --conversion")
        return
    match = re.fullmatch(r"(none|full)|limited:([0-9]{1,4})", given.conversion)
    if not match:
        raise InvalidInput(
            "--conversion", f"{given.conversion!r} is not none, full or limited:RANGE"
        )
    conversion = {"kind": match[1]} if match[1] else {"kind": "limited", "range": int(match[2])}
    ids = [str(node.get("id")) for node in nodes]
    for name in given.converters:
        if name not in ids:
            raise UnknownNode("--converter", name, near_names(name, ids))
    for node, id in zip(nodes, ids, strict=True):
        node["conversion"] = conversion if not given.converters or id in given.converters else {}
