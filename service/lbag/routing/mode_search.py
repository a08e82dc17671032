"""The exact search where lightpaths have modes, each with a width and a reach.

It is `Exact` with a physical layer for each mode. A label's wavelengths are the slots at which the
mode fits on every link so far, and it also carries the strain of those links. It loses a slot only
to a lighter label that is no more strained, in length, noise or anything else. So route, grooming,
regeneration sites, modes and slots are all chosen at once.

A label remembers nothing else of its past. Its route may therefore need one channel or transceiver
twice, which is rare, and is left to the `constrained` search.
"""

from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from lbag.grooming.graph import AuxiliaryGraph, Route
from lbag.grooming.searches.base import Query, Trail, legs_of
from lbag.grooming.weights import Weights
from lbag.network.distances import UNREACHED
from lbag.network.modes import Mode
from lbag.network.reach import WHOLE_REACH
from lbag.network.wavelengths import WavelengthSet
from lbag.routing.aiming import Aim
from lbag.routing.budget import Budget, GaveUp

_STEPS_FOR_A_LABEL = 5
_OVER_A_REACH = WHOLE_REACH + 1  # Each such stretch makes one regeneration unavoidable.


class _Layer(NamedTuple):
    mode: Mode
    width: int
    strains: Sequence[int]
    limit: int
    borrows: int
    verdicts: Mapping[int, bool] | None
    strain_ahead: Sequence[int]
    weight_ahead: Sequence[int]
    unsettled: list[WavelengthSet]
    """At each node, the slots that no label has settled, where strain makes no difference."""
    strained: dict[int, list[tuple[int, int, WavelengthSet]]]
    """Elsewhere, each settled label's strain, weight and slots.

    One that was settled first can be the heavier, if it had fewer regenerations ahead of it.
    """


_Label: TypeAlias = tuple[int, int, int, int, _Layer | None, WavelengthSet, int, Trail]
"""Estimated total, order, weight, node, layer, slots, strain and trail.

A label at a virtual node has no layer. Its strain is 1 if it came on the node's last duplex
transceiver, and so cannot start a lightpath there.
"""


def worth_trying(modes: Sequence[Mode], weights: Weights) -> list[Mode]:
    """Without those that another beats on every route. They come in order of rank."""
    kept: list[Mode] = []
    for mode in modes:
        if not any(k.reach.includes(mode.reach) and weights.is_no_heavier(k, mode) for k in kept):
            kept.append(mode)
    return kept


