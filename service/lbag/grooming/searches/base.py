"""What the searches share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

from lbag.grooming.graph import AuxiliaryGraph, Leg, NewLightpath, Route
from lbag.grooming.lower_bounds import Bounds
from lbag.grooming.weights import Weights
from lbag.network.equipment import Bundle
from lbag.network.lightpath import Hop, Lightpath
from lbag.network.modes import Mode

Trail: TypeAlias = "tuple[Trail, Bundle | Hop | Lightpath | Mode] | None"
"""The edges taken so far, as a list linked from the last.

A receiver edge is the mode of the lightpath that it ends. A `Hop` is a bundle with its channels.
"""


@dataclass(slots=True)
class Query:
    """What to search for, with nodes by index."""

    source: int
    destination: int
    bandwidth: int
    weights: Weights
    bounds: Bounds | None = None


class Algorithm(ABC):
    """A search."""

    name: ClassVar[str]
    optimal: ClassVar[bool]
    """Whether it finds the best route whenever there is one."""

    @abstractmethod
    def find(self, graph: AuxiliaryGraph, query: Query) -> Route | None: ...


def legs_of(trail: Trail) -> list[Leg]:
    legs: list[Leg] = []
    while trail:
        trail, edge = trail
        if type(edge) is Mode:
            legs.append(new := NewLightpath(edge, []))
        elif type(edge) is Bundle:
            new.bundles.insert(0, edge)
        elif type(edge) is Lightpath:
            legs.append(edge)
        elif type(edge) is Hop:
            new.bundles.insert(0, edge.bundle)
            new.fixed = (new.fixed or {}) | {-len(new.bundles): edge}
    legs.reverse()
    return legs
