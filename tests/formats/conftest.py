import pytest


@pytest.fixture
def saved(tmp_path):
    """Saves content under a name that says nothing of its format."""

    def save(content, encoding="utf-8", name="file.dat"):
        file = tmp_path / name
        file.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return file

    return save
