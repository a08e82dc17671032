"""What a caller asks for."""

from dataclasses import dataclass

from lbag.grooming.adaptive import Adaptive
from lbag.grooming.constraints import Constraints
from lbag.grooming.policies import Policy
from lbag.grooming.searches import Algorithm, Exact
from lbag_client.models import AssignmentName, Diversity, Protection
from lbag_client.models._requests import DEFAULT_PRIORITY

DEFAULT_POLICY: Policy = Adaptive()
DEFAULT_ALGORITHM: Algorithm = Exact()


@dataclass(frozen=True, init=False)
class Request:
    """Traffic of `bandwidth` units between two nodes, and how to choose its path."""

    source: str
    destination: str
    bandwidth: int
    policy: Policy
    algorithm: Algorithm
    assignment: AssignmentName
    duration_seconds: float | None
    hold_seconds: float | None
    constraints: Constraints | None
    protection: Protection
    diversity: Diversity
    bidirectional: bool
    restoration_priority: int

    def __init__(
        self,
        source: str,
        destination: str,
        bandwidth: int,
        *,
        policy: Policy = DEFAULT_POLICY,
        algorithm: Algorithm = DEFAULT_ALGORITHM,
        assignment: AssignmentName = "first-fit",
        duration_seconds: float | None = None,
        hold_seconds: float | None = None,
        constraints: Constraints | None = None,
        protection: Protection = "none",
        diversity: Diversity = "link",
        bidirectional: bool = False,
        restoration_priority: int = DEFAULT_PRIORITY,
    ) -> None:
        # The generated one freezes each field by itself, which takes as long as a short search.
        fields = {
            "source": source,
            "destination": destination,
            "bandwidth": bandwidth,
            "policy": policy,
            "algorithm": algorithm,
            "assignment": assignment,
            "duration_seconds": duration_seconds,
            "hold_seconds": hold_seconds,
            "constraints": constraints,
            "protection": protection,
            "diversity": diversity,
            "bidirectional": bidirectional,
            "restoration_priority": restoration_priority,
        }
        object.__setattr__(self, "__dict__", fields)
