"""What a caller asks for."""

from dataclasses import KW_ONLY, dataclass

from lbag.grooming.policies import LR, Policy
from lbag.grooming.searches import Algorithm, Exact
from lbag_client.models import AssignmentName

_DEFAULT_POLICY: Policy = LR()
_DEFAULT_ALGORITHM: Algorithm = Exact()


@dataclass(frozen=True, slots=True)
class Request:
    """Traffic of `bandwidth` units between two nodes, and how to choose its path."""

    source: str
    destination: str
    bandwidth: int
    _: KW_ONLY
    policy: Policy = _DEFAULT_POLICY
    algorithm: Algorithm = _DEFAULT_ALGORITHM
    assignment: AssignmentName = "first-fit"
    duration_seconds: float | None = None
