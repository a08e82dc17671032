"""Drawing curves with matplotlib."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from math import hypot, nan
from pathlib import Path
from typing import TYPE_CHECKING

from lbag.errors import needing_extra
from lbag.simulation.curves import Curve, curves_of, mean, namer
from lbag.simulation.scenario import Row
from lbag.simulation.statistics import margin_of_mean

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {
    "load": "Load (Erlangs)",
    "wavelengths": "Wavelengths",
    "tbp": "Traffic blocking probability",
    "microseconds": "CPU time a request (µs)",
    "relative_time": "CPU time, against k=1 without DPP",
    "labels_per_request": "Labels stored a request",
}


@dataclass(frozen=True)
class Chart:
    """One panel for each title, all with the same two columns on their axes."""

    x: str
    y: str
    panels: Mapping[str, Mapping[str, Curve]]

    def save(self, file: Path) -> None:
        with needing_extra("plot"):
            from matplotlib.figure import Figure

        figure = Figure(figsize=(5.5 * len(self.panels) + 1.5, 4.2), layout="constrained")
        grid = figure.subplots(1, len(self.panels), squeeze=False)
        for axes, (title, curves) in zip(grid.flat, self.panels.items(), strict=True):
            self._draw(axes, curves)
            axes.set_title(title, parse_math=False)
        figure.legend(
            *grid.flat[0].get_legend_handles_labels(), loc="outside right center", frameon=False
        )
        figure.savefig(file, dpi=100)

    def _draw(self, axes: "Axes", curves: Mapping[str, Curve]) -> None:
        from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

        everything = [mean(rows, self.y) for curve in curves.values() for rows in curve.values()]
        logarithmic = self.y == "tbp" and any(everything)
        for (name, curve), marker in zip(curves.items(), cycle("osD^vP<X>")):
            ys = [mean(rows, self.y) or (nan if logarithmic else 0) for rows in curve.values()]
            margins = [_margin(seeds, self.y) for seeds in curve.values()]
            axes.errorbar(
                list(curve), ys, margins, marker=marker, markersize=5, capsize=2, label=name
            )
        if logarithmic:
            axes.set_yscale("log")
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{100 * y:g}%"))
            axes.yaxis.set_minor_formatter(NullFormatter())
        else:
            axes.set_ylim(bottom=0)
        axes.set(xlabel=_LABELS[self.x], ylabel=_LABELS[self.y])
        axes.grid(alpha=0.3)


def _margin(seeds: Sequence[Row], column: str) -> float:
    """Of the mean of independent runs. Only blocking has an interval within a single run."""
    if column == "tbp":
        return hypot(*(row["tbp_high"] - row["tbp"] for row in seeds)) / len(seeds)
    return margin_of_mean([row[column] for row in seeds]) if len(seeds) > 1 else nan


def sweep_charts(rows: Sequence[Row]) -> dict[str, Chart]:
    """By file name."""
    rows = [row | {"microseconds": 1e6 / row["requests_per_second"]} for row in rows]
    first = rows[0]

    def chart(x: str, y: str, title: str) -> Chart:
        return Chart(x, y, {title: curves_of(rows, x, namer(rows, x))})

    if first["target_tbp"] is not None:
        title = f"{first['network']}, at {100 * first['target_tbp']:g}% blocking"
        return {"load.png": chart("wavelengths", "load", title)}
    loads, wavelengths = ({row[name] for row in rows} for name in ("load", "wavelengths"))
    x = "wavelengths" if len(loads) == 1 < len(wavelengths) else "load"
    return {
        "blocking.png": chart(x, "tbp", first["network"]),
        "time.png": chart(x, "microseconds", first["network"]),
    }
