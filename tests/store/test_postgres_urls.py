"""The ways of naming a server, and which servers count."""

import socket
from urllib.parse import quote

import pytest

from lbag.store.errors import StoreBusy, StoreError
from lbag.store.store import Store
from tests.support.postgres import PASSWORD, Postgres
from tests.support.slow_line import slow_line
from tests.support.stores import fill

USER = f"postgresql://lbag:{PASSWORD}@"


@pytest.fixture(scope="module")
def filled(postgres):
    return fill(postgres.new_database())


@pytest.fixture
def places(postgres, filled):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        yield {
            "user": USER,
            "password": PASSWORD,
            "dead": unanswered.getsockname()[1],
            "port": postgres.port,
            "folder": quote(str(postgres.folder), safe=""),
            "name": filled.rpartition("/")[2],
        }


def assert_opens(url):
    with Store(url) as store:
        assert len(store.load().connections) == 100
        assert PASSWORD not in store.name


@pytest.mark.parametrize(
    "url",
    [
        "{user}127.0.0.1:{dead},127.0.0.1:{port}/{name}",
        "{user}127.0.0.1:{port},127.0.0.1:{dead}/{name}?target_session_attrs=primary",
        "{user}{folder}:{port}/{name}",
        "{user}127.0.0.1:{dead},{folder}:{port}/{name}",
        "{user}/{name}?host={folder}&port={port}",
        "{user}/{name}?host={folder}%2Fabsent,127.0.0.1&port={port}",
        "postgres://127.0.0.1:{port}/{name}?user=lbag&password={password}&application_name=a@b",
        # SQLAlchemy's forms, which libpq would read otherwise or not at all.
        "{user}/{name}?host=127.0.0.1:{dead}&host=127.0.0.1:{port}",
        "{user}/{name}?host=127.0.0.1:{port}",
        "{user}127.0.0.1,127.0.0.1:{port}/{name}",
    ],
)
def test_a_url_leads_to_the_server_that_answers(places, url):
    assert_opens(url.format(**places))


def test_ipv6_addresses(places, filled):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    with slow_line(filled, 1000, "::1") as line:
        for hosts in ("[::1]:{v6}", "127.0.0.1:{dead},[::1]:{v6}", "[::1]:{v6},[::1]:{v6}"):
            assert_opens(f"{{user}}{hosts}/{{name}}".format(**places, v6=line.port))


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("{user}127.0.0.1:{dead},{folder}:{dead}/{name}", "refused.*No such file"),
        ("{user}127.0.0.1:{port},127.0.0.1:x/{name}", "port"),
        ("{user}/{name}?host=127.0.0.1,127.0.0.1,127.0.0.1&port={dead},{dead}", "port"),
        ("{user}127.0.0.1:{port}/{name}?colour=red", "colour"),
        ("postgresql://lbag:{password}/{name}", "port"),
        ("{user}{password}@127.0.0.1:{port},127.0.0.1:{port}/{name}", "percent-encode"),
        ("{user}127.0.0.1:{dead}/{password}@127.0.0.1/{name}", "percent-encode"),
    ],
)
def test_a_bad_url_is_explained_without_its_password(places, url, message):
    with pytest.raises(StoreError, match=message) as refusal:
        Store(url.format(**places))
    assert PASSWORD not in str(refusal.value)


def test_a_replica_is_passed_over_or_waited_for_until_it_is_promoted(postgres, places):
    replica = Postgres(replica_of=postgres)
    try:
        alone = f"{replica.url}/{places['name']}"
        both = f"{replica.url},127.0.0.1:{postgres.port}/{places['name']}"
        for url in (alone, f"{both}?target_session_attrs=any"):
            with pytest.raises(StoreBusy, match="read-only"):
                Store(url)
        assert_opens(both)
        replica.promote()
        assert_opens(alone)
    finally:
        replica.remove()
