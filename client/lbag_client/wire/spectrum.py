"""The spectrum of a fiber, and the modes in which transceivers use it."""

from fractions import Fraction
from functools import lru_cache
from typing import Literal, Self

from pydantic import Field, model_validator

from lbag_client.wire.base import Id, Strict, refuse, unless_used
from lbag_client.wire.quality import Decibels, Penalties

MAX_WAVELENGTHS = 1_024
GRID_ANCHOR_GHZ = 193_100
ITU_ZERO_GHZ = 190_000  # C34 is 3.4 THz above it, and H34 is 50 GHz above that.
SLOT_GHZ = 12.5
_GRID_SPACINGS_GHZ = (100, 50, 25, SLOT_GHZ)


@lru_cache(maxsize=256)
def as_written(number: float) -> Fraction:
    """0.1 is a tenth, and not the float that is nearest to it."""
    return Fraction(str(number))


class Grid(Strict):
    """Where the wavelengths lie on the DWDM grid of ITU-T G.694.1."""

    kind: Literal["fixed", "flex"] = "fixed"
    """On a `flex` grid, each wavelength is a slot of 12.5 GHz, and a lightpath may take several."""
    spacing_ghz: float = Field(default=50, ge=12.5, le=100)
    """100, 50, 25 or 12.5. On a flex grid it is always 12.5."""
    first_frequency_thz: float = Field(default=191.3, ge=100, le=300)
    """That of wavelength 0, from which they rise. On a flex grid, the lower edge of slot 0."""

    @model_validator(mode="after")
    def _on_the_itu_grid(self) -> Self:
        if self.kind == "flex":
            if "spacing_ghz" in self.model_fields_set and self.spacing_ghz != SLOT_GHZ:
                refuse("spacing_ghz", "a flex grid has slots of 12.5 GHz; leave it out")
            self.spacing_ghz = SLOT_GHZ
        if self.spacing_ghz not in _GRID_SPACINGS_GHZ:
            refuse("spacing_ghz", "must be 100, 50, 25 or 12.5")
        step_ghz, steps_are = (
            (SLOT_GHZ / 2, "steps of 6.25 GHz")
            if self.kind == "flex"
            else (self.spacing_ghz, "spacings")
        )
        steps = (self.first_frequency_thz * 1000 - GRID_ANCHOR_GHZ) / step_ghz
        if abs(steps - round(steps)) > 1e-6:
            refuse("first_frequency_thz", f"must be a whole number of {steps_are} from 193.1 THz")
        return self


class ModeSpec(Strict):
    """What a transceiver can be set to. Each lightpath has one mode."""

    id: Id
    gbps: float = Field(gt=0, le=1_000_000)
    """What a lightpath carries. It is rounded down to whole units."""
    width: int = Field(default=1, ge=1, le=MAX_WAVELENGTHS)
    """How many adjacent slots of one fiber it takes, with any guard band."""
    reach_km: float | None = unless_used(gt=0, le=1_000_000)
    """The longest lightpath. By default there is no limit."""
    required_osnr_db: Decibels | None = unless_used()
    """What its receiver needs, before penalties and margin. Every link then needs `quality`."""
    tx_osnr_db: Decibels | None = unless_used()
    """That of its transmitter. By default it adds no noise."""
    baud_gbd: float | None = unless_used(ge=1, le=20_000)
    """Its symbol rate. By default 12.5 times its width, which errs on the safe side."""
    penalties: Penalties | None = unless_used()

    @model_validator(mode="after")
    def _penalties_count_against_something(self) -> Self:
        if self.penalties and self.required_osnr_db is None:
            refuse("required_osnr_db", "required with penalties")
        return self

    def units(self, unit_gbps: float) -> int:
        """How many whole grooming units it carries."""
        return as_written(self.gbps) // as_written(unit_gbps)
