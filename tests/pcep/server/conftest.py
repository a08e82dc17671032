import pytest

from tests.support.pcep import serving_pcep


@pytest.fixture
def pce(db):
    with serving_pcep(db) as pce:
        yield pce
