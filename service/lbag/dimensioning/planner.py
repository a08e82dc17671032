"""From a state and a forecast to a plan."""

from collections import Counter
from collections.abc import Callable, Mapping

from lbag.dimensioning import findings
from lbag.dimensioning.findings import CapacityPlan, TriedOrder
from lbag.dimensioning.forecast import Forecast
from lbag.dimensioning.rehearsal import Rehearsal
from lbag.dimensioning.search import Search
from lbag.engine.engine import Engine, state_of
from lbag.engine.records.saved import StateRecord
from lbag.engine.state import State


def plan_capacity(
    engine: Engine,
    forecast: Forecast,
    orders: Mapping[str, list[int]],
    on_progress: Callable[[int, str], None] = lambda done, remark: None,
) -> tuple[CapacityPlan, Engine]:
    """The plan, and the network as it would then be. The engine is left as it is."""
    today = state_of(engine)
    search = Search(StateRecord.of(today), forecast, on_progress)
    best, tried = search.best_of(orders)
    planned = search.rehearse(best.order, best.additions)
    listed = range(len(forecast.demands))
    demands = list(findings.planned_demands(planned, today.revision))
    before, after = today.network, planned.state.network
    links = list(findings.link_uses(before, after, demands))
    lit = findings.lit_since(before, after)
    plan = CapacityPlan(
        revision=today.revision,
        order=best.name,
        transceivers_to_add={id: n for id in before.node_by_id if (n := best.additions[id])},
        offered=len(demands),
        offered_bandwidth=sum(demand.bandwidth for demand in demands),
        carried=len(planned.carried),
        carried_bandwidth=planned.carried_bandwidth,
        carried_with_no_additions=len(search.rehearse(listed, Counter()).carried),
        carried_in_file_order=len(search.rehearse(listed, best.additions).carried),
        new_lightpaths=len(lit),
        modes=findings.modes_of(lit),
        restored=_restored(today, planned),
        sites=list(findings.sites_of(before, planned)),
        links_that_fill=[use.link for use in links if use.fills],
        links=links,
        demands=demands,
        orders=[
            TriedOrder(c.name, len(c.carried), c.carried_bandwidth, c.additions.total(), c.pruned)
            for c in tried
        ],
    )
    return plan, planned.engine


def _restored(today: State, planned: Rehearsal) -> list[str]:
    after = planned.state.connections
    return [
        id
        for id, connection in today.connections.items()
        if len(after[id].paths) > len(connection.paths)
    ]
