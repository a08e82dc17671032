"""A request as it is shown and stored, and the way back."""

from collections.abc import Mapping
from dataclasses import fields as fields_of
from typing import Any

from lbag.engine.defaults import algorithm_named, policy_named
from lbag.engine.own_code import OwnCode, is_own
from lbag.grooming.assignment import Assignment, assignment_name
from lbag.grooming.policies import LR, Policy
from lbag.grooming.searches import CGSP, Algorithm
from lbag.routing.constraints import Constraints
from lbag.routing.request import Request
from lbag_client.models import ResolvedRequest

# These are left out while they have their defaults, as the wire model leaves them out.
_UNLESS_USED = [
    (field.name, field.default)
    for field in fields_of(Request)
    if field.default is None or ResolvedRequest.model_fields[field.name].exclude_if
]


def describe_routing(
    policy: Policy, algorithm: Algorithm, assignment: Assignment
) -> dict[str, Any]:
    """Without the options that do not apply."""
    fields: dict[str, Any] = {
        "policy": policy.name,
        "algorithm": algorithm.name,
        "assignment": assignment,
    }
    if is_own(policy):
        fields["own_policy"] = True
    elif type(policy) is LR:
        fields["alpha"] = policy.alpha
    if type(algorithm) is CGSP:
        fields["k"], fields["dpp"] = algorithm.k, algorithm.dpp
    if callable(assignment):
        fields["assignment"], fields["own_assignment"] = assignment_name(assignment), True
    return fields


def describe_request(request: Request) -> dict[str, Any]:
    """A `models.ResolvedRequest`."""
    fields = vars(request) | describe_routing(request.policy, request.algorithm, request.assignment)
    for name, default in _UNLESS_USED:
        if fields[name] == default:
            del fields[name]
    if request.constraints:
        fields["constraints"] = {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in vars(request.constraints).items()
            if value is not None
        }
    return fields


def request_from(described: Mapping[str, Any], own_code: OwnCode) -> Request:
    """The inverse of `describe_request`. A field that was added since takes its default."""
    fields = dict(described)
    policy, alpha = fields["policy"], fields.pop("alpha", LR.alpha)
    if fields.pop("own_policy", False) or policy in own_code.policies:
        fields["policy"] = own_code.policy(policy)
    else:
        fields["policy"] = policy_named(policy, alpha)
    fields["algorithm"] = algorithm_named(
        fields["algorithm"], fields.pop("k", CGSP.k), fields.pop("dpp", CGSP.dpp)
    )
    if fields.pop("own_assignment", False):
        fields["assignment"] = own_code.assignment(fields["assignment"])
    if "constraints" in fields:
        fields["constraints"] = Constraints(**fields["constraints"])
    return Request(**fields)
