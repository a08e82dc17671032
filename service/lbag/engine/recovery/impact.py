"""What the cut of one link would cost."""

from collections import Counter
from dataclasses import dataclass

from lbag.engine.engine import Engine


@dataclass(frozen=True)
class Impact:
    link: str
    lost_bandwidth: int
    hit_bandwidth: int
    """Of the connections whose traffic crosses it."""
    down: int
    rerouted: int
    switched: int
    backups_lost: int
    lost: list[str]
    """The ids of those that go down, as every pinned one does that has no backup to switch to."""


def impact_of_cutting(engine: Engine, link: str) -> Impact:
    counts, units = Counter[str](), Counter[str]()
    outcomes = engine.set_link_status(link, "down", dry_run=True).outcomes
    for result in outcomes:
        counts[result.outcome] += 1
        units[result.outcome] += result.connection.request.bandwidth
    hit = ("down", "rerouted", "switched")
    return Impact(
        link,
        units["down"],
        sum(units[outcome] for outcome in hit),
        counts["down"],
        counts["rerouted"],
        counts["switched"],
        counts["backup_lost"],
        [result.connection.id for result in outcomes if result.outcome == "down"],
    )
