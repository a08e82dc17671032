"""What each line does to each mode, by GNPy's propagation of a band that is full of that mode."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import copy
from math import ceil, floor, sqrt
from typing import Any, NamedTuple

from gnpy.tools.json_io import Transceiver, requests_from_json
from gnpy.topology.request import propagate

from lbag.formats.networks.gnpy_import.calling import explaining
from lbag.formats.networks.gnpy_import.design import Line
from lbag.formats.networks.gnpy_import.library import Band, Library
from lbag.formats.networks.gnpy_import.limits import refuse
from lbag.formats.parsing.text import quoted
from lbag_client.models import LinkQuality, NetworkQuality

_NO_NOISE_DB = 200
_POWER_SLACK_DB = 0.01


class Signal(NamedTuple):
    """All of a mode that bears on its propagation. Modes that agree in it share their figures."""

    baud_rate: float
    spacing: float
    centers: Band
    offset_db: float = 0
    tx_power_dbm: float | None = None


class Arrival(NamedTuple):
    """Of one signal, at the end of one line."""

    spectrum: Any
    """GNPy's description of the channels."""
    power_dbm: Any
    """Of each channel, as it enters the ROADM."""
    receiver: Any


class Probe:
    """Sends one signal over lines."""

    def __init__(self, signal: Signal, mode_ids: list[str], library: Library) -> None:
        self.mode_ids = mode_ids
        self._library = library
        with explaining(f"use mode {quoted(mode_ids[0])}"):
            self._request = _request(signal, mode_ids[0], library)

    def send(self, line: Line) -> Arrival:
        path = list(map(copy, line.path))  # An amplifier that saturates keeps its lowered gain.
        with explaining(f"send mode {quoted(self.mode_ids[0])} over {line.name}"):
            spectrum = propagate(path, self._request, self._library)
        added, dropped = path[1], path[-2]
        arrival = Arrival(spectrum, dropped.pch_out_dbm + dropped.loss_pch_db, path[-1])
        launched = arrival._replace(power_dbm=added.pch_out_dbm + added.loss_pch_db)
        self._check_power(launched, path[0].uid, line, "its transceivers")
        return arrival

    def check_express_power(self, arrivals: Sequence[tuple[Line, Arrival]]) -> None:
        """A line's figures hold only if it starts at its own power, whatever came before it."""
        leaving = defaultdict(list)
        for line, _ in arrivals:
            leaving[line.source].append(line)
        for line, arrival in arrivals:
            for onward in leaving[line.target]:
                if onward.target is not line.source:
                    self._check_power(arrival, line.path[-3].uid, onward, line.name)

    def _check_power(self, arrival: Arrival, inlet: str, onward: Line, origin: str) -> None:
        roadm, outlet, spectrum = onward.source, onward.path[2].uid, arrival.spectrum
        with explaining(f"pass mode {quoted(self.mode_ids[0])} through {quoted(roadm.uid)}"):
            loss_db = roadm.get_impairment("roadm-maxloss", spectrum.frequency, inlet, outlet)
            target_dbm = roadm.get_per_degree_power(outlet, spectrum) + self._request.offset_db
            lacking_db = max(target_dbm + loss_db - arrival.power_dbm)
        if lacking_db > _POWER_SLACK_DB:
            refuse(
                "a ROADM that cannot restore the power",
                f"at {quoted(roadm.uid)}, mode {quoted(self.mode_ids[0])} from {origin} is "
                f"{lacking_db:.2f} dB too weak for {onward.name}",
            )


def _request(signal: Signal, name: str, library: Library) -> Any:
    """What only the receiver uses is left neutral: the figures are taken before it."""
    mode = {
        "format": name,
        "baud_rate": signal.baud_rate,
        "min_spacing": signal.spacing,
        "equalization_offset_db": signal.offset_db,
        "tx-channel-power-max-dbm": signal.tx_power_dbm,
        "tx_osnr": _NO_NOISE_DB,
        "roll_off": 0,  # The closed-form model of nonlinear noise does not use it.
        "OSNR": 0,
        "bit_rate": 1,
        "cost": 1,
    }
    tuning = {"min": signal.centers.lowest_hz, "max": signal.centers.highest_hz}
    transceivers = {"probe": Transceiver(type_variety="probe", frequency=tuning, mode=[mode])}
    wanted = {"trx_type": "probe", "trx_mode": name, "spacing": signal.spacing, "path_bandwidth": 1}
    request = {
        "request-id": name,
        "source": "",
        "destination": "",
        "bidirectional": False,
        "path-constraints": {"te-bandwidth": wanted},
    }
    [made] = requests_from_json(
        {"path-request": [request]}, library | {"Transceiver": transceivers}
    )
    return made


def quality_of(line: Line, by_mode: Mapping[str, Arrival], shared: NetworkQuality) -> LinkQuality:
    """Each figure is that of the worst channel, rounded to the safe side."""
    receivers = [arrival.receiver for arrival in by_mode.values()]
    if (cd_ps_nm := min(r.chromatic_dispersion.min() for r in receivers)) < -0.001:
        refuse("negative dispersion", f"{line.name} has {cd_ps_nm:.0f} ps/nm")
    with explaining(f"give figures for {line.name}"):
        gsnr_db = {
            id: floor(min(arrival.receiver.raw_snr_01nm.min(), _NO_NOISE_DB) * 1000) / 1000
            for id, arrival in by_mode.items()
        }
        return LinkQuality(
            gsnr_db=min(gsnr_db.values()),
            mode_gsnr_db=gsnr_db,
            cd_ps_nm=_rounded_up(max(r.chromatic_dispersion.max() for r in receivers)),
            pmd_ps=_less_one_roadm(max(r.pmd.max() for r in receivers), shared.roadm_pmd_ps),
            pdl_db=_less_one_roadm(max(r.pdl.max() for r in receivers), shared.roadm_pdl_db),
        )


def _less_one_roadm(total: float, roadm: float) -> float:
    """A line was measured with a ROADM at each end, and a lightpath has one more than its links."""
    return _rounded_up(sqrt(max(total**2 - roadm**2, 0)))


def _rounded_up(value: float) -> float:
    return max(ceil(round(value * 1000, 3)), 0) / 1000
