"""The paper's request: one way, with no constraints and no backup."""

from dataclasses import KW_ONLY, dataclass

from lbag.errors import InvalidInput
from lbag.grooming.adaptive import Adaptive
from lbag.grooming.assignment import ASSIGNMENTS, Assignment
from lbag.grooming.policies import Policy
from lbag.grooming.searches import Algorithm, Exact
from lbag.network.equipment import Node
from lbag.network.network import Network
from lbag_client.models import AssignmentName

DEFAULT_POLICY: Policy = Adaptive()
DEFAULT_ALGORITHM: Algorithm = Exact()
DEFAULT_ASSIGNMENT: AssignmentName = "first-fit"


@dataclass(frozen=True)
class PlainRequest:
    source: str
    destination: str
    bandwidth: int
    _: KW_ONLY
    policy: Policy = DEFAULT_POLICY
    algorithm: Algorithm = DEFAULT_ALGORITHM
    assignment: Assignment = DEFAULT_ASSIGNMENT

    def check_on(self, network: Network) -> tuple[Node, Node]:
        """Its two ends. Raises `InvalidInput` if it makes no sense on this network."""
        nodes = network.node_by_id
        source = nodes.get(self.source) or network.node(self.source, "source")
        destination = nodes.get(self.destination) or network.node(self.destination, "destination")
        if source is destination:
            raise InvalidInput("destination", f"{source.id!r} is the source too")
        if type(self.bandwidth) is not int or not 1 <= self.bandwidth <= network.capacity:
            carrier = "the fastest mode" if network.document.modes else "a wavelength"
            raise InvalidInput(
                "bandwidth",
                f"must be a whole number from 1 to the capacity of {carrier}, "
                f"{network.capacity}{network.in_gbps(network.capacity)}, not {self.bandwidth!r}",
            )
        if self.assignment not in ASSIGNMENTS and not callable(self.assignment):
            known = ", ".join(map(repr, ASSIGNMENTS))
            raise InvalidInput(
                "assignment", f"must be one of {known}, or a function, not {self.assignment!r}"
            )
        if not isinstance(self.policy, Policy):
            raise InvalidInput("policy", f"must be an object such as LR(), not {self.policy!r}")
        if self.algorithm is not DEFAULT_ALGORITHM and not isinstance(self.algorithm, Algorithm):
            raise InvalidInput(
                "algorithm", f"must be an object such as Exact(), not {self.algorithm!r}"
            )
        return source, destination
