"""The way to each URL: direct, or through the proxy that the environment names.

httpx would choose by itself, but it sends loopback to the proxy too, fails on settings that do not
even concern the URL, and does not say which proxy it took.
"""

import socket
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib.util import find_spec
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import TypeVar
from urllib.request import getproxies

import httpx

from lbag_client._errors import unsendable

TransportT = TypeVar("TransportT")

_SOCKS = ("socks5", "socks5h")
_USUAL_PORTS = {"http": 80, "https": 443}


def origin_of(url: httpx.URL) -> str:
    """It has no user name or password."""
    return f"{url.scheme}://{url.netloc.decode()}"


def can_be_dialed(url: httpx.URL) -> bool:
    try:
        return bool(url.host and url.raw_host.decode().encode("idna")) and (url.port or 0) <= 65535
    except UnicodeError:
        return False


def proxy_for(url: httpx.URL) -> httpx.URL | None:
    if _is_this_machine(url.host):
        return None
    settings = getproxies()
    kind = url.scheme if settings.get(url.scheme) else "all"
    exemptions = settings.get("no", "").lower().split(",")
    if not settings.get(kind) or any(_exempts(entry.strip(), url) for entry in exemptions):
        return None
    return _parsed(f"{kind}_proxy", settings[kind])


def mounts(
    proxies: Mapping[httpx.URL, httpx.URL | None], through: Callable[[httpx.URL], TransportT]
) -> dict[str, TransportT | None]:
    """For httpx, where None stands for the direct transport."""
    return {origin_of(url): through(proxy) if proxy else None for url, proxy in proxies.items()}


def _parsed(variable: str, setting: str) -> httpx.URL:
    """No message quotes the setting, which may hold a password."""
    proxy = None
    with suppress(httpx.InvalidURL, UnicodeError):
        proxy = httpx.URL(setting if "://" in setting else f"http://{setting}")
    # An @ after the host shows that part of a password has been taken for the host.
    if not proxy or not can_be_dialed(proxy) or b"@" in proxy.raw_path or "@" in proxy.fragment:
        raise unsendable(f"{variable}: it is not an address like http://proxy.example:3128")
    if proxy.scheme not in (*_USUAL_PORTS, *_SOCKS):
        raise unsendable(f"{variable}: {origin_of(proxy)} is not an http, https or socks5 proxy")
    if proxy.scheme in _SOCKS and not find_spec("socksio"):
        raise unsendable(f"{variable}: to use {origin_of(proxy)}, run `pip install socksio`")
    return proxy


def _is_this_machine(host: str) -> bool:
    if address := _address(host):
        address = getattr(address, "ipv4_mapped", None) or address
        return address.is_loopback or address.is_unspecified
    return host.rstrip(".").rpartition(".")[2] == "localhost"


def _address(host: str) -> IPv4Address | IPv6Address | None:
    with suppress(ValueError):
        return ip_address(host)
    with suppress(OSError, ValueError):
        return ip_address(socket.inet_aton(host))  # Short forms, such as 127.1.
    return None


def _exempts(entry: str, url: httpx.URL) -> bool:
    """An entry of `no_proxy` is `*`, a range of addresses, or [scheme://]host[:port]."""
    address = _address(url.host)
    with suppress(ValueError):
        network = ip_network(entry, strict=False)
        return address is not None and address in network
    with suppress(httpx.InvalidURL, UnicodeError):
        named = httpx.URL(entry if "://" in entry else f"all://{entry}")
        name = named.host.removeprefix("*")
        is_under = not address and url.host.endswith(f".{name.removeprefix('.')}")
        return (
            named.scheme in ("all", url.scheme)
            and named.port in (None, url.port or _USUAL_PORTS[url.scheme])
            and (named.host in ("*", url.host) or (bool(name) and is_under))
        )
    return False
