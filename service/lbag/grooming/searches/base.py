"""What the searches share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

from lbag.grooming.graph import AuxiliaryGraph, Leg, Route
from lbag.grooming.lower_bounds import Bounds
from lbag.grooming.weights import Weights
from lbag.network.equipment import Bundle
from lbag.network.lightpath import Lightpath

Trail: TypeAlias = "tuple[Trail, Bundle | Lightpath | None] | None"
"""The edges taken so far, as a list linked from the last. A receiver edge is None."""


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
    bundles: list[Bundle] = []
    while trail:
        trail, edge = trail
        if edge is None:
            bundles = []
            legs.append(bundles)
        elif isinstance(edge, Bundle):
            bundles.insert(0, edge)
        else:
            legs.append(edge)
    legs.reverse()
    return legs
