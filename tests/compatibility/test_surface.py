"""Nothing that a release offered is gone, or has changed its meaning."""

import json

import pytest

from tests.compatibility.surface.comparison import breaks
from tests.support.releases import RECORDS, TODAY


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return json.loads(TODAY.surface(tmp_path_factory.mktemp("service")))


def test_all_that_was_released_is_still_offered(version, today):
    released = json.loads((RECORDS / version / "surface.json").read_text())

    if found := breaks(released, today):
        pytest.fail("\n".join([f"This breaks programs written for {version}:", *found]), False)
