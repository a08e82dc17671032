"""Who is blamed. That the reason is right is checked on random networks in test_searches."""

import pickle

import pytest

from lbag import Blocked, Request
from tests.support.networks import engine_on, only

NO_TRANSCEIVERS = {"transmitters": 0, "receivers": 0}
MISMATCHED = [("AB", only(0, of=2)), ("BC", only(1, of=2))]
DARK = only(of=2)


@pytest.mark.parametrize(
    ("links", "nodes", "expected"),
    [
        (["AB", ("CB", {"bidirectional": False})], {}, ("no_route", ["A", "C"], [])),
        (MISMATCHED, {"B": NO_TRANSCEIVERS}, ("wavelength_continuity", ["B"], ["AB", "BC"])),
        (
            ["AB", "BC"],
            {"A": {"transmitters": 0}, "B": NO_TRANSCEIVERS},
            ("transceivers", ["A"], []),
        ),
        (["AB", "BC"], {"C": {"receivers": 0}}, ("transceivers", ["C"], [])),
        (["AB", ("BC", DARK), ("AC", DARK), ("AX", DARK)], {}, ("wavelengths", [], ["BC", "AC"])),
    ],
)
def test_blame(links, nodes, expected):
    with pytest.raises(Blocked) as blocked:
        engine_on(links, nodes=nodes).connect(Request("A", "C", 1))

    error = pickle.loads(pickle.dumps(blocked.value))
    assert (error.reason, error.nodes, error.links) == expected
    assert all(repr(name) in str(error) for name in error.nodes or error.links)
