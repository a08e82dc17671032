"""Waypoints cut a path into stages, and each stage has its own distances to the destination."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush
from typing import TypeAlias

from lbag.network.equipment import Bundle
from lbag.routing.budget import Budget

Edge: TypeAlias = tuple[int, int, float, Sequence[Bundle]]
"""Its tail and head vertices, its length, and the bundles that it crosses."""


class Stages:
    """`stops` are the source, the waypoints and the destination, by node index.

    A stage is how many stops have been entered. Unless the path is `loop_free`, there is only one.
    """

    def __init__(self, stops: Sequence[int], loop_free: bool, budget: Budget) -> None:
        self.source, self.destination = stops[0], stops[-1]
        self._entering = {node: stage for stage, node in enumerate(stops)} if loop_free else {}
        self._budget = budget

    def after(self, stage: int, route: Sequence[Bundle]) -> int | None:
        """None if the route enters a stop out of turn."""
        for bundle in route if self._entering else ():
            entered = self._entering.get(bundle.target.index)
            if entered is not None and entered != (stage := stage + 1):
                return None
        return stage

    def distances(self, edges: Iterable[Edge], goal: int) -> list[dict[int, float]]:
        """For each stage, from each vertex that has a way to the goal."""
        into: dict[int, list[tuple[int, float]]] = defaultdict(list)
        advancing: list[Edge] = []
        for edge in edges:
            self._budget.left -= 2
            if self.after(0, edge[3]) == 0:
                into[edge[1]].append((edge[0], edge[2]))
            else:
                advancing.append(edge)
        stages: list[dict[int, float]] = [{} for _ in self._entering or [0]]
        for stage, found in reversed(list(enumerate(stages))):
            queue: list[tuple[float, int]] = [(0, goal)] if found is stages[-1] else []
            for tail, head, length, route in advancing:
                if (later := self.after(stage, route)) and head in stages[later]:
                    queue.append((stages[later][head] + length, tail))
            heapify(queue)
            while queue:
                distance, vertex = heappop(queue)
                if vertex not in found:
                    found[vertex] = distance
                    self._budget.left -= 1 + len(into[vertex]) // 2
                    for tail, length in into[vertex]:
                        if tail not in found:
                            heappush(queue, (distance + length, tail))
        return stages
