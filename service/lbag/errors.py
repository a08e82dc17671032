"""Every way an operation is refused. A refused operation has changed nothing."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar, Self

from pydantic import ValidationError
from pydantic_core import ErrorDetails

_MOST_LISTED = 5
_TOO_MANY_TO_LIST = 10_000


class LbagError(Exception):
    """The root of the tree. `code` is stable, and the message names what is at fault."""

    code: ClassVar[str] = "error"

    def facts(self) -> dict[str, Any]:
        """What a program needs beyond the code, by its name on the wire."""
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        # Subclasses build their message from other arguments, which default pickling trips over.
        return type(self).__new__, (type(self), *self.args), self.__dict__


class InvalidInput(LbagError):
    """A request or document that is wrong whatever is in use."""

    code = "invalid_request"

    def __init__(self, field: str, message: str, *more: tuple[str, str]) -> None:
        self.errors = [(field, message), *more]
        super().__init__("; ".join(f"{at}: {text}" if at else text for at, text in self.errors))

    @classmethod
    def from_validation(cls, error: ValidationError) -> Self:
        if error.error_count() > _TOO_MANY_TO_LIST:
            return cls("", f"{error.error_count()} fields are unknown or wrong")
        return cls.from_details(error.errors(include_url=False, include_input=False))

    @classmethod
    def from_details(cls, details: Sequence[ErrorDetails]) -> Self:
        first, *rest = map(_field_and_message, details[:_MOST_LISTED])
        return cls(*first, *rest)

    def facts(self) -> dict[str, Any]:
        return {"errors": [{"field": field, "message": text} for field, text in self.errors]}


class UnknownNode(InvalidInput):
    """A request names a node that the network does not have."""

    code = "unknown_node"

    def __init__(self, field: str, name: str, suggestions: list[str]) -> None:
        super().__init__(field, f"there is no node {name!r}{did_you_mean(suggestions)}")
        self.suggestions = suggestions

    def facts(self) -> dict[str, Any]:
        return super().facts() | {"suggestions": self.suggestions}


class MissingLength(InvalidInput):
    """A policy or a bound needs the length of a link that has neither a length nor coordinates."""

    code = "missing_length"

    def __init__(self, link: str, field: str = "policy") -> None:
        super().__init__(
            field,
            f"it needs the length of link {link!r}: give it length_km, or its ends coordinates",
        )
        self.link = link

    def facts(self) -> dict[str, Any]:
        return super().facts() | {"links": [self.link]}


class NotFound(LbagError):
    """Nothing has this id."""

    code = "not_found"

    def __init__(self, kind: str, id: str) -> None:
        super().__init__(f"there is no {kind} {id!r}")


class Blocked(LbagError):
    """The network cannot carry a request now. `nodes` and `links` are the ids to blame."""

    code = "blocked"
    candidate: Any = None
    """Where noise is in the way: the `Path` that comes closest to working."""
    lacking_db: float | None = None
    """What that path's worst lightpath lacks, unless it is beyond a penalty table."""

    def __init__(
        self, reason: str, message: str, nodes: Sequence[str] = (), links: Sequence[str] = ()
    ) -> None:
        super().__init__(message)
        self.reason = reason
        self.nodes = list(nodes)
        self.links = list(links)

    def facts(self) -> dict[str, Any]:
        return {"reason": self.reason, "nodes": self.nodes, "links": self.links}

    def __reduce__(self) -> tuple[Any, ...]:
        # The candidate would take its whole network along.
        *how, attributes = super().__reduce__()
        return *how, attributes | {"candidate": None}


class StalePath(LbagError):
    """A path that was passed in cannot be committed as it stands."""

    code = "stale_path"


class IdConflict(LbagError):
    """A live connection has this id, and was made by another request."""

    code = "id_conflict"


class IdEnded(LbagError):
    """A connection with this id was released a short while ago."""

    code = "id_ended"


class NetworkInUse(LbagError):
    """A new network document has no room for some live connections or permanent lightpaths."""

    code = "network_in_use"

    def __init__(self, causes: dict[str, str], lightpaths: dict[str, str] | None = None) -> None:
        self.connections, self.lightpaths = list(causes), list(lightpaths or ())
        first, cause = next(iter((causes or lightpaths or {}).items()))
        super().__init__(
            f"the new network cannot keep {listed(self.connections + self.lightpaths)}; "
            f"for {first!r}, {cause}"
        )

    def facts(self) -> dict[str, Any]:
        lightpaths = {"lightpaths": self.lightpaths} if self.lightpaths else {}
        return {"connections": self.connections, **lightpaths}


class LightpathInUse(LbagError):
    """A lightpath cannot be put out while connections ride it."""

    code = "lightpath_in_use"

    def __init__(self, id: str, connections: Sequence[str]) -> None:
        self.connections = list(connections)
        super().__init__(f"lightpath {id!r} carries {listed(self.connections)}")

    def facts(self) -> dict[str, Any]:
        return {"connections": self.connections}


class CannotPin(LbagError):
    """A connection has no one path to be pinned to: it is down, or is being moved."""

    code = "cannot_pin"


class CircuitsRefused(LbagError):
    """Some circuits of an import are wrong, or clash with each other or with what is on record."""

    code = "circuits_refused"

    def __init__(self, faults: Sequence[dict[str, Any]]) -> None:
        first, more = faults[0], f" (and {len(faults) - 1:,} more in faults)" * bool(faults[1:])
        super().__init__(f"circuits[{first['index']}]: {first['message']}{more}")
        self.faults = list(faults)

    def facts(self) -> dict[str, Any]:
        return {"faults": self.faults}


class MissingExtra(LbagError):
    """An optional dependency is not installed."""


@contextmanager
def needing_extra(extra: str) -> Iterator[None]:
    """Around the import of an optional dependency."""
    try:
        yield
    except ImportError as error:
        advice = f'run `pip install ".[{extra}]"` in a clone of lbag-pce'
        raise MissingExtra(f"{error.name} is not installed; {advice}") from None


def listed(ids: Sequence[str]) -> str:
    """Some ids for a message, cut short if there are many."""
    shown = ", ".join(map(repr, ids[:_MOST_LISTED]))
    return shown if len(ids) <= _MOST_LISTED else f"{shown} and {len(ids) - _MOST_LISTED} more"


def did_you_mean(names: Sequence[str]) -> str:
    """The end of a message about an unknown name. It is empty if no name is near."""
    return f"; did you mean {' or '.join(map(repr, names))}?" if names else ""


def _field_and_message(error: ErrorDetails) -> tuple[str, str]:
    field = "".join(
        f"[{part}]" if isinstance(part, int) else f".{_shown(part)}" for part in error["loc"]
    )
    message = error["msg"].removeprefix("Value error, ")
    if error["type"] == "refused":
        field, message = f"{field}.{error['ctx']['field']}", error["ctx"]["message"]
    elif error["type"] == "extra_forbidden":
        message = "unknown field"
    return field.removeprefix("."), message[0].lower() + message[1:]


def _shown(name: str) -> str:
    """An unknown field's name is the user's text: keep it short and on one line."""
    return name[:100] if name.isprintable() and name else repr(name[:100])
