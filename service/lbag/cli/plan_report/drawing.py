"""The map of a plan, as shapes for the page's template to write as SVG."""

from cmath import rect
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import pi
from typing import NamedTuple

from rich.cells import cell_len

from lbag.cli.plan_report.layout import Places, places_of, size_of
from lbag.dimensioning.findings import CapacityPlan, LinkUse
from lbag_client.models import NetworkDocument

_WIDTH, _MOST_HEIGHT = 960, 860
_MARGIN = complex(104, 36)
_LONGEST_NAME = 24
_ALL_NAMED = 80  # With more nodes, a name that has no room is left out.
_MOST_NAMES = 300
_BEND = 22  # Between parallel links.
_DIRECTIONS = [rect(1, pi * eighth / 4) for eighth in (6, 2, 0, 4, 7, 5, 1, 3)]


class Box(NamedTuple):
    center: complex
    half: complex

    def overlaps(self, other: "Box") -> bool:
        gap, reach = self.center - other.center, self.half + other.half
        return abs(gap.real) < reach.real and abs(gap.imag) < reach.imag


class Curve(NamedTuple):
    use: LinkUse
    start: complex
    control: complex
    end: complex

    def at(self, t: float) -> complex:
        return (1 - t) ** 2 * self.start + 2 * t * (1 - t) * self.control + t**2 * self.end


@dataclass
class Dot:
    id: str
    at: complex
    to_add: int
    radius: float
    name: str = ""
    name_at: complex = 0

    @property
    def box(self) -> Box:
        return Box(self.at, complex(self.radius, self.radius))


class Drawing(NamedTuple):
    width: float
    height: float
    font_size: float
    curves: list[Curve]
    dots: list[Dot]


def drawing_of(network: NetworkDocument, plan: CapacityPlan) -> Drawing:
    places, height = _fitted(places_of(network))
    font_size = 13 if len(places) <= 30 else 11 if len(places) <= 80 else 9
    dots = []
    for id, at in places.items():
        to_add = plan.transceivers_to_add.get(id, 0)
        radius = font_size * (0.55 + 0.22 * len(f"+{to_add}") if to_add else 0.36)
        dots.append(Dot(id, at, to_add, radius))
    if len(dots) <= _MOST_NAMES:
        _spread(dots)
    curves = list(_curves(plan.links, {dot.id: dot.at for dot in dots}))
    _name(dots, curves, font_size, height)
    return Drawing(_WIDTH, height, font_size, sorted(curves, key=lambda c: c.use.share_after), dots)


def _fitted(places: Places) -> tuple[Places, float]:
    width, height = size_of(places)
    scale = min(
        (_WIDTH - 2 * _MARGIN.real) / (width or 1e-9),
        (min(_MOST_HEIGHT, 380 + 16 * len(places)) - 2 * _MARGIN.imag) / (height or 1e-9),
    )
    corner = complex(min(p.real for p in places.values()), min(p.imag for p in places.values()))
    offset = complex((_WIDTH - width * scale) / 2, _MARGIN.imag)
    fitted = {id: (place - corner) * scale + offset for id, place in places.items()}
    return fitted, height * scale + 2 * _MARGIN.imag


def _spread(dots: list[Dot]) -> None:
    """Pushes close neighbors apart, so that their counts and the link between them show."""
    for _ in range(10):
        for index, dot in enumerate(dots):
            for other in dots[:index]:
                gap = dot.at - other.at or 1
                if (lack := dot.radius + other.radius + 10 - abs(gap)) > 0:
                    dot.at += gap / abs(gap) * lack / 2
                    other.at -= gap / abs(gap) * lack / 2


def _curves(links: list[LinkUse], places: Mapping[str, complex]) -> Iterator[Curve]:
    between = defaultdict(list)
    for use in links:
        between[min(use.source, use.target), max(use.source, use.target)].append(use)
    for (one, other), parallel in between.items():
        start, end = places[one], places[other]
        sideways = 1j * (end - start) / (abs(end - start) or 1)
        for index, use in enumerate(parallel):
            bend = _BEND * (index - (len(parallel) - 1) / 2)
            yield Curve(use, start, (start + end) / 2 + sideways * bend, end)


def _name(dots: list[Dot], curves: list[Curve], font_size: float, height: float) -> None:
    """Each name goes where it covers the fewest nodes and names, and then the fewest links."""
    taken = [dot.box for dot in dots]
    on_links = [curve.at(step / 24) for curve in curves for step in range(1, 24)]
    inside = Box(complex(_WIDTH, height) / 2, complex(_WIDTH, height) / 2)
    for dot in sorted(dots, key=lambda dot: -dot.to_add)[:_MOST_NAMES]:
        name = dot.id if len(dot.id) <= _LONGEST_NAME else f"{dot.id[: _LONGEST_NAME - 1]}…"
        half = complex(0.32 * font_size * cell_len(name), 0.6 * font_size)
        near = [Box(point, 2 + 2j) for point in on_links if abs(point - dot.at) < 4 * abs(half)]
        choices = [
            (sum(map(box.overlaps, taken)), sum(map(box.overlaps, near)), rank, box)
            for rank, box in enumerate(_around(dot, half))
            if Box(box.center, -half).overlaps(inside)
        ]
        covered, *_, box = min(choices, default=(1, dot.box))
        if not covered or len(dots) <= _ALL_NAMED:
            taken.append(box)
            dot.name, dot.name_at = name, box.center


def _around(dot: Dot, half: complex) -> Iterator[Box]:
    reach = half + (dot.radius + 2) * (1 + 1j)
    for direction in _DIRECTIONS:
        x, y = round(direction.real), round(direction.imag)
        yield Box(dot.at + complex(x * reach.real * (0.7 if y else 1), y * reach.imag), half)
