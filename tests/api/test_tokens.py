"""Named tokens, from a file."""

import pytest

from lbag.api.access import Access
from lbag.api.tokens import Token, read_tokens
from lbag.errors import InvalidInput
from lbag_client import Client, NotAllowed
from tests.support.servers import server_process

SECRET, OTHER = "0123456789abcde#", "fedcba9876543210"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "tokens.txt"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_comments_and_spacing_are_free(file, encoding):
    lines = ["# Who", f" Åsa\tread-write  {SECRET} # until May", "", f"Åsa read-only {OTHER}"]
    file.write_bytes("\r\n".join(lines).encode(encoding))

    assert read_tokens(file) == [Token("Åsa", True, SECRET), Token("Åsa", False, OTHER)]
    assert SECRET not in repr(Access(named_tokens=read_tokens(file)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# none\n", "has no tokens"),
        (f"\n{OTHER}", "line 2: give a name, a role and a secret"),
        (f"alice {OTHER} read-write", "must be read-only or read-write"),
        (f"{OTHER} read-write alice", "at least 16 ASCII"),
        (f"a/b read-write {OTHER}", "the first word is the name"),
        (f"Service read-write {OTHER}", "the service's own"),
        (f"a read-write {OTHER}\nb read-only {OTHER}", "line 2: line 1 has the same secret"),
        (f"a read-write {OTHER}\n{OTHER} read-only {SECRET}", "line 1: .* also used as a name"),
        (f"Åsa read-write {OTHER}", "not text in UTF-8"),
        pytest.param("#" * 2_000_000, "larger than", id="huge"),
    ],
)
def test_a_bad_file_is_refused_and_never_quoted(file, text, message):
    file.write_bytes(text.encode("latin-1"))

    with pytest.raises(InvalidInput, match=message) as refusal:
        read_tokens(file)

    assert OTHER not in str(refusal.value)


def test_a_secret_given_in_place_of_the_file_is_not_quoted(lbag, db):
    status, _, errors = lbag("serve", "--db", db, "--tokens", OTHER)

    assert (status, "No such file" in errors, OTHER in errors) == (1, True, False)


def test_a_secret_has_one_name():
    with pytest.raises(InvalidInput, match=r"--token: it is in --tokens too.*LBAG_TOKEN"):
        Access(SECRET, named_tokens=[Token("grafana", False, SECRET)])


def test_a_service_holds_each_to_its_role_and_writes_no_secret_down(file, db):
    file.write_text(f"alice read-write {SECRET}\ngrafana read-only {OTHER}\n")
    with server_process("--db", db, "--tokens", file, "--log-format", "json") as server:
        with Client(server.url, token=SECRET) as alice:
            alice.connect("Seattle", "Ithaca", 1, id="a")
        with Client(server.url, token=OTHER) as grafana:
            assert [event.actor for event in grafana.history()] == ["alice"]
            with pytest.raises(NotAllowed, match="only read"):
                grafana.release("a")
        for wrong in (None, "alice"):
            with Client(server.url, token=wrong) as stranger, pytest.raises(NotAllowed):
                next(stranger.history())
        server.terminate()
        written = server.greeting + server.stderr.read() + db.read_text("latin-1")

    assert "alice" in written
    assert SECRET not in written
    assert OTHER not in written
