"""What a caller asks for."""

from dataclasses import KW_ONLY, dataclass

from lbag.grooming.adaptive import Adaptive
from lbag.grooming.constraints import Constraints
from lbag.grooming.policies import Policy
from lbag.grooming.searches import Algorithm, Exact
from lbag_client.models import AssignmentName, Diversity, Protection
from lbag_client.models._requests import DEFAULT_PRIORITY

DEFAULT_POLICY: Policy = Adaptive()
DEFAULT_ALGORITHM: Algorithm = Exact()


@dataclass(frozen=True, slots=True)
class Request:
    """Traffic of `bandwidth` units between two nodes, and how to choose its path."""

    source: str
    destination: str
    bandwidth: int
    _: KW_ONLY
    policy: Policy = DEFAULT_POLICY
    algorithm: Algorithm = DEFAULT_ALGORITHM
    assignment: AssignmentName = "first-fit"
    duration_seconds: float | None = None
    hold_seconds: float | None = None
    constraints: Constraints | None = None
    protection: Protection = "none"
    diversity: Diversity = "link"
    bidirectional: bool = False
    restoration_priority: int = DEFAULT_PRIORITY
