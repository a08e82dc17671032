"""The paths for a question, which are those that the same request gets over REST."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf

from lbag.engine.defaults import Defaults, policy_named
from lbag.engine.engine import Engine
from lbag.errors import Blocked
from lbag.grooming.path import Path
from lbag.grooming.policies import LPH
from lbag.network.equipment import Bundle
from lbag.network.network import Network
from lbag.pcep.paths.question import Question
from lbag.routing.constraints import MS_PER_KM, UNCONSTRAINED, Constraints
from lbag.routing.request import Request
from lbag.routing.risks import Risk
from lbag_client.models import Diversity

# A 32-bit float may be a little less than the bound that it stands for.
_WITH_ITS_ROUNDING = 1 + 2**-23


@dataclass(frozen=True)
class _FewestHops(LPH, static=True):
    """However wide the mode is."""

    def extra_slot(self, bundle: Bundle) -> float:
        return 0


def request_for(
    question: Question, diversity: Diversity | None, network: Network, defaults: Defaults
) -> Request:
    """Without its constraints. With no bandwidth, it is for a whole wavelength."""
    policy, algorithm = defaults.usual
    return Request(
        question.source,
        question.destination,
        question.bandwidth or network.capacity,
        policy=policy_named(question.policy) if question.policy else policy,
        algorithm=algorithm,
        assignment=defaults.assignment_on(network.document),
        protection="dedicated" if diversity else "none",
        diversity=diversity or "link",
        bidirectional=question.bidirectional,
        grooming=question.grooming,
    )


def is_constrained(question: Question) -> bool:
    return bool(question.bounds or question.included or question.excluded or question.unwanted)


def search(engine: Engine, question: Question, request: Request) -> tuple[Request, list[Path]]:
    """The request with its constraints, and its path or its pair. Raises `Blocked`."""
    if not is_constrained(question):
        return request, _paths(engine, request)
    unavoidable = {("node", id) for id in (request.source, request.destination, *question.included)}
    if unwanted := question.unwanted - question.excluded - unavoidable:
        with suppress(Blocked):
            return _keeping_off(question.excluded | unwanted, engine, question, request)
    return _keeping_off(question.excluded, engine, question, request)


def measure(path: Path, name: str, network: Network) -> float:
    if name == "hops":
        return len(path.bundles)
    km = path.length_km or 0
    delay_ms = km * MS_PER_KM + len(path.segments) * network.document.lightpath_delay_ms
    return km if name == "km" else 1000 * delay_ms


def _keeping_off(
    risks: Collection[Risk], engine: Engine, question: Question, request: Request
) -> tuple[Request, list[Path]]:
    km, microseconds = map(question.bounds.get, ("km", "microseconds"))
    constraints = Constraints(
        exclude_nodes=sorted(id for kind, id in risks if kind == "node"),
        exclude_links=sorted(id for kind, id in risks if kind == "link"),
        exclude_srlgs=sorted(id for kind, id in risks if kind == "srlg"),
        include_nodes=question.included,
        max_length_km=km and km * _WITH_ITS_ROUNDING,
        max_latency_ms=microseconds and microseconds / 1000 * _WITH_ITS_ROUNDING,
    )
    request = replace(request, constraints=None if constraints == UNCONSTRAINED else constraints)
    most_hops, paths = question.bounds.get("hops", inf), _paths(engine, request)
    if any(len(path.bundles) > most_hops for path in paths):
        # No search bounds hops, but if any path is within the bound, the one with the fewest is.
        paths = _paths(engine, replace(request, policy=_FewestHops(), assignment="first-fit"))
        if any(len(path.bundles) > most_hops for path in paths):
            raise Blocked("constraints", f"it takes more than {most_hops:g} hops")
    return request, paths


def _paths(engine: Engine, request: Request) -> list[Path]:
    plan = engine.plan(request)
    return [plan.path, plan.backup] if plan.backup else [plan.path]
