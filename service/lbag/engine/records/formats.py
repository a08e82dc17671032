"""The versions of a snapshot. Each state is written in the oldest one that can hold it.

Format 2 is format 1 with more fields, so one reader serves both. The number is what makes an
earlier release refuse a state that it would misread.
"""

from collections.abc import Iterable

from lbag.engine.own_code import is_own
from lbag.errors import InvalidInput
from lbag.routing.request import Request
from lbag_client.models import NetworkDocument

NEWEST_FORMAT = 2

_FIRST_ASSIGNMENTS = ("first-fit", "random", "most-used", "least-used")


def format_for(document: NetworkDocument, requests: Iterable[Request]) -> int:
    is_flex = document.grid is not None and document.grid.kind == "flex"
    has_quality = document.quality or any(link.quality for link in document.links)
    is_newer = (
        document.duplex or document.modes or is_flex or has_quality or any(map(_is_newer, requests))
    )
    return 2 if is_newer else 1


def _is_newer(request: Request) -> bool:
    return (
        not request.grooming
        or request.assignment not in _FIRST_ASSIGNMENTS
        or is_own(request.policy)
        or bool(request.constraints and request.constraints.modes)
    )


def check_format(format: object) -> None:
    if format not in range(1, NEWEST_FORMAT + 1):
        raise InvalidInput(
            "format",
            f"this release reads formats up to {NEWEST_FORMAT}, not {format!r}; upgrade lbag-pce",
        )
