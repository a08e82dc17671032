"""From a request on the wire to the engine's, with the server's settings filled in."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from math import ceil
from operator import attrgetter

from lbag.engine.own_code import POLICIES, OwnCode
from lbag.errors import InvalidInput, listed
from lbag.grooming.assignment import Assignment
from lbag.grooming.plain_request import DEFAULT_ASSIGNMENT
from lbag.grooming.policies import LR, Policy
from lbag.grooming.searches import ALGORITHMS, CGSP, Algorithm
from lbag.network.rates import gbps_of, units_for, units_on
from lbag.routing.constraints import UNCONSTRAINED, Constraints
from lbag.routing.request import Request
from lbag_client import models
from lbag_client.models import AlgorithmName, AssignmentName, PolicyName
from lbag_client.wire.requests import Traffic

_ROUTING_FIELDS = frozenset(("policy", "alpha", "algorithm", "k", "dpp"))
# Every other field of a request on the wire is the `Request`'s field of the same name.
_NOT_PASSED_ON = _ROUTING_FIELDS.union(
    ("source", "destination", "bandwidth", "rate"), ("id", "path", "backup", "alternatives")
)


@dataclass(frozen=True)
class Defaults:
    """What a request gets for each option that it leaves out."""

    policy: PolicyName | Policy = "adaptive"
    alpha: float = LR.alpha
    algorithm: AlgorithmName = "exact"
    k: int = CGSP.k
    dpp: bool = CGSP.dpp
    assignment: Assignment | None = None
    """None goes by the network."""

    @property
    def own_code(self) -> OwnCode:
        return OwnCode(
            [self.policy] if isinstance(self.policy, Policy) else [],
            [self.assignment] if callable(self.assignment) else [],
        )

    def policy_for(self, asked: str | Policy | None, alpha: float | None) -> Policy:
        """An `alpha` alone asks for the one policy that has one."""
        policy = asked or (self.policy if alpha is None else LR.name)
        if alpha is not None and policy != LR.name:
            name = policy if isinstance(policy, str) else policy.name
            raise InvalidInput("alpha", f"only policy 'lr' takes it, and the policy is {name!r}")
        if isinstance(policy, Policy):
            return policy
        return policy_named(policy, self.alpha if alpha is None else alpha)

    def algorithm_for(self, name: str | None, k: int | None, dpp: bool | None) -> Algorithm:
        name = name or self.algorithm
        if name != CGSP.name and (k is not None or dpp is not None):
            raise InvalidInput(
                "dpp" if k is None else "k",
                f"only algorithm 'cgsp' takes it, and the algorithm is {name!r}",
            )
        return algorithm_named(name, self.k if k is None else k, self.dpp if dpp is None else dpp)

    @cached_property
    def usual(self) -> tuple[Policy, Algorithm]:
        return self.policy_for(None, None), self.algorithm_for(None, None, None)

    def assignment_on(self, network: models.NetworkDocument) -> Assignment:
        return self.assignment or usual_assignment(network)

    def resolve(self, asked: Traffic, network: models.NetworkDocument) -> Request:
        given = asked.model_fields_set
        options = {name: getattr(asked, name) for name in given - _NOT_PASSED_ON}
        if _ROUTING_FIELDS.isdisjoint(given):
            options["policy"], options["algorithm"] = self.usual
        else:
            options["policy"] = self.policy_for(asked.policy, asked.alpha)
            options["algorithm"] = self.algorithm_for(asked.algorithm, asked.k, asked.dpp)
        options["assignment"] = asked.assignment or self.assignment_on(network)
        if asked.constraints:
            constraints = Constraints(**dict(asked.constraints))
            options["constraints"] = None if constraints == UNCONSTRAINED else constraints
        bandwidth = asked.bandwidth or bandwidth_of(asked.rate or "", network)
        return Request(asked.source, asked.destination, bandwidth, **options)


def usual_assignment(network: models.NetworkDocument) -> AssignmentName:
    return "least-loss" if network.grid and network.grid.kind == "flex" else DEFAULT_ASSIGNMENT


@lru_cache(maxsize=64)
def policy_named(name: str, alpha: float = LR.alpha) -> Policy:
    if name not in POLICIES:
        raise InvalidInput("policy", f"there is no policy {name!r}, only {listed(list(POLICIES))}")
    return LR(alpha) if name == LR.name else POLICIES[name]()


@lru_cache(maxsize=128)
def algorithm_named(name: str, k: int = CGSP.k, dpp: bool = CGSP.dpp) -> Algorithm:
    if name not in ALGORITHMS:
        raise InvalidInput(
            "algorithm", f"there is no algorithm {name!r}, only {listed(list(ALGORITHMS))}"
        )
    return CGSP(k, dpp) if name == CGSP.name else ALGORITHMS[name]()


def bandwidth_of(rate: str, network: models.NetworkDocument) -> int:
    units = units_for(rate, network.unit_gbps)
    if network.modes:
        gbps, fastest = gbps_of(rate) or Fraction(), max(network.modes, key=attrgetter("gbps"))
        units = ceil(units_on(network, gbps))
        if units > network.capacity:
            raise InvalidInput(
                "rate",
                f"no mode carries {rate!r}; the fastest, {fastest.id!r}, has {fastest.gbps:g} Gb/s",
            )
    elif units > network.capacity:
        raise InvalidInput(
            "rate", f"{rate!r} takes {units} units, and a wavelength carries {network.capacity}"
        )
    return units
