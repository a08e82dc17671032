"""A demand, in a network's names and units."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Demand:
    id: str | None
    source: str
    destination: str
    bandwidth: int
    """In grooming units, rounded up."""
    bidirectional: bool
    parts: int
    """The fewest connections that carry it: whole lightpaths, and then the rest."""
    unmet: list[str]
    """What else the file asks of it."""
    weight: float
    """The bandwidth before rounding: its share in a traffic matrix."""
    where: str
    rate: str | None = None
    """Its bit rate, where that and not `bandwidth` is cut into the rates of the network's modes."""
    constraints: dict[str, list[str]] = field(default_factory=dict)
    """As in a request, except that `disjoint_from` has the ids of other demands."""
    diversity: str | None = None
