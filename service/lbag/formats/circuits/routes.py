"""Routes, such as `Lund > S4 > Kalmar | Kalmar > Solna`.

A name may hold a dash or a comma itself, so a route is cut where the network's names allow it.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from lbag.errors import InvalidInput
from lbag.formats.parsing.text import quoted, tidy
from lbag.formats.reading import settle
from lbag_client.models import NetworkDocument
from lbag_client.wire.base import MAX_ID_LENGTH
from lbag_client.wire.circuits import MAX_HOPS

_DASH = "[-\u2010-\u2015\u2212]"
ARROW = re.compile(
    f"(<?(?:{_DASH}|=){{0,3}}>{{1,2}}|[\u2192\u2194\u21d2\u21d4\u27f6\u2794\u279c\u00bb])"
)
_SEPARATORS = (
    ARROW,
    re.compile(f"( {_DASH}{{1,3}} )"),
    re.compile("([,;])"),
    re.compile(f"({_DASH}{{1,3}})"),
    re.compile("(/)"),
)
_MOST_READINGS = 3
_MOST_PIECES_OF_A_NAME = 20


class Step(NamedTuple):
    source: str
    target: str
    link: str | None = None


Route: TypeAlias = tuple[Step, ...]
"""That of one lightpath."""


class _Names:
    """Finds an id however it is spaced, and in any case unless two ids differ only by that."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = {id: id for id in ids}
        for spelled in (tidy, _folded):
            uses = Counter(map(spelled, set(self._ids.values())))
            unique = {spelled(id): id for id in self._ids.values() if uses[spelled(id)] == 1}
            self._ids = unique | self._ids

    def get(self, name: str) -> str | None:
        return self._ids.get(name) or self._ids.get(_folded(name))


def _folded(name: str) -> str:
    return tidy(name).casefold()


class Routes:
    """Reads and writes the routes of one network."""

    def __init__(self, network: NetworkDocument) -> None:
        self._sites = _Names(node.id for node in network.nodes)
        self._links = _Names(link.id for link in network.links if link.id)
        self._between: defaultdict[tuple[str, str], list[str | None]] = defaultdict(list)
        for link in network.links:
            self._between[link.source, link.target].append(link.id)
            if link.bidirectional:
                self._between[link.target, link.source].append(link.id)
        self._route_in = cache(self._read_one)

    def read(self, text: str) -> list[Route]:
        """One for each lightpath. Unknown names are kept, for the service to list."""
        return [self._route_in(part.strip()) for part in text.split("|")]

    def write(self, routes: Sequence[Route]) -> str | None:
        """None if its names are such that it would be read as another."""
        short = [tuple(map(self._without_a_needless_link, route)) for route in routes]
        text = " | ".join(" > ".join(self._names_along(route)) for route in short)
        try:
            return text if self.read(text) == short else None
        except InvalidInput:
            return None

    def _without_a_needless_link(self, step: Step) -> Step:
        return step if self._between[step[:2]][1:] else Step(step.source, step.target)

    def _names_along(self, route: Route) -> Iterator[str]:
        yield route[0].source
        for _, target, link in route:
            if link:
                yield f"[{link}]" if self._sites.get(link) else link
            yield target

    def _read_one(self, text: str) -> Route:
        cuts = [pieces for mark in _SEPARATORS if (pieces := mark.split(text))[1:]]
        if any(len(pieces) > 4 * MAX_HOPS for pieces in cuts):
            raise InvalidInput("", f"its route has more than the limit of {MAX_HOPS:,} links")
        if ARROW.search(text) and (by_arrows := self._readings(cuts[0])):
            routes = by_arrows
        else:
            routes = [route for pieces in cuts for route in self._readings(pieces)]
        if not routes:
            return self._likeliest(text, cuts[:1] if ARROW.search(text) else cuts)
        return settle(
            {repr(" > ".join(self._names_along(route))): route for route in routes},
            lambda route: not any(step.link and self._sites.get(step.link) for step in route),
            doubt=f"the route {quoted(text)} may be",
            advice="write it with > between its sites",
        )

    def _link(self, name: str) -> str | None:
        """Brackets tell a link from a site of the same name."""
        is_bracketed = name[:1] + name[-1:] in ("[]", "()")
        return self._links.get(name) or (self._links.get(name[1:-1]) if is_bracketed else None)

    def _readings(self, pieces: list[str]) -> list[Route]:
        """The ways to join the pieces into names that follow the network's links."""
        # By the piece that comes next: the routes so far, by their last site and any link after it.
        ways: defaultdict[int, dict[tuple[str, str | None], list[Route]]] = defaultdict(dict)

        def reach(piece: int, site: str, link: str | None, routes: list[Route]) -> None:
            known = ways[piece].setdefault((site, link), [])
            known += routes[: _MOST_READINGS - len(known)]

        for after, name in _names_from(pieces, 0):
            if first := self._sites.get(name):
                reach(after, first, None, [()])
        for start in range(2, len(pieces), 2):
            for after, name in _names_from(pieces, start) if start in ways else ():
                site, link = self._sites.get(name), self._link(name)
                for (last, over), routes in ways[start].items():
                    links = self._between.get((last, site or ""))
                    if site and links and (over is None or over in links):
                        step = Step(last, site, over)
                        reach(after, site, None, [(*route, step) for route in routes])
                    if link and not over:
                        reach(after, last, link, routes)
        ended = ways[len(pieces) + 1].items()
        return [route for (_, link), routes in ended for route in routes if route and not link]

    def _likeliest(self, text: str, cuts: list[list[str]]) -> Route:
        """Of a route that is wrong: the reading in which the least is unknown."""

        def unknown(names: list[str]) -> int:
            return sum(len(name) for name in names if not self._knows(name))

        names = min(map(self._longest_names, cuts), key=unknown, default=[text])
        if not names[1:] or not all(0 < len(name) <= MAX_ID_LENGTH for name in names):
            raise InvalidInput(
                "", f"the route {quoted(text)} is not two or more sites, like Lund > Kalmar"
            )
        steps, link = [], None
        last = self._sites.get(names[0]) or _as_an_id(names[0])
        for place, name in enumerate(names[1:], 2):
            site = self._sites.get(name)
            if not (site or link) and place < len(names) and (link := self._link(name)):
                continue
            steps.append(Step(last, last := site or _as_an_id(name), link))
            link = None
        return tuple(steps)

    def _knows(self, name: str) -> bool:
        return bool(self._sites.get(name) or self._link(name))

    def _longest_names(self, pieces: list[str]) -> list[str]:
        names, start = [], 0
        while start < len(pieces):
            start, name = max(
                _names_from(pieces, start),
                key=lambda found: (
                    bool(self._sites.get(found[1])),
                    found[0] if self._knows(found[1]) else -found[0],
                ),
            )
            names.append(name)
        return names


def _as_an_id(name: str) -> str:
    return f"({name})" if name in (".", "..") else name


def _names_from(pieces: list[str], start: int) -> Iterator[tuple[int, str]]:
    """Each name that could start at this piece, with the piece that would follow it.

    Every second piece is a separator.
    """
    for last in range(start, min(len(pieces), start + 2 * _MOST_PIECES_OF_A_NAME), 2):
        yield last + 2, "".join(pieces[start : last + 1]).strip()
