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


def impact_of_cutting(engine: Engine, link: str) -> Impact:
    counts, units = Counter[str](), Counter[str]()
    for result in engine.set_link_status(link, "down", dry_run=True).outcomes:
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
    )
