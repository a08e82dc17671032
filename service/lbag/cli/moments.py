"""Times as a person types them: `7d`, `yesterday`, a date, or a date and a time."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta

from lbag.errors import InvalidInput

_UNITS = {"s": "seconds", "m": "minutes", "h": "hours", "d": "days", "w": "weeks"}
_AGO = re.compile(rf"([0-9]+(?:\.[0-9]+)?) ?([{''.join(_UNITS)}])")
_DAYS_AGO = {"today": 0, "yesterday": 1}


def read_moment(text: str, option: str, now: datetime, *, end_of_day: bool = False) -> datetime:
    """In local time, unless it has a zone. A whole day stands for its start, or its end."""
    try:
        if ago := _AGO.fullmatch(text):
            return now - timedelta(**{_UNITS[ago[2]]: float(ago[1])})
        if day := _day(text, now):
            return datetime.combine(day + timedelta(days=end_of_day), time()).astimezone(UTC)
        return datetime.fromisoformat(text).astimezone(UTC)
    except (ValueError, OverflowError, OSError):
        raise InvalidInput(
            option,
            f"{text!r} is not a time; write 30m, 12h, 7d or 2w for that long ago, today, "
            "yesterday, 2030-01-31 or 2030-01-31T14:30",
        ) from None


def _day(text: str, now: datetime) -> date | None:
    if text in _DAYS_AGO:
        return now.astimezone().date() - timedelta(days=_DAYS_AGO[text])
    with suppress(ValueError):
        return date.fromisoformat(text)
    return None


def write_moment(moment: datetime) -> str:
    return f"{moment.astimezone():%Y-%m-%d %H:%M:%S %Z}"
