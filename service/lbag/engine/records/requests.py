"""A request as it is shown and stored, and the way back."""

from collections.abc import Mapping
from typing import Any

from lbag.engine.defaults import algorithm_named, policy_named
from lbag.grooming.policies import LR, Policy
from lbag.grooming.searches import CGSP, Algorithm
from lbag.routing.constraints import Constraints
from lbag.routing.request import Request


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
    """A `models.ResolvedRequest`. A field that is None is left out."""
    fields = {name: value for name, value in vars(request).items() if value is not None}
    fields |= describe_routing(request.policy, request.algorithm, request.assignment)
    if request.constraints:
        fields["constraints"] = {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in vars(request.constraints).items()
            if value is not None
        }
    return fields


def request_from(described: Mapping[str, Any], own_policies: Mapping[str, Policy] = {}) -> Request:
    """The inverse of `describe_request`. A field that was added since takes its default."""
    fields = dict(described)
    name, alpha = fields["policy"], fields.pop("alpha", LR.alpha)
    fields["policy"] = own_policies.get(name) or policy_named(name, alpha)
    fields["algorithm"] = algorithm_named(
        fields["algorithm"], fields.pop("k", CGSP.k), fields.pop("dpp", CGSP.dpp)
    )
    if "constraints" in fields:
        fields["constraints"] = Constraints(**fields["constraints"])
    return Request(**fields)
