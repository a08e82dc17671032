"""The versions of a snapshot. Each state is written in the oldest one that can hold it.

Format 2 is format 1 with more fields, so one reader serves both. The number is what makes an
earlier release refuse a state that it would misread.
"""

from lbag.engine.connection import Connection
from lbag.engine.own_code import is_own
from lbag.engine.state import State
from lbag.errors import InvalidInput
from lbag.network.addresses import names_an_address

NEWEST_FORMAT = 2

_FIRST_ASSIGNMENTS = ("first-fit", "random", "most-used", "least-used")


def format_for(state: State) -> int:
    network, document = state.network, state.network.document
    has_quality = document.quality or any(link.quality for link in document.links)
    is_newer = (
        (document.duplex or document.modes or network.is_flex or has_quality)
        or names_an_address(document)
        or network.outages.maintenance
        or any(lp.permanent or lp.beyond_reach for lp in network.lightpaths.values())
        or any(map(_is_newer, state.connections.values()))
    )
    return 2 if is_newer else 1


def _is_newer(connection: Connection) -> bool:
    request = connection.request
    return bool(
        not request.grooming
        or request.assignment not in _FIRST_ASSIGNMENTS
        or is_own(request.policy)
        or (request.constraints and request.constraints.modes)
        or (connection.labels or connection.pinned or request.labels or request.pinned)
    )


def check_format(format: object) -> None:
    if format not in range(1, NEWEST_FORMAT + 1):
        raise InvalidInput(
            "format",
            f"this release reads formats up to {NEWEST_FORMAT}, not {format!r}; upgrade lbag-pce",
        )
