"""Every single link cut, the worst first."""

from contextlib import closing

from lbag.cli.progress import showing_progress
from lbag.engine.engine import Engine
from lbag.engine.recovery.impact import Impact
from lbag.simulation.cuts import impacts_of_cuts


def ranked_cuts(engine: Engine, workers: int | None) -> list[Impact]:
    links = [id for id, link in engine.links.items() if not link.down]
    impacts = []
    with (
        showing_progress(len(links), "links") as show,
        closing(impacts_of_cuts(engine, links, workers)) as results,
    ):
        for impact in results:
            impacts.append(impact)
            show(len(impacts), "")
    return sorted(impacts, key=lambda impact: (-impact.lost_bandwidth, -impact.hit_bandwidth))
