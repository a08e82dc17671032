"""The signal quality of a lightpath, from the figures of its links.

Amplifiers and ROADMs hold signal plus noise at a fixed power, so a link's noise also takes power
from the signal, and the plain sum of inverse GSNRs is too hopeful. What does add up is
ln(1 + b / GSNR), where b is the signal's bandwidth over the 12.5 GHz in which GSNR is stated.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from math import expm1, floor, inf, isfinite, log1p, log10, sqrt
from typing import NamedTuple

from lbag.network.equipment import Bundle
from lbag_client.models import LinkQuality, ModeSpec, NetworkDocument, NetworkQuality, Penalties
from lbag_client.wire.spectrum import SLOT_GHZ

_SLACK_DB = 1e-6  # So that rounding fails no signal that has exactly what it needs.


class Impairments(NamedTuple):
    """Of one direction, each in the form that adds up along a lightpath."""

    noise: float
    cd_ps_nm: float
    pmd_squared: float
    pdl_squared: float


class Quality(NamedTuple):
    gsnr_db: float
    """Before penalties and margin."""
    spare_db: float
    """After them, and above what the mode requires. Minus infinity beyond a penalty table."""

    def rounded(self) -> "Quality":
        """What is spare is rounded down, so that a signal which fails never shows 0."""
        spare_db = floor(self.spare_db * 1000) / 1000 if isfinite(self.spare_db) else self.spare_db
        return Quality(round(self.gsnr_db, 3), spare_db)


class SignalModel:
    """For one mode that has a `required_osnr_db`, on one network."""

    def __init__(
        self, document: NetworkDocument, mode: ModeSpec, bundles: Sequence[Bundle]
    ) -> None:
        assert mode.required_osnr_db is not None
        self._shared = shared = document.quality or NetworkQuality()
        self._needed_db = mode.required_osnr_db + shared.margin_db - _SLACK_DB
        self._bandwidth = mode.baud_gbd / SLOT_GHZ if mode.baud_gbd else mode.width
        self._noise_of_the_ends = _linear(shared.add_drop_osnr_db) + _linear(mode.tx_osnr_db)
        tables = mode.penalties or Penalties()
        self._tables = [_sorted(t) for t in (tables.cd_ps_nm, tables.pmd_ps, tables.pdl_db)]
        self._mode_id = mode.id
        self.links = [self._impairments(_quality_of(document, bundle)) for bundle in bundles]
        """By bundle index."""

    def quality(self, route: Iterable[Bundle]) -> Quality:
        """On a duplex network, each figure is that of the worse direction."""
        there = list(route)
        ways = filter(None, (there, [bundle.twin for bundle in there if bundle.twin]))
        sums = (map(sum, zip(*(self.links[b.index] for b in way), strict=True)) for way in ways)
        gsnr_db, spare_db = zip(*(self.after(Impairments(*way)) for way in sums), strict=True)
        return Quality(min(gsnr_db), min(spare_db))

    def after(self, total: Impairments) -> Quality:
        noise = expm1(min(total.noise, 700)) / self._bandwidth + self._noise_of_the_ends
        gsnr_db = -10 * log10(noise) if noise else inf
        values = (
            total.cd_ps_nm,
            sqrt(total.pmd_squared + self._shared.roadm_pmd_ps**2),
            sqrt(total.pdl_squared + self._shared.roadm_pdl_db**2),
        )
        penalties_db = sum(map(_penalty_db, self._tables, values))
        return Quality(gsnr_db, gsnr_db - penalties_db - self._needed_db)

    def most_noise(self, leeway_db: float) -> float:
        """What the links may add up to, if no penalty applies. 0 if the ends are too noisy."""
        allowed = _linear(self._needed_db - leeway_db) - self._noise_of_the_ends
        return log1p(self._bandwidth * max(allowed, 0))

    def _impairments(self, link: LinkQuality) -> Impairments:
        """What the mode has no table for is left at 0, so that it tells no routes apart."""
        gsnr_db = (link.mode_gsnr_db or {}).get(self._mode_id, link.gsnr_db)
        others = link.cd_ps_nm, link.pmd_ps**2, link.pdl_db**2
        return Impairments(
            log1p(self._bandwidth * _linear(gsnr_db)),
            *(value if table else 0 for value, table in zip(others, self._tables, strict=True)),
        )


def _quality_of(document: NetworkDocument, bundle: Bundle) -> LinkQuality:
    spec = document.links[bundle.link.index]
    assert spec.quality, "validation requires it"
    return spec.quality if bundle.source.id == spec.source else spec.reverse_quality or spec.quality


def _linear(ratio_db: float | None) -> float:
    """Noise over signal."""
    return 0 if ratio_db is None else 10 ** (-ratio_db / 10)


def _sorted(table: list[list[float]] | None) -> list[list[float]]:
    points = sorted(table or ())
    return [[0, 0], *points] if points and points[0][0] > 0 else points


def _penalty_db(table: list[list[float]], value: float) -> float:
    if not table:
        return 0
    if value > table[-1][0] * (1 + 1e-9):  # So that rounding in a sum leaves no table.
        return inf
    above = min(bisect_left(table, [value]), len(table) - 1)
    (low, low_db), (high, high_db) = table[max(above - 1, 0)], table[above]
    return high_db if value >= high else low_db + (high_db - low_db) * (value - low) / (high - low)
