"""Sets of wavelengths, as the bits of an `int`: bit i is wavelength, or slot, i."""

from collections.abc import Iterable
from typing import TypeAlias

WavelengthSet: TypeAlias = int


def first_n(count: int) -> WavelengthSet:
    return (1 << count) - 1


def set_of(wavelengths: Iterable[int]) -> WavelengthSet:
    return sum(1 << wavelength for wavelength in set(wavelengths))


def lowest(wavelengths: WavelengthSet) -> int:
    return (wavelengths & -wavelengths).bit_length() - 1


def highest(wavelengths: WavelengthSet) -> int:
    return wavelengths.bit_length() - 1


def members(wavelengths: WavelengthSet) -> list[int]:
    """The wavelengths of a set, in rising order."""
    return [index for index, bit in enumerate(bin(wavelengths)[:1:-1]) if bit == "1"]


def run_of(width: int, lowest: int) -> WavelengthSet:
    """So many adjacent slots."""
    return ((1 << width) - 1) << lowest


def starts_of_runs(wavelengths: WavelengthSet, width: int) -> WavelengthSet:
    """Those from which `width` in a row are in the set. Each shift doubles the run."""
    covered = 1
    while covered < width:
        step = min(covered, width - covered)
        wavelengths &= wavelengths >> step
        covered += step
    return wavelengths


def ends_of_runs(wavelengths: WavelengthSet) -> WavelengthSet:
    """The lowest and the highest of each run."""
    return wavelengths & ~(wavelengths << 1 & wavelengths >> 1)
