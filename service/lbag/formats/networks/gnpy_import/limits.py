"""What a figure for each link, and one for all the ROADMs, cannot represent."""

from collections.abc import Iterable
from math import log10
from typing import Any, NoReturn

from gnpy.core.elements import Multiband_amplifier, RamanFiber, Roadm, Transceiver

from lbag.errors import InvalidInput
from lbag.formats.networks.gnpy_import.library import LibraryMode
from lbag.formats.parsing.text import quoted

_RECEIVER_POWER_LIMITS = ("rx_channel_power_min_dbm", "rx_channel_power_max_dbm")


def refuse(what: str, case: str) -> NoReturn:
    raise InvalidInput("", f"the model of signal quality cannot represent {what}: {case}")


def check_mode(mode: LibraryMode) -> None:
    case = f"mode {quoted(mode.fields['id'])}; --modes can leave it out"
    if mode.settings["detailed_rx"]:
        refuse("a detailed_rx receiver", case)
    if any(mode.settings[limit] is not None for limit in _RECEIVER_POWER_LIMITS):
        refuse("limits on a receiver's power", case)


def check_elements(graph: Any) -> None:
    for element in graph:
        if isinstance(element, RamanFiber):
            refuse("Raman pumps", f"{quoted(element.uid)} is a RamanFiber")
        if isinstance(element, Multiband_amplifier):
            refuse("several bands", f"{quoted(element.uid)} is a multiband amplifier")
        if isinstance(element, Transceiver):
            for other in (*graph.successors(element), *graph.predecessors(element)):
                if not isinstance(other, Roadm):
                    case = f"{quoted(element.uid)} is joined to {quoted(other.uid)}"
                    refuse("a transceiver that is not at a ROADM", case)


def shared_by_roadms(roadms: Iterable[Any]) -> dict[str, float | None]:
    """The fields of the network's `quality` that come from its ROADMs, which have to agree."""
    values: dict[str, dict[float | None, str]] = {}
    for roadm in roadms:
        for path in roadm.roadm_paths:
            for band in path.impairment.impairments:
                for name, field in (
                    (f"{path.path_type} OSNR", "roadm-osnr"),
                    ("PMD", "roadm-pmd"),
                    ("PDL", "roadm-pdl"),
                ):
                    values.setdefault(name, {}).setdefault(band.get(field), roadm.uid)
    for osnr, uid in values.pop("express OSNR", {}).items():
        if osnr is not None:
            refuse("noise on a ROADM's express path", f"{quoted(uid)} has a roadm-osnr there")
    shared = {}
    for name, found in values.items():
        (shared[name], first), *others = found.items()
        for _, other in others:
            pair = dict.fromkeys(map(quoted, (first, other)))
            refuse(
                "mixed ROADM types", f"the {name} is not the same throughout {' and '.join(pair)}"
            )
    ends = (shared.get("add OSNR"), shared.get("drop OSNR"))
    noise = sum(10 ** (-osnr / 10) for osnr in ends if osnr is not None)
    return {
        "add_drop_osnr_db": round(-10 * log10(noise), 6) if noise else None,
        "roadm_pmd_ps": round((shared.get("PMD") or 0) * 1e12, 6),
        "roadm_pdl_db": shared.get("PDL") or 0,
    }
