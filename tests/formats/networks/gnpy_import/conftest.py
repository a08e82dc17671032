import pytest

from tests.support.gnpy import example


@pytest.fixture(autouse=True)
def _needs_gnpy():
    example("eqpt_config.json")
