"""Which of a request's own demands, or the reach, leaves it with no path."""

from dataclasses import dataclass, replace

from lbag.errors import Blocked, listed
from lbag.grooming.groomer import Groomer
from lbag.grooming.path import Path
from lbag.grooming.searches import Exact
from lbag.routing.blocking.resources import lacking_resources
from lbag.routing.request import Request
from lbag.routing.risks import NO_RISKS, Risk, Risks, links_under, met_by, risks_of
from lbag.routing.router import Router


@dataclass
class Explanation:
    """Lifts the request's own constraints and the reach. `lacking_resources` knows the rest."""

    groomer: Groomer
    router: Router

    def first_reason(self) -> Blocked:
        router, network = self.router, self.router.network
        asked = replace(router.request, algorithm=Exact())
        if not router.request.algorithm.optimal and self._best(asked, router.avoid):
            cause = f"{router.request.algorithm.name!r} missed a path that 'exact' would find"
            return blocked_for(router, "search_limit", cause)

        bare = replace(asked, constraints=None)
        if asked.constraints and (path := self._best(bare)):
            met = met_by(path, router.avoid)
            broken = asked.constraints.broken_bound(path, network)
            how = (
                f"it must avoid {in_words(met)}" if met else broken or "its reverse breaks a bound"
            )
            cause = f"the constraints rule out every one; as for the best, {how}"
            return blocked_for(router, "constraints", cause, met or risks_of(path, "link"))
        if network.document.max_reach_km and (path := self._best(bare, any_reach=True)):
            too_long = [s for s in path.both_ways if not network.reaches(s.hops)]
            cause = (
                f"no free transceivers regenerate it within {network.document.max_reach_km:g} km"
            )
            blamed: list[Risk] = [("link", hop.link) for s in too_long for hop in s.hops]
            blamed += (("node", hop.source) for s in too_long for hop in s.hops[1:])
            return blocked_for(router, "reach", cause, blamed)
        return self._of_each_direction(replace(bare, bidirectional=False))

    def _of_each_direction(self, forward: Request) -> Blocked:
        backward = replace(forward, source=forward.destination, destination=forward.source)
        blocked = [
            lacking_resources(self.groomer, way)
            for way in (forward, backward)[: 1 + self.router.request.bidirectional]
            if not self._best(way, any_reach=True)
        ]
        if blocked:
            return min(blocked, key=lambda error: error.reason != "no_route")
        cause = "each direction has a path, but no links can carry both"
        return blocked_for(self.router, "constraints", cause)

    def _best(
        self, request: Request, avoid: Risks = NO_RISKS, any_reach: bool = False
    ) -> Path | None:
        return Router(self.groomer, request, avoid, self.router.budget, any_reach=any_reach).best()


def in_words(risks: list[Risk]) -> str:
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


def blocked_for(
    router: Router, reason: str, cause: str, blamed: list[Risk] | None = None
) -> Blocked:
    request, risks = router.request, blamed or []
    links = links_under(router.network, frozenset(r for r in risks if r[0] in ("link", "srlg")))
    return Blocked(
        reason,
        f"no path from {request.source!r} to {request.destination!r}: {cause}",
        list(dict.fromkeys(id for kind, id in risks if kind not in ("link", "srlg"))),
        [link.id for link in sorted(links, key=lambda link: link.index)],
    )
