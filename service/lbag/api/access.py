"""Who may do what."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from hmac import compare_digest
from ipaddress import ip_address

from lbag.api.problems import Refusal
from lbag.errors import InvalidInput

_TOKEN = re.compile(r"[!-~]+")
_HOST = re.compile(rb"(?:\[([0-9a-fA-F:.]+)\]|([\w.-]+))(?::[0-9]*)?")
_OPEN_PATHS = (
    "/healthz",
    "/readyz",
    "/docs",
    "/openapi.json",
    "/static-offline-docs/",
    "/console/",
)


@dataclass(frozen=True)
class Access:
    token: str | None = field(default=None, repr=False)
    read_token: str | None = field(default=None, repr=False)
    hosts: Sequence[str] = ()
    """With no token: the names, other than localhost, that callers may know the service by."""

    def __post_init__(self) -> None:
        for option, token in (("--token", self.token), ("--read-token", self.read_token)):
            if token is not None and not _TOKEN.fullmatch(token):
                raise InvalidInput(option, "must be ASCII, not empty, and have no spaces")
        if self.read_token and self.token in (None, self.read_token):
            raise InvalidInput("--read-token", "it needs a --token too, and a different one")

    def check(self, method: str, path: str, headers: Mapping[bytes, bytes]) -> None:
        """Raises `Refusal`."""
        if self.token is None:
            self._check_not_another_site(headers)
        elif path != "/" and not path.startswith(_OPEN_PATHS):
            changes = method not in ("GET", "HEAD") and path != "/v1/paths"
            self._check_token(headers.get(b"authorization", b""), changes)

    def _check_token(self, authorization: bytes, changes: bool) -> None:
        scheme, _, given = authorization.partition(b" ")
        writer, reader = (
            token is not None and compare_digest(given.strip(), token.encode())
            for token in (self.token, self.read_token)
        )
        if scheme.lower() != b"bearer" or not (writer or reader):
            raise Refusal("unauthorized", "Authorization: a valid bearer token is required")
        if changes and not writer:
            raise Refusal("forbidden", "Authorization: this token can only read")

    def _check_not_another_site(self, headers: Mapping[bytes, bytes]) -> None:
        """Such a page gives itself away by its Origin or, if it rebinds its name, by its Host."""
        host, origin = headers.get(b"host", b"localhost"), headers.get(b"origin")
        if (name := _foreign_name(host)) is not None and name not in self.hosts:
            raise Refusal("forbidden", "Host: not a name of this service; see --allow-host")
        if origin is not None and origin not in (b"http://" + host, b"https://" + host):
            raise Refusal("forbidden", "Origin: pages of other sites may not call this service")


@lru_cache(maxsize=16)
def _foreign_name(host: bytes) -> str | None:
    """None for an address or localhost, which no other site can be served under."""
    match = _HOST.fullmatch(host)
    name = (match[1] or match[2]).decode().lower() if match else ""
    try:
        ip_address(name)
    except ValueError:
        return None if name == "localhost" else name
    return None
