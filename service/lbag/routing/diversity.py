"""More than one path: a disjoint pair, and alternatives. Both branch on what to avoid."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from heapq import heappop, heappush

from lbag.grooming.path import Path
from lbag.routing.risks import NO_RISKS, Risk, Risks, against_a_backup, risks_of, using_less
from lbag.routing.router import Router


def disjoint_pair(router: Router) -> tuple[Path, Path] | None:
    """The best path that has a backup, and its best backup.

    Where a path has none, some of its risks together cut every path. A path that has a backup
    must avoid one of those, so each is tried in turn. That is what gets out of a trap.
    """

    def branches(path: Path) -> list[Risk]:
        return [using_less(router.network, path, r) for r in obstacles_to_a_backup(router, path)]

    for path in _best_first(router, branches):
        if backup := backup_for(router, path):
            if path is not router.best():
                unproved(path)
            return path, backup
    return None


def backup_for(router: Router, path: Path) -> Path | None:
    return unproved(router.best(frozenset(against_a_backup(router.network, router.request, path))))


def obstacles_to_a_backup(router: Router, path: Path) -> list[Risk]:
    """Risks of a path with no backup that leave no path at all, and of which none is needless."""
    candidates = against_a_backup(router.network, router.request, path)
    needed: list[Risk] = []

    def leave_no_path(count: int) -> bool:
        return router.best(frozenset(needed + candidates[:count])) is None

    while fewest := bisect_left(range(len(candidates)), True, key=leave_no_path):
        needed.append(candidates[fewest - 1])
        del candidates[fewest - 1 :]
    return needed


def alternatives(router: Router) -> Iterator[Path]:
    """After the best path, the best over each other set of links, cheapest first."""
    seen: list[Risks] = []
    for path in _best_first(router, lambda path: risks_of(path, "link")):
        links = frozenset(risks_of(path, "link"))
        if links not in seen:
            if seen:
                unproved(path)
                yield path
            seen.append(links)


def _best_first(router: Router, branches: Callable[[Path], Iterable[Risk]]) -> Iterator[Path]:
    queue: list[tuple[float, int, int, Risks, Path]] = []
    tried: set[Risks] = set()
    following = [NO_RISKS]
    while True:
        for avoid in following:
            tried.add(avoid)
            if path := router.best(avoid):
                heappush(queue, (cost_both_ways(path), len(path.bundles), len(tried), avoid, path))
        if not queue:
            return
        *_, avoid, path = heappop(queue)
        yield path
        following = [more for risk in branches(path) if (more := avoid | {risk}) not in tried]


def cost_both_ways(path: Path) -> float:
    return path.cost + (path.reverse.cost if path.reverse else 0)


def unproved(path: Path | None) -> Path | None:
    """It is the best only of those that avoid something."""
    for way in (path, path and path.reverse):
        if way:
            way.optimal = False
    return path
