"""How to choose a path."""

from typing import Annotated

from lbag.cli.options.groups import Group, panel
from lbag_client.wire.requests import (
    MAX_ALPHA,
    MAX_K,
    AlgorithmName,
    AssignmentName,
    PolicyName,
    RoutingOptions,
)

_flag = panel("Routing")

PolicyFlag = Annotated[PolicyName | None, _flag("The grooming policy.")]
AlphaFlag = Annotated[
    float | None, _flag("For lr: a transceiver pair's weight.", min=0, max=MAX_ALPHA)
]
AlgorithmFlag = Annotated[AlgorithmName | None, _flag("The search.")]
KFlag = Annotated[int | None, _flag("For cgsp: paths kept at a node.", "--k", min=1, max=MAX_K)]
DppFlag = Annotated[bool | None, _flag("For cgsp: prune dominated paths.", "--dpp/--no-dpp")]
AssignmentFlag = Annotated[AssignmentName | None, _flag("How a wavelength is picked.")]


def _routing(
    policy: PolicyFlag = None,
    alpha: AlphaFlag = None,
    algorithm: AlgorithmFlag = None,
    k: KFlag = None,
    dpp: DppFlag = None,
    assignment: AssignmentFlag = None,
) -> RoutingOptions:
    return RoutingOptions(
        policy=policy, alpha=alpha, algorithm=algorithm, k=k, dpp=dpp, assignment=assignment
    )


RoutingFlags = Annotated[RoutingOptions, Group(_routing)]
