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
        policy=own_policies.get(name) or policy_named(name, fields.get("alpha", LR.alpha)),
        algorithm=algorithm_named(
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
