"""Who may do what."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from hashlib import sha256
from ipaddress import ip_address

from lbag.api.problems import Refusal
from lbag.api.public_url import PublicUrl
from lbag.api.tokens import SECRET, Token
from lbag.errors import InvalidInput
from lbag.store.history import actors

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
    named_tokens: Sequence[Token] = ()

    def __post_init__(self) -> None:
        for option, token in (("--token", self.token), ("--read-token", self.read_token)):
            if token is not None and not SECRET.fullmatch(token):
                raise InvalidInput(option, "must be ASCII, not empty, and have no spaces")
            if any(token in (named.secret, named.name) for named in self.named_tokens):
                variable = "LBAG" + option[1:].upper().replace("-", "_")
                raise InvalidInput(option, f"it is in --tokens too; leave out it and {variable}")
        if self.read_token and (self.token == self.read_token or not self.needs_a_token):
            raise InvalidInput("--read-token", "it needs a --token too, and a different one")

    @property
    def needs_a_token(self) -> bool:
        return bool(self.token or self.named_tokens)

    @cached_property
    def _by_digest(self) -> dict[bytes, Token]:
        """How long it takes to look a digest up says nothing about any secret."""
        unnamed = (self.token, True), (self.read_token, False)
        tokens = [Token(actors.UNNAMED_TOKEN, may, secret) for secret, may in unnamed if secret]
        return {sha256(t.secret.encode()).digest(): t for t in (*tokens, *self.named_tokens)}

    def check(self, method: str, path: str, headers: Mapping[bytes, bytes]) -> str:
        """Gives the actor, or raises `Refusal`."""
        if not self.needs_a_token:
            self._check_not_another_site(headers)
        elif path != "/" and not path.startswith(_OPEN_PATHS):
            changes = method not in ("GET", "HEAD") and path != "/v1/paths"
            return self._check_token(headers.get(b"authorization", b""), changes).name
        return actors.ANONYMOUS

    def _check_token(self, authorization: bytes, changes: bool) -> Token:
        scheme, _, given = authorization.partition(b" ")
        token = self._by_digest.get(sha256(given.strip()).digest())
        if scheme.lower() != b"bearer" or token is None:
            raise Refusal("unauthorized", "Authorization: a valid bearer token is required")
        if changes and not token.may_change:
            raise Refusal("forbidden", "Authorization: this token can only read")
        return token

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
