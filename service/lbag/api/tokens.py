"""Bearer tokens with names and roles, and the file that lists them.

No message here quotes the file, since any word in a wrong place may be a secret.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

from lbag.errors import InvalidInput
from lbag.store.history import actors

SECRET = re.compile(r"[!-~]+")

_MAY_CHANGE = {"read-only": False, "read-write": True}
_NAME = re.compile(r"\w[\w.@-]{0,63}")
_RESERVED_NAMES = actors.ANONYMOUS, actors.SERVICE, actors.UNNAMED_TOKEN
_SHORTEST_SECRET = 16
_MOST_BYTES = 1 << 20


@dataclass(frozen=True)
class Token:
    name: str
    may_change: bool
    secret: str = field(repr=False)


def read_tokens(file: Path) -> list[Token]:
    """Each line has a name, a role and a secret. A name may have several, to rotate them."""
    line_of: dict[str, int] = {}
    tokens = []
    for number, line in enumerate(_text_of(file).splitlines(), 1):
        words = re.split(r"(?:^|\s)#", line)[0].split()
        if not words:
            continue
        if fault := _fault_in(words, line_of):
            raise InvalidInput("--tokens", f"{file}, line {number}: {fault}")
        name, role, secret = words
        line_of[secret] = number
        tokens.append(Token(name, _MAY_CHANGE[role], secret))
    if not tokens:
        raise InvalidInput("--tokens", f"{file} has no tokens")
    for token in tokens:
        if token.name in line_of:
            raise InvalidInput(
                "--tokens", f"{file}, line {line_of[token.name]}: the secret is also used as a name"
            )
    return tokens


def _text_of(file: Path) -> str:
    try:
        with file.open("rb") as opened:
            data = opened.read(_MOST_BYTES + 1)
    except OSError as error:  # Without the name, which may be a secret meant for --token.
        raise InvalidInput("--tokens", f"cannot read that file: {error.strerror}") from None
    if len(data) > _MOST_BYTES:
        raise InvalidInput("--tokens", f"{file} is larger than 1 MiB")
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise InvalidInput("--tokens", f"{file} is not text in UTF-8") from None


def _fault_in(words: list[str], line_of: dict[str, int]) -> str | None:
    if len(words) != 3:
        return "give a name, a role and a secret, with spaces between them"
    name, role, secret = words
    if role not in _MAY_CHANGE:
        return f"the second word is the role, and must be {' or '.join(_MAY_CHANGE)}"
    if len(secret) < _SHORTEST_SECRET or not SECRET.fullmatch(secret):
        return f"the third word is the secret, of at least {_SHORTEST_SECRET} ASCII characters"
    if not _NAME.fullmatch(name):
        return "the first word is the name, of up to 64 letters, digits and . _ @ -"
    if name.lower() in _RESERVED_NAMES:
        return f"the names {', '.join(_RESERVED_NAMES)} are the service's own"
    if secret in line_of:
        return f"line {line_of[secret]} has the same secret"
    return None
