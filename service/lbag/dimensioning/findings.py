"""What a plan says. These records are the JSON of `lbag plan`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from lbag.dimensioning.purchases import idle_additions, in_use
from lbag.dimensioning.rehearsal import Rehearsal
from lbag.engine.connection import Connection
from lbag.engine.records.views import View, describe_path
from lbag.errors import Blocked, LbagError
from lbag.network.equipment import Link
from lbag.network.lightpath import Lightpath
from lbag.network.network import Network

FILLING = 0.8
"""The share of its spectrum from which a link is said to fill."""

_FOR_WANT_OF_SPECTRUM = ("wavelengths", "wavelength_continuity", "fragmentation")


@dataclass
class PlannedDemand:
    id: str
    source: str
    destination: str
    bandwidth: int
    status: str
    """`carried`, `connected` if it is so already, `blocked` or `refused`."""
    connections: list[View] = field(default_factory=list)
    reason: str | None = None
    detail: str | None = None
    nodes: list[str] = field(default_factory=list)
    links: list[str] = field(default_factory=list)


@dataclass
class Site:
    """A node at which the plan lights something, or adds something."""

    node: str
    to_add: int
    transmitters_short: int
    """How many more than it has today the plan uses. Likewise for receivers."""
    receivers_short: int
    idle: int
    """Of those added, the ones that stay dark. Without them the policy chooses worse paths."""
    spare_transmitters: int
    spare_receivers: int
    new_lightpaths: int
    modes: dict[str, int]
    """The new lightpaths that start or end here, by their mode."""


@dataclass
class LinkUse:
    """In its fuller direction. A channel is one wavelength, or slot, of one fiber."""

    link: str
    source: str
    target: str
    status: str
    """`up`, `down` or `maintenance`."""
    channels: int
    used_before: int
    used_after: int
    full: bool
    """No further lightpath fits, in any mode."""
    blocks: int
    """How many demands are blocked for want of its spectrum."""

    @property
    def share_before(self) -> float:
        return self.used_before / self.channels if self.channels else 1

    @property
    def share_after(self) -> float:
        return self.used_after / self.channels if self.channels else 1

    @property
    def fills(self) -> bool:
        return self.full or self.share_after >= FILLING or self.blocks > 0


@dataclass
class TriedOrder:
    name: str
    carried: int
    carried_bandwidth: int
    transceivers: int
    pruned: bool
    """False if the search did not go on to take needless transceivers away."""


@dataclass
class CapacityPlan:
    revision: int
    """Of the state that it starts from."""
    order: str
    transceivers_to_add: dict[str, int]
    offered: int
    offered_bandwidth: int
    carried: int
    carried_bandwidth: int
    carried_with_no_additions: int
    """Like the next, what `lbag connect --from` would carry of the file as it is."""
    carried_in_file_order: int
    new_lightpaths: int
    modes: dict[str, int]
    restored: list[str]
    """Connections that lack a path or a backup today, and get it."""
    sites: list[Site]
    links_that_fill: list[str]
    links: list[LinkUse]
    demands: list[PlannedDemand]
    """In the order in which to connect them."""
    orders: list[TriedOrder]

    @property
    def not_carried(self) -> list[PlannedDemand]:
        return [demand for demand in self.demands if demand.reason]


def planned_demands(rehearsal: Rehearsal, revision: int) -> Iterator[PlannedDemand]:
    """The rehearsal began at this revision."""
    forecast, failures = rehearsal.forecast, _with_lasting_causes(rehearsal)
    for index in rehearsal.order:
        demand = forecast.demands[index]
        facts = forecast.ids[index], demand.source, demand.destination, demand.bandwidth
        if parts := rehearsal.carried.get(index):
            status = "carried" if parts[-1].revision > revision else "connected"
            yield PlannedDemand(*facts, status, list(map(_describe_part, parts)))
        elif isinstance(error := failures[index], Blocked):
            yield PlannedDemand(
                *facts, "blocked", [], error.reason, str(error), error.nodes, error.links
            )
        else:
            yield PlannedDemand(*facts, "refused", [], error.code, str(error))


def _with_lasting_causes(rehearsal: Rehearsal) -> dict[int, LbagError]:
    """What blocks a demand however many transceivers there are, which is what a planner can fix."""
    failures = dict(rehearsal.failures)
    lent = rehearsal.with_plenty() if rehearsal.blocked else rehearsal
    for index in rehearsal.blocked:
        failures[index] = lent.why_not(index) or Blocked(
            "displaces_others",
            "it would fit after the others, but with the transceivers for it they take other "
            "paths, and no more is carried in all",
        )
    return failures


def _describe_part(part: Connection) -> View:
    paths = {"path": part.path, "backup": part.backup}
    described = {name: path and describe_path(path) for name, path in paths.items()}
    return {"id": part.id, "bandwidth": part.request.bandwidth, **described}


def lit_since(before: Network, after: Network) -> list[Lightpath]:
    return [lp for number, lp in after.lightpaths.items() if number not in before.lightpaths]


def modes_of(lightpaths: Iterable[Lightpath]) -> dict[str, int]:
    return dict(sorted(Counter(lp.mode.id for lp in lightpaths if lp.mode.id).items()))


def sites_of(before: Network, rehearsal: Rehearsal) -> Iterator[Site]:
    after, idle = rehearsal.state.network, idle_additions(rehearsal)
    ending_at: list[list[Lightpath]] = [[] for _ in after.nodes]
    for lightpath in lit_since(before, after):
        ending_at[lightpath.tail].append(lightpath)
        ending_at[lightpath.head].append(lightpath)
    for today, node, new in zip(before.nodes, after.nodes, ending_at, strict=True):
        if new or rehearsal.additions[node.id]:
            transmitters, receivers = in_use(node)
            yield Site(
                node.id,
                rehearsal.additions[node.id],
                max(0, transmitters - today.transmitters),
                max(0, receivers - today.receivers),
                idle[node.id],
                today.usable_transmitters,
                today.usable_receivers,
                len(new),
                modes_of(new),
            )


def link_uses(before: Network, after: Network, demands: list[PlannedDemand]) -> Iterator[LinkUse]:
    blocks = Counter(id for d in demands if d.reason in _FOR_WANT_OF_SPECTRUM for id in d.links)
    narrowest = min(mode.width for mode in after.modes)
    for id, link in after.links.items():
        first, status = link.bundles[0], _status(link)
        yield LinkUse(
            id,
            first.source.id,
            first.target.id,
            status,
            first.channels,
            _used(before.links[id]),
            _used(link),
            status == "up" and not all(bundle.starts[narrowest] for bundle in link.bundles),
            blocks[id] if status == "up" else 0,
        )


def _status(link: Link) -> str:
    return "down" if link.bundles[0].down else "maintenance" if link.maintenance else "up"


def _used(link: Link) -> int:
    return max(bundle.channels - bundle.free_channels for bundle in link.bundles)
