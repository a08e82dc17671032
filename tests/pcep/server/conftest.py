import pytest

from tests.support.pcep import serving_pcep


@pytest.fixture
def pce(tmp_path):
    with serving_pcep(tmp_path / "pcep.db") as pce:
        yield pce
