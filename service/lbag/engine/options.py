"""Between a request's names on the wire and the engine's objects."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from lbag.errors import InvalidInput, listed
from lbag.grooming.adaptive import Adaptive
from lbag.grooming.constraints import UNCONSTRAINED, Constraints
from lbag.grooming.policies import LPH, LR, LVH, SP, Policy
from lbag.grooming.request import Request
from lbag.grooming.searches import ALGORITHMS, CGSP, Algorithm
from lbag.network.rates import units_for
from lbag_client import models
from lbag_client.models import AlgorithmName, AssignmentName, PolicyName
from lbag_client.models._requests import Traffic

POLICIES: dict[str, type[Policy]] = {policy.name: policy for policy in (SP, LPH, LVH, LR, Adaptive)}
_ROUTING_FIELDS = frozenset(("policy", "alpha", "algorithm", "k", "dpp"))


@dataclass(frozen=True)
class Defaults:
    """What a request gets for each option that it leaves out."""

    policy: PolicyName = "adaptive"
    alpha: float = LR.alpha
    algorithm: AlgorithmName = "exact"
    k: int = CGSP.k
    dpp: bool = CGSP.dpp
    assignment: AssignmentName = "first-fit"

    def policy_for(self, name: str | None, alpha: float | None) -> Policy:
        """An `alpha` alone asks for the one policy that has one."""
        name = name or (self.policy if alpha is None else LR.name)
        if alpha is not None and name != LR.name:
            raise InvalidInput("alpha", f"only policy 'lr' takes it, and the policy is {name!r}")
        return _policy(name, self.alpha if alpha is None else alpha)

    def algorithm_for(self, name: str | None, k: int | None, dpp: bool | None) -> Algorithm:
        name = name or self.algorithm
        if name != CGSP.name and (k is not None or dpp is not None):
            raise InvalidInput(
                "dpp" if k is None else "k",
                f"only algorithm 'cgsp' takes it, and the algorithm is {name!r}",
            )
        return _algorithm(name, self.k if k is None else k, self.dpp if dpp is None else dpp)

    @cached_property
    def _usual(self) -> tuple[Policy, Algorithm]:
        return self.policy_for(None, None), self.algorithm_for(None, None, None)

    def resolve(
        self,
        asked: Traffic,
        network: models.NetworkDocument,
        duration_seconds: float | None = None,
        hold_seconds: float | None = None,
    ) -> Request:
        if _ROUTING_FIELDS.isdisjoint(asked.model_fields_set):
            policy, algorithm = self._usual
        else:
            policy = self.policy_for(asked.policy, asked.alpha)
            algorithm = self.algorithm_for(asked.algorithm, asked.k, asked.dpp)
        return Request(
            asked.source,
            asked.destination,
            asked.bandwidth or _bandwidth_of(asked.rate or "", network),
            policy=policy,
            algorithm=algorithm,
            assignment=asked.assignment or self.assignment,
            duration_seconds=duration_seconds,
            hold_seconds=hold_seconds,
            constraints=_constraints(dict(asked.constraints)) if asked.constraints else None,
            protection=asked.protection,
            diversity=asked.diversity,
            bidirectional=asked.bidirectional,
            restoration_priority=asked.restoration_priority,
        )


def describe_routing(policy: Policy, algorithm: Algorithm, assignment: str) -> dict[str, Any]:
    """Without the options that do not apply."""
    fields: dict[str, Any] = {
        "policy": policy.name,
        "algorithm": algorithm.name,
        "assignment": assignment,
    }
    if type(policy) is LR:
        fields["alpha"] = policy.alpha
    if type(algorithm) is CGSP:
        fields["k"], fields["dpp"] = algorithm.k, algorithm.dpp
    return fields


def describe_request(request: Request) -> dict[str, Any]:
    """A `models.ResolvedRequest`."""
    fields: dict[str, Any] = {
        "source": request.source,
        "destination": request.destination,
        "bandwidth": request.bandwidth,
        **describe_routing(request.policy, request.algorithm, request.assignment),
        "protection": request.protection,
        "diversity": request.diversity,
        "bidirectional": request.bidirectional,
        "restoration_priority": request.restoration_priority,
    }
    if request.duration_seconds is not None:
        fields["duration_seconds"] = request.duration_seconds
    if request.hold_seconds is not None:
        fields["hold_seconds"] = request.hold_seconds
    if request.constraints:
        given = vars(request.constraints).items()
        fields["constraints"] = {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in given
            if value is not None
        }
    return fields


def request_from(fields: Mapping[str, Any], own_policies: Mapping[str, Policy] = {}) -> Request:
    """The inverse of `describe_request`."""
    name = fields["policy"]
    return Request(
        fields["source"],
        fields["destination"],
        fields["bandwidth"],
        policy=own_policies.get(name) or _policy(name, fields.get("alpha", LR.alpha)),
        algorithm=_algorithm(
            fields["algorithm"], fields.get("k", CGSP.k), fields.get("dpp", CGSP.dpp)
        ),
        assignment=fields["assignment"],
        duration_seconds=fields.get("duration_seconds"),
        hold_seconds=fields.get("hold_seconds"),
        constraints=Constraints(**fields["constraints"]) if "constraints" in fields else None,
        protection=fields["protection"],
        diversity=fields["diversity"],
        bidirectional=fields["bidirectional"],
        restoration_priority=fields["restoration_priority"],
    )


def _constraints(fields: Mapping[str, Any]) -> Constraints | None:
    constraints = Constraints(**fields)
    return None if constraints == UNCONSTRAINED else constraints


@lru_cache(maxsize=64)
def _policy(name: str, alpha: float) -> Policy:
    if name not in POLICIES:
        raise InvalidInput("policy", f"there is no policy {name!r}, only {listed(list(POLICIES))}")
    return LR(alpha) if name == LR.name else POLICIES[name]()


@lru_cache(maxsize=128)
def _algorithm(name: str, k: int, dpp: bool) -> Algorithm:
    if name not in ALGORITHMS:
        raise InvalidInput(
            "algorithm", f"there is no algorithm {name!r}, only {listed(list(ALGORITHMS))}"
        )
    return CGSP(k, dpp) if name == CGSP.name else ALGORITHMS[name]()


def _bandwidth_of(rate: str, network: models.NetworkDocument) -> int:
    units = units_for(rate, network.unit_gbps)
    if units > network.capacity:
        raise InvalidInput(
            "rate", f"{rate!r} takes {units} units, and a wavelength carries {network.capacity}"
        )
    return units
