"""The instances of one service, and what a client has learned of them."""

import re
from collections.abc import Sequence

import httpx

from lbag_client._errors import unsendable
from lbag_client._proxies import can_be_dialed, origin_of, proxy_for
from lbag_client.defaults import DEFAULT_URL

_RETRIES = 4
_RETRIES_FOR_A_TAKEOVER = 20


class Servers:
    def __init__(self, urls: str | Sequence[str], retries: int | None, *, proxied: bool) -> None:
        """`proxied` says whether the environment's proxies apply."""
        self.urls = [_base_url(url) for url in ([urls] if isinstance(urls, str) else urls)]
        if not self.urls:
            raise unsendable("url: give at least one")
        self.proxies = {url: proxy_for(url) for url in self.urls if proxied}
        usual = _RETRIES if len(self.urls) == 1 else _RETRIES_FOR_A_TAKEOVER
        self.retries = usual if retries is None else retries
        self.current = 0  # The one that answered last.
        self.have_answered = False
        self.revision = 0  # The highest that a reply has shown.

    def describe(self, server: int) -> str:
        url = self.urls[server]
        proxy = self.proxies.get(url)
        return origin_of(url) + (f" through the proxy {origin_of(proxy)}" if proxy else "")


def _base_url(url: str) -> httpx.URL:
    try:
        parsed = httpx.URL(url)
    except httpx.InvalidURL as error:
        raise unsendable(f"url: {url!r} is not a URL ({error})") from None
    if parsed.scheme not in ("http", "https") or not can_be_dialed(parsed):
        raise unsendable(f"url: {url!r} is not an address like {DEFAULT_URL}")
    return parsed


def token_header(token: str | None) -> dict[str, str]:
    if token is None:
        return {}
    if not re.fullmatch(r"[!-~]+", token):
        raise unsendable("token: must be ASCII, not empty, and have no spaces")
    return {"Authorization": f"Bearer {token}"}
