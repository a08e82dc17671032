"""The paper's Figures 10 to 16, drawn from our runs."""

from collections.abc import Callable, Sequence

from lbag.simulation.curves import curves_of, search_name
from lbag.simulation.paper.results import Results
from lbag.simulation.plots import Chart
from lbag.simulation.scenario import Row


def figures(results: Sequence[Results]) -> dict[int, Chart]:
    """By the paper's numbers."""

    def chart(
        y: str,
        rows: Callable[[Results], list[Row]],
        name: Callable[[Row], str] = search_name,
        x: str = "load",
    ) -> Chart:
        return Chart(x, y, {one.network: curves_of(rows(one), x, name) for one in results})

    return {
        10: chart("tbp", lambda one: one.policies, lambda row: row["policy"].upper()),
        11: chart("tbp", lambda one: one.cgsp(range(1, 6), dpp=False)),
        12: chart("tbp", Results.with_and_without_dpp),
        13: chart("relative_time", Results.with_and_without_dpp),
        14: chart("tbp", Results.against_layered),
        15: chart("microseconds", Results.against_layered),
        16: chart(
            "microseconds", lambda one: one.wavelengths, lambda row: row["algorithm"], "wavelengths"
        ),
    }
