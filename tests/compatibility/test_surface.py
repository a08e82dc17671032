"""Nothing that a release offered is gone, or has changed its meaning."""

import json

import pytest

from tests.compatibility.surface.comparison import breaks
from tests.support.releases import RECORDS, TODAY

# Differences that change nothing for a program which keeps to what its release could do.
HARMLESS = {
    # None is still first-fit, except on a flex grid.
    "$ lbag serve > --assignment: default was 'first-fit', and is None",
    "lbag.simulate > assignment: default was 'first-fit', and is None",
    # None is still 1,4,16, except on a network with modes.
    *(
        f"$ lbag {command} > --rates: default was '1,4,16', and is None"
        for command in ("emulator", "simulate", "sweep", "traffic")
    ),
    # A request may leave it out if it has modes. Every reply still has it.
    "reply NetworkDocument > capacity: always was True, and is unset",
}


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return json.loads(TODAY.surface(tmp_path_factory.mktemp("service")))


def test_all_that_was_released_is_still_offered(version, today):
    released = json.loads((RECORDS / version / "surface.json").read_text())

    if found := [line for line in breaks(released, today) if line not in HARMLESS]:
        pytest.fail("\n".join([f"This breaks programs written for {version}:", *found]), False)
