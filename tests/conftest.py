import logging
import sys

import httpx
import pytest
from hypothesis import settings

pytest.register_assert_rewrite("tests.support")

from lbag.cli import main  # noqa: E402
from lbag_client import Client  # noqa: E402
from tests.support.postgres import Postgres  # noqa: E402
from tests.support.releases import RECORDS, RELEASES, install  # noqa: E402
from tests.support.servers import Clock, serving  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def logging_left_as_it_was():
    """`lbag serve`, run in this process, would go on logging to a stream that has been closed."""
    loggers = [logging.getLogger(name) for name in ("", "lbag", "lbag.access")]
    before = [(logger.level, list(logger.handlers)) for logger in loggers]
    yield
    for logger, (level, handlers) in zip(loggers, before, strict=True):
        logger.setLevel(level)
        for handler in set(logger.handlers).difference(handlers):
            if type(handler) is logging.StreamHandler:  # The others are pytest's.
                logger.removeHandler(handler)


@pytest.fixture
def db(tmp_path):
    return tmp_path / "lbag.db"


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def url(db, clock):
    """A fresh service on `nsf`."""
    with serving(db, clock) as url:
        yield url


@pytest.fixture
def http(url):
    with httpx.Client(base_url=url, timeout=60) as http:
        yield http


@pytest.fixture
def client(url):
    with Client(url) as client:
        yield client


@pytest.fixture
def lbag(url, monkeypatch, capsys):
    """Runs a command in this process, and gives its exit status, output and errors."""
    monkeypatch.setenv("LBAG_URL", url)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["lbag", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit:
            main()
        return exit.value.code, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    yield server
    server.remove()


@pytest.fixture(scope="session", params=RELEASES)
def version(request):
    """Each that has been released."""
    return request.param


@pytest.fixture(scope="session")
def release(version, tmp_path_factory):
    """Its `Installation`, with the postgres extra. A test that asks for this is `slow`."""
    commit = (RECORDS / version / "commit").read_text().strip()
    return install(commit, tmp_path_factory.mktemp("release"))
