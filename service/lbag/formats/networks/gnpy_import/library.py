"""GNPy's equipment library, and the modes of its transceivers."""

from collections.abc import Iterator
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from gnpy.tools.default_edfa_config import DEFAULT_EQPT_CONFIG, DEFAULT_EXTRA_CONFIG
from gnpy.tools.json_io import load_eqpt_topo_from_json

from lbag.errors import InvalidInput
from lbag.formats.networks.gnpy_import.calling import explaining, validated
from lbag.formats.parsing.files import parse
from lbag.formats.parsing.limits import NETWORK_ROWS
from lbag.formats.parsing.text import blaming, quoted, tidy
from lbag.formats.reading import Notes, Reading
from lbag_client.wire.spectrum import SLOT_GHZ

Library: TypeAlias = dict[str, dict[str, Any]]
"""GNPy's own objects, by their kind and then by their variety."""

_SECTIONS = ("SI", "Span", "Roadm", "Edfa", "Fiber")
_CONFIG_FIELDS = ("advanced_config_from_json", "default_config_from_json")
_MODE_FIELDS = ("bit_rate", "baud_rate", "OSNR", "tx_osnr", "min_spacing")
_PENALTY_NAMES = {"chromatic_dispersion": "cd_ps_nm", "pmd": "pmd_ps", "pdl": "pdl_db"}


class Band(NamedTuple):
    lowest_hz: float
    highest_hz: float


class LibraryMode(NamedTuple):
    fields: dict[str, Any]
    """As the network document has them."""
    settings: dict[str, Any]
    """As GNPy has them."""
    centers: Band
    """Where its transceiver can be tuned to."""


def read_library(file: str, how: Reading, notes: Notes) -> Library:
    """`file` is a path, or `default` for GNPy's own."""
    path = DEFAULT_EQPT_CONFIG if file == "default" else Path(file)
    tree = _json_object(path, how, notes)
    if not tree.keys() & {*_SECTIONS, "Transceiver", "gnpy-eqpt-config:equipment"}:
        raise InvalidInput("", f"it is not GNPy equipment, which has {', '.join(_SECTIONS)}")
    with explaining("read it"):
        sections = validated(tree)
        if missing := [name for name in _SECTIONS if not sections.get(name)]:
            raise InvalidInput("", f"it has no section for {', '.join(missing)}")
        configs = _amplifier_configs(sections["Edfa"], path.parent, how, notes)
        nothing: dict[str, list[Any]] = {"elements": [], "connections": []}
        library: Library = load_eqpt_topo_from_json(sections, nothing, None, configs)[0]
    return library


def _json_object(path: Path, how: Reading, notes: Notes) -> dict[str, Any]:
    path.stat()  # If it is missing, `parse` would speak of built-in networks.
    own_notes = Notes()
    parsed = parse(str(path.absolute()), Reading(encoding=how.encoding), NETWORK_ROWS, own_notes)
    if parsed.syntax != "json" or not isinstance(parsed.tree, dict):
        raise InvalidInput("", "it is not a JSON object")
    notes.include(own_notes, path.name)
    return parsed.tree


def _amplifier_configs(
    amplifiers: list[dict[str, Any]], folder: Path, how: Reading, notes: Notes
) -> dict[str, Any]:
    """Those that GNPy does not ship are looked for beside the equipment file."""
    configs = dict(DEFAULT_EXTRA_CONFIG)
    for amplifier in amplifiers:
        for name in filter(None, map(amplifier.get, _CONFIG_FIELDS)):
            if name not in configs:
                file = folder / Path(name).name
                with blaming(f"amplifier {quoted(amplifier['type_variety'])} needs {file}"):
                    configs[name] = _json_object(file, how, notes)
    return configs


def modes_in(library: Library) -> dict[str, LibraryMode]:
    """By id."""
    with explaining("read its transceivers"):
        return {mode.fields["id"]: mode for mode in _modes(library)}


def _modes(library: Library) -> Iterator[LibraryMode]:
    for variety, transceiver in library.get("Transceiver", {}).items():
        if not transceiver.frequency:
            raise InvalidInput("", f"transceiver {quoted(variety)} has no frequency range")
        centers = Band(transceiver.frequency["min"], transceiver.frequency["max"])
        for mode in transceiver.mode:
            id = f"{tidy(variety)}/{tidy(mode['format'])}"  # As a service file's names are.
            # A detailed receiver has no OSNR. It is refused only if its mode is chosen.
            needed = [f for f in _MODE_FIELDS if f != "OSNR" or not mode["detailed_rx"]]
            if missing := [field for field in needed if mode.get(field) is None]:
                raise InvalidInput(f"mode {quoted(id)}", f"it has no {missing[0]}")
            penalties = {
                _PENALTY_NAMES[name]: list(
                    map(list, zip(table["up_to_boundary"], table["penalty_value"], strict=True))
                )
                for name, table in mode["penalties"].items()
            }
            fields = {
                "id": id,
                "gbps": mode["bit_rate"] / 1e9,
                "width": ceil(round(mode["min_spacing"] / 1e9 / SLOT_GHZ, 9)),
                "required_osnr_db": mode.get("OSNR"),
                "tx_osnr_db": mode["tx_osnr"],
                "baud_gbd": mode["baud_rate"] / 1e9,
                "penalties": penalties or None,
            }
            yield LibraryMode(fields, mode, centers)
