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
ALPHA_HELP = "What a transceiver pair costs under the lr policy, where a hop costs 1."
ALGORITHM_HELP = "The path search. exact finds the best path; the others are the paper's."
K_HELP = "How many paths the cgsp algorithm keeps at each node."
DPP_HELP = "Whether the cgsp algorithm drops a path when another is better in every way."

_flag = panel("Routing")

PolicyFlag = Annotated[
    PolicyName | None,
    _flag(
        "What to spend least of: km (sp), hops (lph), lightpaths (lvh), hops and transceivers "
        "(lr), or whatever is scarce (adaptive)."
    ),
]
AlphaFlag = Annotated[float | None, _flag(ALPHA_HELP, min=0, max=MAX_ALPHA)]
AlgorithmFlag = Annotated[AlgorithmName | None, _flag(ALGORITHM_HELP)]
KFlag = Annotated[int | None, _flag(K_HELP, "--k", min=1, max=MAX_K)]
DppFlag = Annotated[bool | None, _flag(DPP_HELP, "--dpp/--no-dpp")]
AssignmentFlag = Annotated[
    AssignmentName | None, _flag("How a new lightpath picks its wavelength or slots.")
]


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
