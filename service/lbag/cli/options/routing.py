"""How to choose a path."""

from collections.abc import Callable
from typing import Annotated, Any, get_args

from typer import BadParameter

from lbag.cli.options.groups import Group, panel
from lbag_client.wire.requests import (
    MAX_ALPHA,
    MAX_K,
    AlgorithmName,
    AssignmentName,
    PolicyName,
    RoutingOptions,
)

ASSIGNMENT_HELP = "How a wavelength is picked (by default first-fit, or least-loss on a flex grid)"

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


def names_code(value: str) -> bool:
    """Whether it is, or is meant to be, `module:name` or `file.py:name`."""
    return ":" in value or value.endswith(".py")


def built_in_or_own(names: object, help: str, flag: Callable[..., Any] = _flag) -> Any:
    """For commands that run the engine themselves, and so can load the user's code."""
    choices = f"{', '.join(get_args(names))}, or your own as file.py:name or module:name"

    def check(value: str | None) -> str | None:
        if value is not None and value not in get_args(names) and not names_code(value):
            raise BadParameter(f"{value!r} is not one of {choices}.")
        return value

    return flag(f"{help}: {choices}.", callback=check, metavar="NAME")
