"""Four ways to find a route through the auxiliary graph."""

from lbag.grooming.searches.base import Algorithm, Query
from lbag.grooming.searches.cgsp import CGSP
from lbag.grooming.searches.exact import Exact
from lbag.grooming.searches.layered import Layered
from lbag.grooming.searches.overlay import Overlay

ALGORITHMS: dict[str, type[Algorithm]] = {
    algorithm.name: algorithm for algorithm in (Exact, CGSP, Layered, Overlay)
}

__all__ = ["ALGORITHMS", "CGSP", "Algorithm", "Exact", "Layered", "Overlay", "Query"]
