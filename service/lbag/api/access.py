"""Who may do what."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from hmac import compare_digest
from ipaddress import ip_address

from lbag.api.problems import Refusal
from lbag.api.public_url import PublicUrl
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
    public_url: PublicUrl | None = None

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
        if not self._is_ours(host):
            raise Refusal("forbidden", "Host: not a name of this service; see --allow-host")
        if origin is None or origin in (b"http://" + host, b"https://" + host):
            return
        if self.public_url and origin == self.public_url.origin:
            return
        # A proxy may have replaced Host. Then only the browser knows where the page sent this.
        calls_its_own_site = headers.get(b"sec-fetch-site") == b"same-origin"
        if not (calls_its_own_site and self._is_ours(origin.partition(b"://")[2])):
            raise Refusal(
                "forbidden",
                "Origin: pages of other sites may not call this service; "
                "behind a proxy, see --public-url",
            )

    def _is_ours(self, host: bytes) -> bool:
        name, public = _foreign_name(host), self.public_url
        return name is None or name in self.hosts or (public is not None and name == public.host)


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
