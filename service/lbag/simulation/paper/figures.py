"""The paper's Figures 10 to 16, drawn from our runs."""

from collections.abc import Callable, Sequence

from lbag.simulation.curves import curves_of, search_name
from lbag.simulation.paper.results import Results
from lbag.simulation.plots import Chart
from lbag.simulation.scenario import Row


def figures(results: Sequence[Results]) -> dict[str, Chart]:
    """By file name."""

    def chart(
        y: str,
        rows: Callable[[Results], list[Row]],
        name: Callable[[Row], str] = search_name,
        x: str = "load",
    ) -> Chart:
        return Chart(x, y, {one.network: curves_of(rows(one), x, name) for one in results})

    return {
        "figure10.png": chart("tbp", lambda one: one.policies, lambda row: row["policy"].upper()),
        "figure11.png": chart("tbp", lambda one: one.cgsp(range(1, 6), dpp=False)),
        "figure12.png": chart("tbp", Results.with_and_without_dpp),
        "figure13.png": chart("relative_time", Results.with_and_without_dpp),
        "figure13-labels.png": chart("labels_per_request", Results.with_and_without_dpp),
        "figure14.png": chart("tbp", Results.against_layered),
        "figure15.png": chart("microseconds", Results.against_layered),
        "figure16.png": chart(
            "microseconds", lambda one: one.wavelengths, lambda row: row["algorithm"], "wavelengths"
        ),
    }
