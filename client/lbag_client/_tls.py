"""Which certificates a client trusts."""

import ssl
from collections.abc import Iterable

import httpx


def trust_for(urls: Iterable[httpx.URL], verify: ssl.SSLContext | bool) -> ssl.SSLContext | bool:
    """Loading the usual authorities takes longer than a call, so with plain HTTP trust none."""
    if verify is True and all(url.scheme == "http" for url in urls):
        return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    return verify
