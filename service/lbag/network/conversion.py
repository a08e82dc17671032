"""A node's conversion function f_wc, applied to whole wavelength sets."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from lbag.network.wavelengths import WavelengthSet, first_n, members
from lbag_client import models


class Conversion:
    """No conversion, and the base of the other kinds: a wavelength may always pass unchanged."""

    def forward(self, wavelengths: WavelengthSet) -> WavelengthSet:
        """What these wavelengths can become (W_c, equation 1)."""
        return wavelengths

    def backward(self, wavelengths: WavelengthSet) -> WavelengthSet:
        """What can become one of these wavelengths (W_r, equation 2)."""
        return self.forward(wavelengths)  # Every kind but a table is symmetric.


class FullConversion(Conversion):
    def __init__(self, spectrum: WavelengthSet) -> None:
        self._spectrum = spectrum

    def forward(self, wavelengths: WavelengthSet) -> WavelengthSet:
        return self._spectrum if wavelengths else 0


class LimitedConversion(Conversion):
    def __init__(self, spectrum: WavelengthSet, reach: int) -> None:
        self._spectrum = spectrum
        # Each step doubles the spread, so a range of r takes log r shifts.
        self._steps: list[int] = []
        while (covered := sum(self._steps)) < reach:
            self._steps.append(min(covered + 1, reach - covered))

    def forward(self, wavelengths: WavelengthSet) -> WavelengthSet:
        for step in self._steps:
            wavelengths |= wavelengths << step | wavelengths >> step
        return wavelengths & self._spectrum


class TableConversion(Conversion):
    def __init__(self, pairs: Iterable[Sequence[int]]) -> None:
        self._outputs: defaultdict[int, WavelengthSet] = defaultdict(int)
        self._inputs: defaultdict[int, WavelengthSet] = defaultdict(int)
        for before, after in pairs:
            self._outputs[before] |= 1 << after
            self._inputs[after] |= 1 << before

    def forward(self, wavelengths: WavelengthSet) -> WavelengthSet:
        return _image(self._outputs, wavelengths)

    def backward(self, wavelengths: WavelengthSet) -> WavelengthSet:
        return _image(self._inputs, wavelengths)


def _image(table: dict[int, WavelengthSet], wavelengths: WavelengthSet) -> WavelengthSet:
    for wavelength in members(wavelengths):
        wavelengths |= table.get(wavelength, 0)
    return wavelengths


NO_CONVERSION = Conversion()


def conversion_from(
    spec: models.Conversion, wavelength_count: int, duplex: bool = False
) -> Conversion:
    """A duplex lightpath can use only those of a table's conversions that work both ways."""
    if spec.kind == "full":
        return FullConversion(first_n(wavelength_count))
    if spec.range:
        return LimitedConversion(first_n(wavelength_count), spec.range)
    pairs = {(before, after) for before, after in spec.pairs or ()}
    if duplex:
        pairs &= {(after, before) for before, after in pairs}
    if pairs:
        return TableConversion(pairs)
    return NO_CONVERSION
