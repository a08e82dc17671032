"""A link's length, under any of its usual names and in any of its usual units."""

import re

from lbag.formats.parsing.records import Record, plain_name
from lbag.formats.parsing.text import quoted
from lbag.formats.reading import Notes, Reading

_KM_IN = {
    **dict.fromkeys(("km", "kms", "kilometers", "kilometres"), 1.0),
    **dict.fromkeys(("m", "meter", "metre", "meters", "metres"), 0.001),
    **dict.fromkeys(("mi", "mile", "miles"), 1.609344),
}
_OF = ("", "link", "fiber", "fibre", "span", "route", "cable", "total")
_WORDS = (
    *(f"{of}{word}" for of in _OF for word in ("length", "distance", "dist", "len")),
    *("distancia", "longitud", "comprimento", "longueur", "lange", "laenge", "entfernung"),
    *("distanz", "distanza", "lunghezza"),
)
_FIELDS = {
    **{f"{w}{joint}{unit}": unit for w in _WORDS + _OF for joint in ("", "in") for unit in _KM_IN},
    **dict.fromkeys(_WORDS, ""),
}
_RANK = {name: rank for rank, name in enumerate(_FIELDS)}
_WITH_UNIT = re.compile(r"(.*[0-9.]) ?([a-zA-Z]+)")
_ROUND_THE_EARTH_KM = 40_075


def is_length(name: str) -> bool:
    return name in _FIELDS


def length_km(record: Record, how: Reading, notes: Notes) -> float | None:
    if how.length_field:
        name = plain_name(how.length_field)
    else:
        names = (n for n in record.fields if n in _FIELDS and record.value(n) is not None)
        name = min(names, key=_RANK.__getitem__, default="")
    value = record.value(name) if name else None
    if value is None:
        for other in ("weight", "cost", "metric", "value"):
            if other in record and not how.length_field:
                notes.add(f"{other!r} is not taken for a length; --length-field {other} does so")
        return None
    unit = _FIELDS.get(name) or record.text("lengthunits", "lengthunit", "units", "unit").lower()
    if isinstance(value, str) and (match := _WITH_UNIT.fullmatch(record.text(name)[:100])):
        value, unit = match[1], match[2].lower()
    if unit and unit not in _KM_IN:
        record.refuse(
            f"the length {quoted(record.text(name))} is in {quoted(unit)}: use km, m or mi"
        )
    length = checked_length(record, value) * _KM_IN[unit or how.length_unit or "km"]
    if not unit and not how.length_unit:
        if length > _ROUND_THE_EARTH_KM:
            record.refuse(
                f"the length {quoted(value)} has no unit, and is too long for kilometers; "
                "say which with --length-unit m or --length-unit km"
            )
        notes.add("lengths with no unit are read as kilometers; --length-unit names another")
    return round(length, 9)


def checked_length(record: Record, value: object) -> float:
    length = record.parse(value, "the length")
    if length < 0:
        record.refuse(f"the length {quoted(value)} is negative")
    return length
