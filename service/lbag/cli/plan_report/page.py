"""A plan as one page of HTML, which loads nothing and runs no script."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from lbag.cli.notation import Notation
from lbag.cli.output import some_of
from lbag.cli.plan_report import wording
from lbag.cli.plan_report.drawing import drawing_of
from lbag.cli.plan_report.layout import has_geography
from lbag.dimensioning.findings import FILLING, CapacityPlan, LinkUse, PlannedDemand
from lbag.engine.engine import Engine
from lbag.engine.recovery.impact import Impact, impact_of_cutting

_WORST_CUTS = 10
_MOST_LINKS = 120
_LEVELS = 0.25, 0.5, FILLING


def page_of(
    plan: CapacityPlan, today: Engine, cuts: list[Impact], file: str, options: Mapping[str, Any]
) -> str:
    """`cuts` are those of the planned network, the worst first."""
    network = today.network
    notation, links = Notation.of(network), wording.fullest_first(plan)
    worst = [cut for cut in cuts[:_WORST_CUTS] if cut.hit_bandwidth]
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "bandwidth": notation.bandwidth,
        "level": _level,
        "some_of": some_of,
        "percent": "{:.0%}".format,
        "thousands": "{:,}".format,
        "xy": "{0.real:.1f} {0.imag:.1f}".format,
    }
    return environment.get_template("page.html").render(
        plan=plan,
        network=network,
        notation=notation,
        wording=wording,
        file=file,
        options=list(_in_words(options)),
        map=drawing_of(network, plan),
        has_geography=has_geography(network),
        down_nodes=[id for id, node in today.nodes.items() if node.down],
        links=links[: max(_MOST_LINKS, len(plan.links_that_fill))],
        link_by_id={use.link: use for use in links},
        causes=_by_cause(plan.not_carried),
        cuts=[(cut, impact_of_cutting(today, cut.link)) for cut in worst],
        cuts_tried=len(cuts),
        cuts_that_lose=sum(cut.lost_bandwidth > 0 for cut in cuts),
    )


def _level(use: LinkUse) -> str:
    """The class that gives a link its color."""
    if use.status != "up":
        return use.status
    return "full" if use.full else f"level{bisect_right(_LEVELS, use.share_after)}"


def _by_cause(demands: list[PlannedDemand]) -> list[tuple[str | None, str, list[PlannedDemand]]]:
    """The cause that blocks the most bandwidth comes first."""
    groups = defaultdict(list)
    for demand in demands:
        groups[demand.reason, wording.cause_of(demand)].append(demand)
    causes = [(reason, cause, group) for (reason, cause), group in groups.items()]
    return sorted(causes, key=lambda cause: -sum(demand.bandwidth for demand in cause[2]))


def _in_words(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        if isinstance(value, Mapping):
            yield from _in_words(value)
        elif value is not None and (name, value) != ("bidirectional", False):
            text = ", ".join(value) if isinstance(value, list) else value
            text = ("yes" if value else "no") if isinstance(value, bool) else text
            yield f"{name.replace('_', ' ')}: {text}"
