"""Signal quality: what links do to a signal, and what a mode tolerates.

Ratios are in dB in a bandwidth of 0.1 nm, as GNPy gives them.
"""

from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field

from lbag_client.wire.base import Id, Strict, unless_used

Decibels = Annotated[float, Field(ge=-100, le=200)]
Impairment = Annotated[float, Field(ge=0, le=10_000_000)]


def _check_table(points: list[list[float]]) -> list[list[float]]:
    ordered = sorted(points)
    if any(penalty < 0 for _, penalty in ordered):
        raise ValueError("a penalty is 0 dB or more")
    if ordered[-1][0] < 0:
        raise ValueError("it must reach a value of 0 or more")
    for (value, penalty), (higher, later) in pairwise(ordered):
        if value == higher:
            raise ValueError(f"the value {value:g} is given twice")
        if higher > 0 and later < penalty:
            raise ValueError(f"the penalty must not fall as the value rises, as at {higher:g}")
    return points


_Point = Annotated[
    list[Annotated[float, Field(ge=-1e7, le=1e7)]], Field(min_length=2, max_length=2)
]
PenaltyTable = Annotated[
    list[_Point], Field(min_length=1, max_length=100), AfterValidator(_check_table)
]


class Penalties(Strict):
    """For each impairment, pairs of a value and the dB that it costs.

    A table is interpolated, and one of positive values also starts at (0, 0). Beyond its table, a
    lightpath does not work.
    """

    cd_ps_nm: PenaltyTable | None = unless_used()
    pmd_ps: PenaltyTable | None = unless_used()
    pdl_db: PenaltyTable | None = unless_used()


class LinkQuality(Strict):
    """What one direction of a link does to a signal, from one ROADM to the next."""

    gsnr_db: Decibels
    """Its generalized signal-to-noise ratio, for any mode that is not in `mode_gsnr_db`."""
    mode_gsnr_db: dict[Id, Decibels] | None = unless_used()
    """The same for each of these modes, by id."""
    cd_ps_nm: Impairment = 0
    """Chromatic dispersion, which adds up along a lightpath."""
    pmd_ps: Impairment = 0
    """Polarization mode dispersion. Like `pdl_db`, it adds up as squares."""
    pdl_db: Impairment = 0
    """Polarization dependent loss."""


class NetworkQuality(Strict):
    """What every lightpath meets once, whatever its route."""

    margin_db: float = Field(default=0, ge=0, le=100)
    """Kept in hand, above what a mode requires."""
    add_drop_osnr_db: Decibels | None = unless_used()
    """Of adding and dropping together. By default they add no noise."""
    roadm_pmd_ps: Impairment = 0
    roadm_pdl_db: Impairment = 0
