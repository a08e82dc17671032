"""A link's length, under any of its usual names and in any of its usual units."""

from lbag.errors import InvalidInput
from lbag.formats.parsing.records import Record, plain_name
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import Notes, Reading
from lbag.formats.tables.amounts import AmountReader
from lbag.formats.tables.kinds import Column, Match, Quantity
from lbag.formats.tables.words import KM_IN, LENGTH_UNITS

_ROUND_THE_EARTH_KM = 40_075


def _lengths_of(things: str) -> str:
    """As in `fiber length`, `length of fiber` and `fiber km`."""
    forms = "{0}length {0}len {0}distance {0}dist lengthof{0} {0}+"
    return " ".join(map(forms.format, things.split()))


LENGTH = Column(
    "length",
    [
        # What light travels is longer than the distance on a map.
        _lengths_of("fiber fibre cable optical otdr measured fiberroute fibreroute")
        + " faserlänge kabellänge longueurfibre longueurdefibre longituddefibra vezellengte",
        _lengths_of("link span route section segment total actual")
        + """ length lengths len länge laenge streckenlänge trassenlänge longueur longitud largo
        comprimento extensão lunghezza lengte lengde længde längd pituus długość dlugosc délka
        hossz uzunluk lungime длина протяженность 长度 長さ 길이""",
        """distance distances dist distancia distanza distanz entfernung afstand avstand avstånd
        etäisyys odległość odleglosc vzdálenost távolság mesafe расстояние 距离 距離 거리""",
    ],
    units=LENGTH_UNITS,
    sizes=KM_IN,
    unit_rank=1,
    telling_units=("km", "mi"),
    option="--length-field",
)
NOT_LENGTHS = ("weight", "cost", "metric", "value")


def length_km(record: Record, how: Reading, notes: Notes) -> float | None:
    """Of a link in a graph format, whose fields are free-form."""
    asked = plain_name(how.length_field or "")
    fields = {
        name: match
        for name in record.fields
        if (match := LENGTH.match(name) if not asked else name == asked and Match(0))
        and record.value(name) is not None
    }
    if not fields:
        for other in NOT_LENGTHS:
            if other in record and not asked:
                notes.add(f"{other!r} is not taken for a length; --length-field {other} does so")
        return None
    # A bare `length` beside a `distance_km` is often the length in a drawing.
    name, *others = sorted(
        fields, key=lambda n: (fields[n].rank > 0, not fields[n].unit, fields[n])
    )
    for other in others:
        notes.add(f"{name!r} is read as the length, and not {other!r}; see --length-field")
    unit = LENGTH.stated_unit(how.length_field) if how.length_field else fields[name].unit
    unit = unit or record.text("lengthunits", "lengthunit", "units", "unit")
    length = AmountReader(LENGTH, record.style).read(record.value(name), record.where, unit)
    return in_km(length, record.where, how, notes)


def in_km(length: Quantity | None, where: str, how: Reading, notes: Notes) -> float | None:
    if length is None:
        return None
    amount, unit = length.amount, length.unit or how.length_unit
    if amount < 0:
        raise InvalidInput(where, f"the length '{amount:.15g}' is negative")
    if not unit:
        if amount > _ROUND_THE_EARTH_KM:
            raise InvalidInput(
                where,
                f"the length '{amount:.15g}' has no unit, and is too long for kilometers; "
                "say which with --length-unit m or --length-unit km",
            )
        notes.assume("lengths are in kilometers (--length-unit)")
    return round(amount * KM_IN[unit or "km"], 9)


def checked_length(record: Record, value: object) -> float:
    length = record.parse(value, "the length")
    if length < 0:
        record.refuse(f"the length {quoted(value)} is negative")
    return length
