"""Which of a request's own demands, or the reach, leaves it with no path."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from lbag.errors import Blocked, listed
from lbag.grooming.groomer import Groomer
from lbag.grooming.path import Path, Segment
from lbag.grooming.searches import Exact
from lbag.network.modes import Mode
from lbag.network.reach import Reach
from lbag.routing.blocking.resources import Diagnosis, lacking_resources, out_of_reach
from lbag.routing.blocking.signal import closest_to_working, failing, with_candidate, worst_fault
from lbag.routing.budget import GaveUp
from lbag.routing.request import Request, modes_for, needs_a_way_back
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
            return blocked_or_too_noisy(router, "constraints", cause, met or risks_of(path, "link"))
        forward = replace(bare, bidirectional=False)
        ways = [forward, replace(forward, source=bare.destination, destination=bare.source)]
        del ways[1 + needs_a_way_back(bare, network) :]
        return self._for_reach(bare, ways) or self._of_each_direction(ways)

    def _for_reach(self, bare: Request, ways: list[Request]) -> Blocked | None:
        network = self.router.network
        modes = modes_for(bare, network)
        if not any(mode.reach.limit for mode in modes):
            return None
        if not (path := self._best(bare, reach_of=self._unlimited)):
            return None
        # A narrow mode may fall short only because a wide one, which would reach, does not fit.
        if modes[-1].width > modes[0].width and all(
            Diagnosis(self.groomer, way, self.router.budget).more_spectrum_would_do()
            for way in ways
        ):
            return None
        if blocked := self._for_its_signal(bare):
            return blocked
        too_long = [
            segment
            for segment in path.both_ways
            if not network.reaches.within(segment.mode.reach_km).covers(
                h.bundle for h in segment.hops
            )
        ]
        reach_km = max(mode.reach_km or 0 for mode in modes)
        cause = f"no free transceivers regenerate it within {reach_km:g} km"
        if uncrossable := out_of_reach([h.bundle for s in too_long for h in s.hops], modes):
            cause += f", and link {uncrossable[0].link.id!r} alone is too long"
        return blocked_for(self.router, "reach", cause, _along(too_long))

    def _for_its_signal(self, bare: Request) -> Blocked | None:
        router, which = self.router, "the best candidate"
        candidate = closest_to_working(router)
        if candidate is None and router.request.constraints:
            candidate = closest_to_working(Router(self.groomer, bare, NO_RISKS, router.budget))
            which = f"even without the constraints, {which}"
        if candidate is None:
            return None
        cause, blamed = f"{which} {worst_fault(candidate)}", _along(failing(candidate))
        return with_candidate(blocked_for(router, "signal_quality", cause, blamed), candidate)

    def _of_each_direction(self, ways: list[Request]) -> Blocked:
        reach_of = None if self.router.network.document.modes else self._unlimited
        blocked = [
            lacking_resources(self.groomer, way, self.router.budget)
            for way in ways
            if not self._best(way, reach_of=reach_of)
        ]
        if blocked:
            return min(blocked, key=lambda error: error.reason != "no_route")
        cause = "each direction has a path, but no links can carry both"
        return blocked_for(self.router, "constraints", cause)

    def _best(
        self,
        request: Request,
        avoid: Risks = NO_RISKS,
        reach_of: Callable[[Mode], Reach] | None = None,
    ) -> Path | None:
        return Router(self.groomer, request, avoid, self.router.budget, reach_of=reach_of).best()

    def _unlimited(self, _: Mode) -> Reach:
        return self.router.network.reaches.unlimited


def _along(segments: list[Segment]) -> list[Risk]:
    """Their links, and the nodes at which they could be regenerated."""
    links: list[Risk] = [("link", hop.link) for s in segments for hop in s.hops]
    return links + [("node", hop.source) for s in segments for hop in s.hops[1:]]


def in_words(risks: list[Risk]) -> str:
    kinds = dict.fromkeys(kind for kind, _ in risks)
    names = {
        "srlg": "SRLG",
        "transmitter": "the last transmitter at",
        "receiver": "the last receiver at",
        "transceiver": "the last transceiver at",
        "regenerator": "one of the last two transceivers at",
    }
    return " or ".join(
        f"{names.get(kind, kind)} {listed([id for of, id in risks if of == kind])}"
        for kind in kinds
    )


def blocked_or_too_noisy(
    router: Router, reason: str, cause: str, blamed: list[Risk], avoid: Risks = NO_RISKS
) -> Blocked:
    """Like `blocked_for`, with the candidate if only noise keeps a path from avoiding these."""
    candidate = None
    with suppress(GaveUp):
        candidate = closest_to_working(router, avoid)
    if candidate:
        cause += f"; the best candidate that would do {worst_fault(candidate)}"
    return with_candidate(blocked_for(router, reason, cause, blamed), candidate)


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
