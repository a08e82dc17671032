"""Modes of real transceivers, from their published specifications. docs/gnpy.md has the sources.

Each `reach_km` but that of 400ZR is the mode's limit on dispersion, on standard fiber.
"""

from typing import Any

from lbag_client.wire.quality import Penalties
from lbag_client.wire.spectrum import ModeSpec

_PS_NM_A_KM = 16.7

# Open ROADM optical specification 9.0, mode catalog 18.0. Widths are rounded up to whole slots.
_OPEN_ROADM = (
    # name, Gb/s, GBd, slots, OSNR; and the most CD, PMD and PDL
    ("100G", 100, 31.6, 4, 12, 48_000, 30, 6),
    ("200G-16QAM", 200, 31.6, 4, 20.5, 24_000, 30, 6),
    ("200G", 200, 63.1, 7, 16, 24_000, 25, 4),
    ("300G", 300, 63.1, 7, 21, 18_000, 25, 4),
    ("400G", 400, 63.1, 7, 24, 12_000, 20, 4),
    ("400G-QPSK", 400, 118.2, 12, 17.2, 24_000, 25, 4),
    ("600G", 600, 118.8, 12, 21.8, 22_000, 25, 4),
    ("800G", 800, 118.2, 12, 27, 12_000, 20, 4),
    ("800G-PCS", 800, 131.3, 13, 25.1, 20_000, 20, 4),
)
_OPEN_ROADM_PDL = ((1, 0.5), (2, 1), (4, 2.5), (6, 4))

# OpenZR+ MSA 3.0, tables 11-1, 11-2 and 11-8, at second hand.
_OPEN_ZR = (
    # name, Gb/s, GBd, OSNR, the most CD
    ("100G", 100, 30.07, 12.5, 100_000),
    ("200G", 200, 60.14, 16, 50_000),
    ("300G", 300, 60.14, 21, 40_000),
    ("400G", 400, 60.14, 24, 20_000),
)
# From GNPy's extra_eqpt_config.json, which has only this mode.
_OPEN_ZR_PENALTIES = {
    "400G": Penalties(
        cd_ps_nm=[[20_000, 0.5]], pmd_ps=[[20, 0.5]], pdl_db=[[1.5, 0], [3, 1.3], [3.5, 1.8]]
    )
}


def catalog() -> list[dict[str, Any]]:
    """As a network document has them."""
    open_roadm = [
        ModeSpec(
            id=f"openroadm/{name}",
            gbps=gbps,
            width=width,
            reach_km=cd // _PS_NM_A_KM,
            required_osnr_db=osnr,
            tx_osnr_db=37,
            baud_gbd=baud,
            penalties=Penalties(
                cd_ps_nm=[[4_000, 0], [cd, 0.5]],
                pmd_ps=[[10, 0], [pmd, 0.5]],
                pdl_db=[[value, db] for value, db in _OPEN_ROADM_PDL if value <= pdl],
            ),
        )
        for name, gbps, baud, width, osnr, cd, pmd, pdl in _OPEN_ROADM
    ]
    open_zr = [
        ModeSpec(
            id=f"openzr/{name}",
            gbps=gbps,
            width=6,
            reach_km=cd // _PS_NM_A_KM,
            required_osnr_db=osnr,
            tx_osnr_db=34,
            baud_gbd=baud,
            penalties=_OPEN_ZR_PENALTIES.get(name),
        )
        for name, gbps, baud, osnr, cd in _OPEN_ZR
    ]
    # OIF 400ZR, at second hand. No source gave its transmitter's OSNR.
    zr = ModeSpec(
        id="openzr/400ZR", gbps=400, width=6, reach_km=120, required_osnr_db=26, baud_gbd=59.84
    )
    return [mode.model_dump() for mode in (*open_roadm, *open_zr, zr)]
