"""A network document with GNPy's figures on its links, and the modes that they are for."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import ceil, floor
from pathlib import Path
from typing import Any

from gnpy.core.elements import Edfa

from lbag.errors import InvalidInput
from lbag.formats.networks.equipment import Equipment
from lbag.formats.networks.gnpy_import import limits
from lbag.formats.networks.gnpy_import.calling import running_gnpy
from lbag.formats.networks.gnpy_import.design import Line, design_lines
from lbag.formats.networks.gnpy_import.figures import Arrival, Probe, Signal, quality_of
from lbag.formats.networks.gnpy_import.library import Band, LibraryMode, modes_in, read_library
from lbag.formats.networks.modes import find_modes
from lbag.formats.parsing.text import blaming, quoted
from lbag.formats.reading import Notes, Progress, Reading
from lbag_client.models import LinkQuality, ModeSpec, NetworkDocument, NetworkQuality
from lbag_client.wire.network import MAX_MODES
from lbag_client.wire.spectrum import MAX_WAVELENGTHS, SLOT_GHZ, Grid

_SLOT_HZ = SLOT_GHZ * 1e9
_C_BAND = Band(191.3e12, 196.1e12)  # For modes that come with no transceiver.


def with_gnpy_figures(
    document: NetworkDocument,
    topology: Mapping[str, Any] | Path | None,
    node_ids: Mapping[str, str],
    given: Equipment,
    how: Reading,
    notes: Notes,
    progress: Progress,
) -> NetworkDocument:
    """`document` is duplex. `topology` and `node_ids` are as for `design_lines`."""
    file = os.fspath(given.gnpy_equipment or "")
    with running_gnpy(notes):
        with blaming(f"--gnpy-equipment {file}"):
            library = read_library(file, how, notes)
            offered = modes_in(library)
            margin = NetworkQuality(margin_db=library["SI"]["default"].sys_margins)
        modes, own = _chosen_modes(offered, given, how, notes)
        pairs = design_lines(document, topology, node_ids, library, notes)
        lines = [line for pair in pairs for line in pair]
        of_roadms = limits.shared_by_roadms(dict.fromkeys(line.source for line in lines))
        shared = NetworkQuality.model_validate(margin.model_dump() | of_roadms)
        band = _shared_band(lines, (own[m.id].centers if m.id in own else _C_BAND for m in modes))
        grid, slots = _grid_over(band, given.wavelengths)
        signals = defaultdict(list)
        for mode in modes:
            signals[_signal(mode, own.get(mode.id), band)].append(mode.id)
        probes = [Probe(signal, ids, library) for signal, ids in signals.items()]
        qualities = _measure(lines, probes, shared, progress)
    links = [
        link.model_dump() | {"quality": there, "reverse_quality": None if back == there else back}
        for link, there, back in zip(document.links, qualities[::2], qualities[1::2], strict=True)
    ]
    return NetworkDocument.model_validate(
        document.model_dump()
        | {"wavelengths": slots, "grid": grid, "modes": modes, "quality": shared, "links": links}
    )


def _chosen_modes(
    offered: Mapping[str, LibraryMode], given: Equipment, how: Reading, notes: Notes
) -> tuple[list[ModeSpec], dict[str, LibraryMode]]:
    """And those of them that are the equipment's own, by id."""
    chosen = [mode.fields for mode in offered.values()]
    if given.modes is not None:
        chosen = find_modes(given.modes, chosen, Grid(kind="flex"), how, notes, has_figures=True)
    if not 0 < len(chosen) <= MAX_MODES:
        raise InvalidInput(
            "--gnpy-equipment",
            f"there are {len(chosen)} modes, and a network has from 1 to {MAX_MODES}; "
            "choose them with --modes",
        )
    modes, own = [], dict[str, LibraryMode]()
    for fields in chosen:
        if (of_library := offered.get(fields["id"])) and of_library.fields == fields:
            limits.check_mode(own.setdefault(fields["id"], of_library))
        with blaming(f"mode {quoted(fields['id'])}"):
            modes.append(mode := ModeSpec.model_validate(fields))
            if mode.required_osnr_db is None or mode.baud_gbd is None:
                raise InvalidInput("", "--gnpy-equipment needs its required_osnr_db and baud_gbd")
    return modes, own


def _shared_band(lines: Sequence[Line], of_transceivers: Iterable[Band]) -> Band:
    amplifiers = (element for line in lines for element in line.path if isinstance(element, Edfa))
    bands = [*of_transceivers, *(Band(a.params.f_min, a.params.f_max) for a in amplifiers)]
    shared = Band(max(band.lowest_hz for band in bands), min(band.highest_hz for band in bands))
    if shared.highest_hz - shared.lowest_hz < 2 * _SLOT_HZ:
        limits.refuse(
            "several bands",
            f"some amplifiers or transceivers end at {shared.highest_hz / 1e12:g} THz, "
            f"and others start at {shared.lowest_hz / 1e12:g} THz",
        )
    return shared


def _grid_over(band: Band, asked_slots: int | None) -> tuple[Grid, int]:
    step_hz = _SLOT_HZ / 2
    first_hz = ceil(round(band.lowest_hz / step_hz, 6)) * step_hz
    slots = min(floor(round((band.highest_hz - first_hz) / _SLOT_HZ, 6)), MAX_WAVELENGTHS)
    if asked_slots and asked_slots > slots:
        raise InvalidInput("--wavelengths", f"the equipment's band has only {slots} slots")
    return Grid(kind="flex", first_frequency_thz=first_hz / 1e12), asked_slots or slots


def _signal(mode: ModeSpec, own: LibraryMode | None, band: Band) -> Signal:
    if own:
        settings = own.settings
        powers = settings["equalization_offset_db"], settings["tx_channel_power_max_dbm"]
        return Signal(settings["baud_rate"], settings["min_spacing"], own.centers, *powers)
    assert mode.baud_gbd
    spacing = mode.width * _SLOT_HZ
    centers = Band(band.lowest_hz + spacing / 2, band.highest_hz - spacing / 2)
    return Signal(mode.baud_gbd * 1e9, spacing, centers)


def _measure(
    lines: Sequence[Line], probes: Sequence[Probe], shared: NetworkQuality, progress: Progress
) -> list[LinkQuality]:
    by_mode: list[dict[str, Arrival]] = [{} for _ in lines]
    with progress(len(probes) * len(lines), "propagations in GNPy") as show:
        for number, probe in enumerate(probes):
            arrivals = []
            for line, of_line in zip(lines, by_mode, strict=True):
                arrivals.append((line, arrival := probe.send(line)))
                of_line |= dict.fromkeys(probe.mode_ids, arrival)
                show(number * len(lines) + len(arrivals), "")
            probe.check_express_power(arrivals)
    return [quality_of(line, found, shared) for line, found in zip(lines, by_mode, strict=True)]
