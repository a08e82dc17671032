"""A picture of a network, with matplotlib."""

from collections.abc import Iterator
from math import cos, radians, sin
from pathlib import Path
from statistics import fmean
from typing import Any

from lbag.errors import InvalidInput, needing_extra
from lbag.network.summary import bridges_of, graph_of
from lbag_client.models import NetworkDocument

_MOST_LABELS = 120
_MOST_PIVOTS = 50
_MOST_FOR_SPRINGS = 499  # Past this, networkx needs SciPy.


def draw(network: NetworkDocument, file: Path) -> None:
    with needing_extra("plot"):
        from matplotlib.collections import LineCollection
        from matplotlib.figure import Figure

    places, bridges = _places(network), set(bridges_of(network))
    figure = Figure(figsize=(11, 8), layout="constrained")
    axes = figure.add_subplot(aspect="equal")
    for is_bridge, style in ((False, {"color": "0.55"}), (True, {"color": "C3", "ls": "--"})):
        links = [link for link in network.links if (link.id in bridges) == is_bridge]
        lines = [(places[link.source], places[link.target]) for link in links]
        axes.add_collection(LineCollection(lines, lw=1, **style))  # type: ignore[arg-type]
    few = len(places) <= _MOST_LABELS
    xs, ys = zip(*places.values(), strict=True)
    axes.scatter(xs, ys, s=24 if few else 5, zorder=2)
    for name in _legible(places) if few else ():
        axes.annotate(
            name, places[name], (4, 4), textcoords="offset points", size=7, parse_math=False
        )
    axes.set_title(network.name + ", with its bridges dashed" * bool(bridges), parse_math=False)
    axes.set_axis_off()
    if file.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise InvalidInput(str(file), "end the name in .png, .svg or .pdf")
    figure.savefig(file, dpi=110)


def _places(network: NetworkDocument) -> dict[str, tuple[float, float]]:
    graph = graph_of(network)
    known = {
        node.id: (node.longitude, node.latitude)
        for node in network.nodes
        if node.longitude is not None and node.latitude is not None
    }
    if 2 * len(known) < len(graph):
        return _laid_out(graph)
    shrink = cos(radians(fmean(y for _, y in known.values())))
    places = {id: (x * shrink, y) for id, (x, y) in known.items()}
    center = _mean(list(places.values()))
    step = _width(places) / 60
    missing = [id for id in graph if id not in known]
    for _ in range(30):  # A node with no coordinates settles beside its neighbors.
        for turn, id in enumerate(missing):
            x, y = _mean([places.get(other, center) for other in graph[id]] or [center])
            places[id] = x + step * cos(2.4 * turn), y + step * sin(2.4 * turn)
    return places


def _width(places: dict[str, tuple[float, float]]) -> float:
    xs, ys = zip(*places.values(), strict=True)
    return float(max(max(xs) - min(xs), 1.4 * (max(ys) - min(ys)))) or 1


def _legible(places: dict[str, tuple[float, float]]) -> Iterator[str]:
    """The names that cover none before them."""
    letter, shown = _width(places) / 170, list[str]()
    for name, (x, y) in places.items():
        if not any(
            -len(name) < (x - places[other][0]) / letter < len(other)
            and abs(y - places[other][1]) < 1.8 * letter
            for other in shown
        ):
            shown.append(name)
            yield name


def _mean(points: list[tuple[float, float]]) -> tuple[float, float]:
    return fmean(x for x, _ in points), fmean(y for _, y in points)


def _laid_out(graph: Any) -> dict[str, tuple[float, float]]:
    """Pivot MDS (Brandes and Pich, 2006) on hop counts, which springs then even out."""
    import networkx
    import numpy

    ids = list(graph)
    rows = (networkx.shortest_path_length(graph, id) for id in ids[:: len(ids) // _MOST_PIVOTS + 1])
    hops = numpy.array([[row.get(id, -1) for id in ids] for row in rows], float)
    squares = numpy.where(hops < 0, hops.max() + 1, hops) ** 2
    squares -= squares.mean(0)
    _, scales, axes = numpy.linalg.svd(squares - squares.mean(1, keepdims=True), False)
    points = numpy.random.default_rng(0).normal(0, 0.003, (len(ids), 2))  # Parts twins.
    points[:, : len(scales[:2])] += axes[:2].T * scales[:2] / (abs(axes[0]).max() * scales[0] or 1)
    places = dict(zip(ids, points, strict=True))
    if len(ids) <= _MOST_FOR_SPRINGS:
        places = networkx.spring_layout(graph, pos=places, seed=0)
    return {id: (float(x), float(y)) for id, (x, y) in places.items()}