def routes(
    graph: AuxiliaryGraph, query: Query, aim: Aim, budget: Budget, percent_more: int = 0
) -> Iterator[Route]:
    """The lightest route over the graph's modes. Raises `GaveUp`.

    With `percent_more`, others follow that are at most so much heavier, and that end on slots which
    no lighter route of their mode has.
    """
    # One flat loop over locals, as in `Exact`.
    source, destination, bandwidth = query.source, query.destination, query.bandwidth
    weights, node_count = query.weights, graph.node_count
    bundles_from, extra_slot, stamp = weights.bundles_from, weights.extra_slot, weights.stamp
    converters, free_receivers = graph.converters, graph.free_receivers
    virtual_ahead, _, regenerating_ahead, regeneration, reaches_ahead = aim
    least_ride = weights.least_ride
    layers = [
        _Layer(
            mode,
            mode.width,
            mode.reach.strains,
            mode.reach.limit,
            mode.reach.borrows,
            mode.reach.verdicts,
            mode.reach.main[destination],
            weight_ahead,
            [graph.spectrum] * node_count,
            {},
        )
        for mode, weight_ahead in zip(graph.modes, aim.physical, strict=True)
    ]
    best, best_on_the_last = [UNREACHED] * node_count, [UNREACHED] * node_count
    best[source] = order = 0
    ceiling = UNREACHED - 1
    label: _Label = 0, order, 0, source, None, 0, 0, None
    queue = [label]

    while queue:
        estimate, _, weight, node, layer, slots, strain, trail = heappop(queue)
        if estimate > ceiling:
            return
        budget.left -= _STEPS_FOR_A_LABEL
        if budget.left < 0:
            raise GaveUp

        if layer is None:
            if node == destination:
                yield weight, legs_of(trail)
                continue
            if weight > best[node] or (strain and weight > best_on_the_last[node]):
                continue
            for lightpath in graph.lightpaths_from[node]:
                if lightpath.free >= bandwidth and weight < best[head := lightpath.ends ^ node]:
                    ahead = (
                        virtual_ahead[head] + reaches_ahead[head] // _OVER_A_REACH * regeneration
                    )
                    if lightpath.weighed_by is not stamp:
                        if (
                            least_ride is not None
                            and weight + least_ride[len(lightpath.hops)] + ahead > ceiling
                        ):
                            continue
                        weights.lightpath(lightpath)
                    total = weight + lightpath.weight
                    if total < best[head] and total + ahead <= ceiling:
                        best[head] = total
                        if head == destination:
                            ceiling = total
                        order -= 1
                        label = total + ahead, order, total, head, None, 0, 0, (trail, lightpath)
                        heappush(queue, label)
            if graph.free_transmitters[node] > strain:
                weight += weights.transmitter[node]
                for layer in layers:
                    total = weight + weights.mode(node, layer.mode)
                    estimate = total + layer.weight_ahead[node]
                    if layer.strain_ahead[node] > layer.limit:
                        stops = reaches_ahead[node] // _OVER_A_REACH or 1
                        estimate = total + regenerating_ahead[node] + stops * regeneration
                    if estimate <= ceiling:
                        order -= 1
                        label = estimate, order, total, node, layer, graph.spectrum, 0, trail
                        heappush(queue, label)
            continue

        (
            mode,
            width,
            strains,
            limit,
            borrows,
            verdicts,
            strain_ahead,
            weight_ahead,
            unsettled,
            strained,
        ) = layer
        slots &= unsettled[node]
        for other, its_weight, its_slots in strained.get(node, ()):
            if (
                other <= strain
                and its_weight <= weight
                and (strain | borrows) - other & borrows == borrows
            ):
                slots &= ~its_slots
        if not slots:
            continue
        has_arrived = node == destination and regeneration == UNREACHED
        if limit and not has_arrived:
            strained.setdefault(node, []).append((strain, weight, slots))
        else:
            unsettled[node] ^= slots

        if (free := free_receivers[node]) and node == destination:
            total = weight + weights.receiver[node]
            ceiling = min(ceiling, total + total * percent_more // 100)
            order -= 1
            heappush(queue, (total, order, total, node, None, 0, 0, (trail, mode)))
        elif free:
            total = weight + weights.receiver[node]
            on_the_last = free == 1 and graph.duplex
            kept = best_on_the_last if on_the_last else best
            if total < best[node] and total < kept[node]:
                estimate = (
                    total
                    + virtual_ahead[node]
                    + reaches_ahead[node] // _OVER_A_REACH * regeneration
                )
                if estimate <= ceiling:
                    kept[node] = total
                    order -= 1
                    label = estimate, order, total, node, None, 0, on_the_last, (trail, mode)
                    heappush(queue, label)
        if has_arrived:  # Else it may be best to fly past, and ride an existing lightpath back.
            continue
        if convert := converters[node]:
            slots = convert(slots)
        for bundle, head, edge_weight in bundles_from[node]:
            further = strain + strains[bundle.index]
            if further > limit or not (onward := slots & unsettled[head] & bundle.starts[width]):
                continue
            total = weight + edge_weight + (width - 1) * extra_slot[bundle.index]
            if head in strained:
                for other, its_weight, its_slots in strained[head]:
                    if (
                        other <= further
                        and its_weight <= total
                        and (further | borrows) - other & borrows == borrows
                    ):
                        onward &= ~its_slots
                if not onward:
                    continue
            estimate = total + weight_ahead[head]
            if further + strain_ahead[head] > limit:
                reaches = further * WHOLE_REACH // (limit or 1) + reaches_ahead[head]
                stops = reaches // _OVER_A_REACH or 1
                estimate = total + regenerating_ahead[head] + stops * regeneration
            if estimate <= ceiling and (verdicts is None or verdicts[further]):
                order -= 1
                label = estimate, order, total, head, layer, onward, further, (trail, bundle)
                heappush(queue, label)
