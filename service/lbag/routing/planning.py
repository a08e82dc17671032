"""All the paths that a request asks for, or the first reason why there are none."""

from contextlib import suppress
from dataclasses import dataclass, field

from lbag.errors import InvalidInput
from lbag.grooming.groomer import Groomer
from lbag.grooming.path import Path
from lbag.routing import diversity
from lbag.routing.blocking.constraints import (
    Explanation,
    blocked_for,
    blocked_or_too_noisy,
    in_words,
)
from lbag.routing.budget import Budgets, GaveUp
from lbag.routing.diversity import cost_both_ways
from lbag.routing.request import Request
from lbag.routing.risks import NO_RISKS, Risks, against_a_backup
from lbag.routing.router import Router
from lbag_client.wire.requests import MAX_ALTERNATIVES


@dataclass(slots=True)
class Plan:
    path: Path
    backup: Path | None = None
    alternatives: list[Path] = field(default_factory=list)
    gave_up: bool = False
    """There may be more alternatives than the budget allowed to be found."""


def plan(
    groomer: Groomer,
    budgets: Budgets,
    request: Request,
    avoid: Risks,
    alternatives: int = 0,
    given: Path | None = None,
) -> Plan:
    """With a `given` path, only its backup is sought. Raises `Blocked`."""
    if not 0 <= alternatives <= MAX_ALTERNATIVES:
        raise InvalidInput("alternatives", f"must be from 0 to {MAX_ALTERNATIVES}")
    if alternatives and request.protection != "none":
        raise InvalidInput("alternatives", "they cannot be asked for together with protection")
    with budgets.one() as budget:
        router = Router(groomer, request, avoid, budget)
        try:
            path = given or router.best()
            if path is None:
                if not budgets.pay_for_reasons:
                    raise blocked_for(router, "unexplained", "it was only tried")
                raise Explanation(groomer, router).first_reason()
            if request.protection == "none":
                found = Plan(path)
                return _with_alternatives(found, router, alternatives) if alternatives else found
            if given is None and (pair := diversity.disjoint_pair(router)):
                return Plan(*pair)
            if given and (backup := diversity.backup_for(router, given)):
                return Plan(given, backup)
            obstacles = diversity.obstacles_to_a_backup(router, path)
            cause = f"there is a path, but any backup would share {in_words(obstacles)} with it"
            taken = frozenset(against_a_backup(router.network, request, path))
            raise blocked_or_too_noisy(router, "no_disjoint_path", cause, obstacles, taken)
        except GaveUp:
            cause = "the search gave up before it knew; loosen a constraint, or send it alone"
            raise blocked_for(router, "budget_exhausted", cause) from None


def _with_alternatives(plan: Plan, router: Router, most: int) -> Plan:
    try:
        for _, path in zip(range(most), diversity.alternatives(router), strict=False):
            plan.alternatives.append(path)
    except GaveUp:
        plan.gave_up = True
    plan.alternatives.sort(key=cost_both_ways)  # `least-loss` may take a detour for some.
    return plan


def paths_if_any(groomer: Groomer, budgets: Budgets, request: Request) -> Plan | None:
    """Like `plan`, for a caller that does not ask why there are none."""
    with suppress(GaveUp), budgets.one() as budget:
        router = Router(groomer, request, NO_RISKS, budget)
        if request.protection != "none":
            return Plan(*pair) if (pair := diversity.disjoint_pair(router)) else None
        return Plan(path) if (path := router.best()) else None
    return None
