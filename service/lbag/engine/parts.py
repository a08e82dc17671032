"""Carrying one demand as several connections, its parts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, inf
from typing import NamedTuple

from lbag.engine.connection import Connection
from lbag.engine.defaults import Defaults
from lbag.engine.engine import Engine, trial
from lbag.errors import Blocked, IdConflict, InvalidInput
from lbag.network.rates import gbps_of, units_for, units_on
from lbag.routing.diversity import cost_both_ways
from lbag.routing.request import Request
from lbag_client.models import NetworkDocument
from lbag_client.wire.changes import MAX_PARTS, DemandRequest
from lbag_client.wire.spectrum import as_written

_SAME_COST = 1 - 1e-9  # Sums of the same weights differ by their rounding.


class Split(NamedTuple):
    """So many parts, each of `size` units but for the last."""

    parts: int
    size: int
    last: int

    @property
    def bandwidth(self) -> int:
        return self.size * (self.parts - 1) + self.last

    def named(self, id: str) -> Iterator[tuple[str, int]]:
        """The id and the bandwidth of each part."""
        for number in range(1, self.parts):
            yield f"{id}/{number}", self.size
        yield f"{id}/{self.parts}" if self.parts > 1 else id, self.last


def resolve_demand(
    defaults: Defaults, asked: DemandRequest, network: NetworkDocument
) -> tuple[Request, list[Split]]:
    """The arguments of `connect_in_parts`."""
    one_unit = asked.model_copy(update={"bandwidth": 1, "rate": None})
    request = defaults.resolve(one_unit, network)
    modes = asked.constraints.modes if asked.constraints else None
    return request, splits_of(network, asked.bandwidth or asked.rate or "", modes)


def splits_of(
    network: NetworkDocument, amount: int | str, modes: Sequence[str] | None = None
) -> list[Split]:
    """A count of units or a rate, cut by each rate of these modes or of all, the fastest first."""
    rates = _rates(network, modes)
    if isinstance(amount, int):
        sizes = [size for _, size in rates] or [network.capacity]
        splits = [_cut_units(amount, size) for size in sizes]
    elif rates and (gbps := gbps_of(amount)):
        splits = [_cut_gbps(network, gbps, *rate) for rate in rates]
    else:
        splits = [_cut_units(units_for(amount, network.unit_gbps), network.capacity)]
    return list(dict.fromkeys(splits))


def _cut_units(bandwidth: int, size: int) -> Split:
    parts = -(-bandwidth // size)
    return Split(parts, min(size, bandwidth), bandwidth - size * (parts - 1))


def _cut_gbps(network: NetworkDocument, gbps: Fraction, mode_gbps: Fraction, size: int) -> Split:
    """Cut before it is rounded, so that 400G is four parts of 100G whatever a unit is."""
    parts = ceil(gbps / mode_gbps)
    last = ceil(units_on(network, gbps - mode_gbps * (parts - 1)))
    return Split(parts, size if parts > 1 else last, last)


def _rates(network: NetworkDocument, ids: Sequence[str] | None) -> list[tuple[Fraction, int]]:
    """In Gb/s and in units, from the fastest down."""
    modes = [mode for mode in network.modes or () if not ids or mode.id in ids]
    rates = {(as_written(mode.gbps), mode.units(network.unit_gbps)) for mode in modes}
    return sorted(rates, reverse=True)


def connect_in_parts(
    engine: Engine, request: Request, splits: Sequence[Split], id: str, now: float | None = None
) -> list[Connection]:
    """All the parts of the cheapest split, or none. The request's own bandwidth is not used.

    The same demand with the same `id` again gives the same connections, and changes nothing.
    """
    split = cheapest_split(engine, request, splits, id, now)
    with engine.atomic():
        return list(_connecting(engine, request, split, id, now))


def cheapest_split(
    engine: Engine, request: Request, splits: Sequence[Split], id: str, now: float | None = None
) -> Split:
    """By the sum of its paths' costs; of those that tie, the first. The engine is left as it was.

    A split that is the only choice is not tried. If all are blocked, this raises the last's block.
    """
    splits = [split for split in splits if split.parts <= MAX_PARTS]
    if not splits:
        raise InvalidInput("bandwidth", f"it would take more than {MAX_PARTS:,} connections")
    splits = _agreeing_with_live_parts(engine.connections, request, splits, id)
    best, least_cost = splits[0], inf
    for split in splits if splits[1:] else ():
        is_last_hope = split is splits[-1] and least_cost == inf
        try:
            with trial(engine, explained=is_last_hope):
                cost = _cost(_connecting(engine, request, split, id, now), least_cost)
        except Blocked:
            if is_last_hope:
                raise
        else:
            if cost < least_cost * _SAME_COST:
                best, least_cost = split, cost
    return best


def _agreeing_with_live_parts(
    connections: Mapping[str, Connection], request: Request, splits: list[Split], id: str
) -> list[Split]:
    """A demand that is connected keeps its split, even if another has become cheaper."""
    most = max(split.parts for split in splits)
    live = {
        (name, part.request.bandwidth)
        for name in (id, *(f"{id}/{number}" for number in range(1, most + 2)))
        if (part := connections.get(name))
        and (part.request.source, part.request.destination) == (request.source, request.destination)
    }
    if agreeing := [split for split in splits if not live or live <= set(split.named(id))]:
        return agreeing
    raise IdConflict(f"id: connection {min(live)[0]!r} exists, and was made by another request")


def _cost(parts: Iterator[Connection], to_beat: float) -> float:
    cost = 0.0
    for part in parts:
        cost += sum(cost_both_ways(path) for path in (part.path, part.backup) if path)
        if cost >= to_beat:
            break
    return cost


def _connecting(
    engine: Engine, request: Request, split: Split, id: str, now: float | None
) -> Iterator[Connection]:
    for name, bandwidth in split.named(id):
        yield engine.connect(replace(request, bandwidth=bandwidth), id=name, now=now)
