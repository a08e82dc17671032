"""A list that cannot fit is refused before the fault at its end is reached."""

import pytest

import lbag
from lbag.formats.parsing import limits

LISTS = {
    "csv": ("from,to,km\n", "n{},n{},5\n", "n0,n1,far\n"),
    "yaml": ("links:\n", "- {{srlgs: [a, b], source: n{}, target: n{}}}\n", "- {]\n"),
}


@pytest.fixture(params=LISTS)
def load(request, saved, monkeypatch):
    monkeypatch.setattr(limits, "_NODES", limits.Limit(4, "nodes"))
    monkeypatch.setattr(limits, "_JOINED_PAIRS", limits.Limit(3, "links"))
    start, row, fault = LISTS[request.param]

    def load(pairs, *, faulty):
        rows = "".join(row.format(*pair) for pair in pairs.split())
        return lbag.load_network(saved(start + rows + fault * faulty))

    return load


@pytest.mark.parametrize(("pairs", "limit"), [("01 12 23 30", "3 links"), ("01 23 34", "4 nodes")])
def test_too_many(load, pairs, limit):
    with pytest.raises(lbag.InvalidInput, match=f"limit of {limit}"):
        load(pairs, faulty=True)


def test_opposite_directions_and_loops_do_not_count(load):
    assert len(load("01 10 12 21 23 32 33", faulty=False).links) == 3
