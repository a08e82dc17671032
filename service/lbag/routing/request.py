"""What a caller asks for.

A new field is a line here, its lines in `lbag_client.wire.requests`, and a flag in
`lbag.cli.options.request`. Resolving, showing, storing and comparing a request follow its fields.
"""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from functools import wraps
from itertools import product
from typing import Any, TypeVar

from lbag.errors import InvalidInput
from lbag.grooming.path import MirroredPath, Path
from lbag.grooming.plain_request import PlainRequest
from lbag.network.equipment import Node
from lbag.network.modes import Mode
from lbag.network.network import Network
from lbag.routing.constraints import Constraints
from lbag_client.models import Diversity, Protection
from lbag_client.wire.requests import DEFAULT_PRIORITY, LAST_PRIORITY, Traffic

_PRIORITIES = frozenset(range(LAST_PRIORITY + 1))

RequestT = TypeVar("RequestT", bound=PlainRequest)


def _quick_to_make(cls: type[RequestT]) -> type[RequestT]:
    """A frozen dataclass sets its fields one by one, which takes as long as a short search."""
    generated = cls.__init__
    blank = {field.name: field.default for field in fields(cls)}
    optional = frozenset(name for name, default in blank.items() if default is not MISSING)

    @wraps(generated)
    def __init__(
        self: RequestT, source: str, destination: str, bandwidth: int, **options: Any
    ) -> None:
        if not optional.issuperset(options):
            generated(self, source, destination, bandwidth, **options)  # For its TypeError.
        values = blank | options
        values["source"], values["destination"] = source, destination
        values["bandwidth"] = bandwidth
        object.__setattr__(self, "__dict__", values)

    # An attribute is quicker to read if no class has one of the same name.
    for owner, name in product(cls.__mro__, optional):
        if name in vars(owner):
            delattr(owner, name)
    cls.__init__ = __init__  # type: ignore[method-assign, assignment]
    return cls


@_quick_to_make
@dataclass(frozen=True, kw_only=True)
class Request(PlainRequest):
    """Traffic of `bandwidth` units between two nodes, and how to choose its path."""

    duration_seconds: float | None = None
    hold_seconds: float | None = None
    constraints: Constraints | None = None
    protection: Protection = "none"
    diversity: Diversity = "link"
    bidirectional: bool = False
    restoration_priority: int = DEFAULT_PRIORITY
    grooming: bool = True
    labels: Mapping[str, str] | None = field(default=None, hash=False)
    pinned: bool = False

    def check_on(self, network: Network) -> tuple[Node, Node]:
        ends = PlainRequest.check_on(self, network)
        if self.protection not in ("none", "dedicated"):
            raise InvalidInput(
                "protection", f"must be 'none' or 'dedicated', not {self.protection!r}"
            )
        if self.diversity not in ("link", "node", "srlg"):
            raise InvalidInput(
                "diversity", f"must be 'link', 'node' or 'srlg', not {self.diversity!r}"
            )
        if self.restoration_priority not in _PRIORITIES:
            raise InvalidInput(
                "restoration_priority", f"must be a whole number from 0 to {LAST_PRIORITY}"
            )
        return ends


def is_plain(request: Request | Traffic, network: Network) -> bool:
    """Whether the paper's method is all that it needs. Any other goes to `planning`."""
    return (
        request.constraints is None
        and request.protection == "none"
        and not request.bidirectional
        and request.grooming
        and request.assignment != "least-loss"
        and not network.beyond_the_paper
    )


def needs_a_way_back(request: Request, network: Network) -> bool:
    """Whether it needs lightpaths of its own for that. A duplex one runs both ways anyway."""
    return request.bidirectional and not network.duplex


def modes_for(request: Request, network: Network) -> list[Mode]:
    """Those that can carry it and that it allows, in order of rank."""
    allowed = request.constraints and request.constraints.modes
    return [
        mode
        for mode in network.modes
        if mode.capacity >= request.bandwidth and (not allowed or mode.id in allowed)
    ]


def as_asked(path: Path, request: Request, network: Network) -> Path:
    """With its mirror image as its reverse, if the request is bidirectional on a duplex network."""
    if request.bidirectional and network.duplex:
        return MirroredPath(path.cost, path.optimal, path.segments)
    return path
