"""`lbag cuts`"""

from contextlib import closing
from dataclasses import astuple

from typer import Typer

from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag, Workers
from lbag.cli.options.groups import grouped
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import print_json
from lbag.cli.progress import showing_progress
from lbag.cli.tables import print_table
from lbag.engine.engine import Engine
from lbag.simulation.cuts import impacts_of_cuts

commands = Typer()


@commands.command()
@grouped
def cuts(service: ServiceFlags, workers: Workers = None, json: JsonFlag = False) -> None:
    """Rank every single link cut by the traffic that it would lose. Nothing is really cut."""
    with service.client(timeout=300) as client:
        snapshot = client.state()
    engine, notation = Engine.from_snapshot(snapshot), Notation.of(snapshot.network)
    links = [id for id, link in engine.links.items() if not link.down]
    impacts = []
    with (
        showing_progress(len(links), "links") as show,
        closing(impacts_of_cuts(engine, links, workers)) as results,
    ):
        for impact in results:
            impacts.append(impact)
            show(len(impacts), "")
    impacts.sort(key=lambda impact: (-impact.lost_bandwidth, -impact.hit_bandwidth))
    if json:
        print_json(impacts)
    else:
        size = notation.bandwidth_header("units")
        headers = [f">Lost {size}", f">Hit {size}", ">Down", ">Rerouted", ">Switched"]
        print_table(
            ["Link", *headers, ">Backups lost"],
            (
                (link, notation.bandwidth(lost), notation.bandwidth(hit), *counts)
                for link, lost, hit, *counts in map(astuple, impacts)
            ),
        )
