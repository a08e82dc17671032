"""`lbag reproduce`."""

import json

from lbag.simulation.paper import claims
from lbag.simulation.paper.results import Results


def test_reproduce_draws_every_figure_and_judges_by_what_it_measured(lbag, tmp_path):
    arguments = "--network", "nsf", "--requests", 500, "--out", tmp_path / "reproduce", "--json"
    found = json.loads(lbag("reproduce", *arguments)[1])

    assert sorted(png.stem for png in tmp_path.glob("reproduce/*.png")) == [
        f"figure{n}" for n in range(10, 17)
    ]
    assert {claim["figure"] for claim in found["claims"]} == set(range(10, 17))
    for tbps, holds in (
        ({"lph": 0.1, "lr": 0.2, "lvh": 0.3}, True),
        ({"lph": 0.2, "lr": 0.1, "lvh": 0.3}, False),
    ):
        rows = [row | {"tbp": tbps[row["policy"]]} for row in found["runs"]]
        assert claims.verdicts([Results("nsf", rows)])[0].holds is holds
