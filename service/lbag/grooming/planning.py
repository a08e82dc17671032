"""All the paths that a request asks for, or the first reason why there are none."""

from dataclasses import dataclass, field, replace

from lbag.errors import Blocked, InvalidInput, listed
from lbag.grooming import diversity
from lbag.grooming.budget import GaveUp
from lbag.grooming.groomer import Groomer
from lbag.grooming.path import Path
from lbag.grooming.request import Request
from lbag.grooming.risks import NO_RISKS, Risk, Risks, links_under, met_by, risks_of
from lbag.grooming.router import Router
from lbag.grooming.searches import Exact
from lbag_client.models._requests import MAX_ALTERNATIVES


@dataclass(slots=True)
class Plan:
    path: Path
    backup: Path | None = None
    alternatives: list[Path] = field(default_factory=list)
    gave_up: bool = False
    """There may be more alternatives than the budget allowed to be found."""


def plan(
    groomer: Groomer,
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
    with groomer.budgets.one() as budget:
        router = Router(groomer, request, avoid, budget)
        try:
            path = given or router.best()
            if path is None:
                raise _Explanation(groomer, router).first_reason()
            if request.protection == "none":
                return _with_alternatives(Plan(path), router, alternatives)
            if given is None and (pair := diversity.disjoint_pair(router)):
                return Plan(*pair)
            if given and (backup := diversity.backup_for(router, given)):
                return Plan(given, backup)
            obstacles = diversity.obstacles_to_a_backup(router, path)
            cause = f"there is a path, but any backup would share {_in_words(obstacles)} with it"
            raise _blocked(router, "no_disjoint_path", cause, obstacles)
        except GaveUp:
            cause = "the search gave up before it knew; loosen a constraint, or send it alone"
            raise _blocked(router, "budget_exhausted", cause) from None


def _with_alternatives(plan: Plan, router: Router, most: int) -> Plan:
    try:
        for _, path in zip(range(most), diversity.alternatives(router), strict=False):
            plan.alternatives.append(path)
    except GaveUp:
        plan.gave_up = True
    return plan


@dataclass
class _Explanation:
    """Lifts the request's own constraints and the reach. `Diagnosis` knows the rest."""

    groomer: Groomer
    router: Router

    def first_reason(self) -> Blocked:
        router, network = self.router, self.router.network
        asked = replace(router.request, algorithm=Exact())
        if not router.request.algorithm.optimal and self._best(asked, router.avoid):
            cause = f"{router.request.algorithm.name!r} missed a path that 'exact' would find"
            return _blocked(router, "search_limit", cause)

        bare = replace(asked, constraints=None)
        if asked.constraints and (path := self._best(bare)):
            met = met_by(path, router.avoid)
            broken = asked.constraints.broken_bound(path, network)
            how = (
                f"it must avoid {_in_words(met)}" if met else broken or "its reverse breaks a bound"
            )
            cause = f"the constraints rule out every one; as for the best, {how}"
            return _blocked(router, "constraints", cause, met or risks_of(path, "link"))
        if network.document.max_reach_km and (path := self._best(bare, any_reach=True)):
            too_long = [s for s in path.both_ways if not network.reaches(s.hops)]
            cause = (
                f"no free transceivers regenerate it within {network.document.max_reach_km:g} km"
            )
            blamed: list[Risk] = [("link", hop.link) for s in too_long for hop in s.hops]
            blamed += (("node", hop.source) for s in too_long for hop in s.hops[1:])
            return _blocked(router, "reach", cause, blamed)
        return self._of_each_direction(replace(bare, bidirectional=False))

    def _of_each_direction(self, forward: Request) -> Blocked:
        backward = replace(forward, source=forward.destination, destination=forward.source)
        blocked = [
            self.groomer.explain(way)
            for way in (forward, backward)[: 1 + self.router.request.bidirectional]
            if not self._best(way, any_reach=True)
        ]
        if blocked:
            return min(blocked, key=lambda error: error.reason != "no_route")
        cause = "each direction has a path, but no links can carry both"
        return _blocked(self.router, "constraints", cause)

    def _best(
        self, request: Request, avoid: Risks = NO_RISKS, any_reach: bool = False
    ) -> Path | None:
        return Router(self.groomer, request, avoid, self.router.budget, any_reach=any_reach).best()


def _in_words(risks: list[Risk]) -> str:
    kinds = dict.fromkeys(kind for kind, _ in risks)
    names = {
        "srlg": "SRLG",
        "transmitter": "the last transmitter at",
        "receiver": "the last receiver at",
    }
    return " or ".join(
        f"{names.get(kind, kind)} {listed([id for of, id in risks if of == kind])}"
        for kind in kinds
    )


def _blocked(router: Router, reason: str, cause: str, blamed: list[Risk] | None = None) -> Blocked:
    request, risks = router.request, blamed or []
    links = links_under(router.network, frozenset(r for r in risks if r[0] in ("link", "srlg")))
    return Blocked(
        reason,
        f"no path from {request.source!r} to {request.destination!r}: {cause}",
        list(dict.fromkeys(id for kind, id in risks if kind not in ("link", "srlg"))),
        [link.id for link in sorted(links, key=lambda link: link.index)],
    )
