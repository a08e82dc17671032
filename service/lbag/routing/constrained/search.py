"""The search for bounds on a whole path, included nodes, and both directions at once."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from lbag.grooming.graph import Leg
from lbag.network.equipment import Bundle
from lbag.routing.budget import Budget, GaveUp
from lbag.routing.constrained.directions import START, Direction, Position
from lbag.routing.constrained.memory import Memory
from lbag.routing.constrained.stages import Stages

_GREED = 3
_STOPPED = ("dropped", "electronic")


class _Label(NamedTuple):
    weight: int
    node: int
    stage: int
    km: float
    marks: int
    positions: tuple[Position, ...]


class ConstrainedSearch:
    """A* over labels that cross one link at a time, with a position for each direction.

    As in `Exact`, a label keeps only the wavelengths that no lighter one has settled at its node.
    But now only those lighter ones count that are no worse in any bounded measure.
    """

    def __init__(
        self,
        directions: Sequence[Direction],
        stages: Stages,
        longest_km: Callable[[int], float],
        *,
        measures_km: bool,
        budget: Budget,
    ) -> None:
        self._directions, self._stages, self._longest_km, self._budget = (
            directions,
            stages,
            longest_km,
            budget,
        )
        bundles = directions[0].crossable & directions[-1].crossable
        self._km = {bundle: bundle.length_km if measures_km else 0 for bundle in bundles}
        edges = ((b.source.index, b.target.index, km, (b,)) for b, km in self._km.items())
        self._km_ahead = stages.distances(edges, stages.destination) if measures_km else None

    def find(
        self, memory: Memory, *, keep: int = 0, hurry: bool = False
    ) -> list[Sequence[Leg]] | None:
        """The legs of each direction, which use nothing twice that is in `memory`.

        It gives up when only `keep` steps are left. In a `hurry` it takes the first route that it
        comes to, and may miss all.
        """
        budget, order = self._budget, count(0, -1)
        settled: dict[object, list[_Label]] = defaultdict(list)
        first = _Label(0, self._stages.source, 0, 0, 0, (START,) * len(self._directions))
        queue: list[tuple[float, int, _Label]] = [(0, 0, first)]
        while queue:
            if budget.left <= keep:
                raise GaveUp
            label = heappop(queue)[2]
            phases = [position.mode or position.phase for position in label.positions]
            rivals = settled[label.node, label.stage, *phases]
            budget.left -= 8 + len(rivals) // 2
            if not (kept := _undominated(label, rivals, hurry)):
                continue
            rivals.append(kept)
            stopped = all(phase in _STOPPED for phase in phases)
            if stopped and label.node == self._stages.destination:
                return [
                    direction.legs(at)
                    for direction, at in zip(self._directions, kept.positions, strict=True)
                ]
            for following in self._following(kept, memory):
                budget.left -= 7
                if (priority := self._priority(following, hurry)) < inf:
                    heappush(queue, (priority, next(order), following))
        return None

    def _priority(self, label: _Label, hurry: bool) -> float:
        """Infinite for a label that cannot arrive within the bounds."""
        weight, node, stage, km, _, positions = label
        ahead: float = 0
        for direction, position in zip(self._directions, positions, strict=True):
            if (least := direction.least_ahead(stage, node, position.phase)) is None:
                return inf
            ahead += least
        km_ahead = self._km_ahead[stage].get(node, inf) if self._km_ahead else 0
        if km + km_ahead > self._longest_km(max(positions[0].lightpaths, positions[-1].lightpaths)):
            return inf
        if hurry:
            return km + 1.1 * km_ahead if self._km_ahead else weight + _GREED * ahead
        return weight + ahead

    def _following(self, label: _Label, memory: Memory) -> Iterator[_Label]:
        weight, node, stage, km, passed, positions = label
        for index, direction in enumerate(self._directions):
            if drop := direction.drop(node, positions[index]):
                after = (*positions[:index], drop[1], *positions[index + 1 :])
                yield _Label(weight + drop[0], node, stage, km, passed, after)
        if positions[0].phase in _STOPPED and (mark := memory.stopping.get(node, 0)):
            if passed & mark:
                return
            passed |= mark
        for bundle, added, after in self._hops(node, positions):
            head = bundle.target.index
            mark, reached = memory.entering.get(head, 0), self._stages.after(stage, (bundle,))
            if reached is None or passed & mark or bundle not in self._km:
                continue
            onward = _Label(
                weight + added, head, reached, km + self._km[bundle], passed | mark, after
            )
            if bundle in memory.contested and after[0].mode:
                yield from _on_each_channel(onward, bundle, after[0].mode.width, memory)
            else:
                yield onward

    def _hops(
        self, node: int, positions: tuple[Position, ...]
    ) -> Iterator[tuple[Bundle, int, tuple[Position, ...]]]:
        if len(positions) == 1:
            for bundle, weight, position in self._directions[0].hops(node, positions[0], 0):
                yield bundle, weight, (position,)
            return
        # One direction ends a lightpath at the kind of transceiver that the other starts at.
        (forward, backward), (one, other) = self._directions, positions
        back = defaultdict(list)
        for bundle, weight, position in backward.hops(node, other, one.phase == "dropped"):
            back[bundle].append((weight, position))
            self._budget.left -= 2
        for bundle, weight, position in forward.hops(node, one, other.phase == "dropped"):
            self._budget.left -= 2
            for back_weight, back_position in back[bundle]:
                yield bundle, weight + back_weight, (position, back_position)


def _on_each_channel(label: _Label, bundle: Bundle, width: int, memory: Memory) -> Iterator[_Label]:
    """A route in both directions passes no node twice, so this label has only one position."""
    [position] = label.positions
    assert position.trail, "it has just crossed the bundle"
    for hop, marks in memory.channels(bundle, position.wavelengths, width):
        if not label.marks & marks:
            fixed = position._replace(
                wavelengths=1 << hop.wavelength, trail=(position.trail[0], hop)
            )
            yield label._replace(marks=label.marks | marks, positions=(fixed,))


def _undominated(label: _Label, lighter: list[_Label], ignore_marks: bool) -> _Label | None:
    """The label with only the wavelengths on which it is not beaten, if any are left."""
    if not lighter:
        return label
    first, *others = label.positions
    wavelengths, unmarked = first.wavelengths, 0 if ignore_marks else ~label.marks
    for rival in lighter:
        theirs = rival.positions[0]
        if (
            rival.km <= label.km
            and _is_no_more_strained(theirs, first)
            and theirs.lightpaths <= first.lightpaths
            and not rival.marks & unmarked
            and (not others or _no_worse(rival.positions[1], others[0]))
        ):
            wavelengths &= ~theirs.wavelengths
            if not wavelengths:
                return None
    return label._replace(positions=(first._replace(wavelengths=wavelengths), *others))


def _no_worse(one: Position, other: Position) -> bool:
    return (
        not other.wavelengths & ~one.wavelengths
        and _is_no_more_strained(one, other)
        and one.lightpaths <= other.lightpaths
    )


def _is_no_more_strained(one: Position, other: Position) -> bool:
    """Rivals are in the same mode, or both in none."""
    return one.mode is None or one.mode.reach.is_no_more(one.strain, other.strain)
