"""From a `postgresql://` URL to libpq's parameters.

Besides libpq's own forms, this reads those that SQLAlchemy adds: a `/` or `?` in a password, `+`
for a space in the query, `?host=a:1&host=b:2`, and `a,b:1` with one port for all the hosts.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import parse_qs, unquote

from lbag.store.errors import StoreError

_URL = re.compile(
    r"""
    (?P<scheme>[^:]+)://
    (?:
        (?![^@?]*/[^@?]*\?\w+=)  # In host:1/db?user=a@b, the @ belongs to the query.
        (?P<user>[^:/]*) (?::(?P<password>[^@]*))? @
    )?
    (?P<hosts>[^/?]*) (?:/(?P<dbname>[^?]*))? (?:\?(?P<query>.*))?
    """,
    re.VERBOSE | re.DOTALL,
)
_HOST = re.compile(r"(?:\[(?P<ipv6>[^]@]+)\]|(?P<name>[^:@]*))(?::(?P<port>[0-9]*))?")
ADVICE = "write postgresql://user@host:port,host:port/database, and percent-encode a password"


@dataclass(frozen=True, repr=False)
class Address:
    parameters: dict[str, str]
    shown: str | None
    """With no password. None if a stray `@` may have spilled the password into the other parts."""


def read_address(location: str) -> Address:
    url = _URL.fullmatch(location)
    hosts = url and _hosts_and_ports(url["hosts"].split(","))
    if url is None or hosts is None:
        raise StoreError(f"--db: {ADVICE}")
    parameters = hosts | {key: unquote(url[key] or "") for key in ("user", "password", "dbname")}
    query = parse_qs(url["query"] or "")
    parameters |= {key: ",".join(values) for key, values in query.items()}
    if "port" not in query and "host" in query:
        parameters |= _hosts_and_ports(query["host"], decoded=True) or {}
    return Address({key: value for key, value in parameters.items() if value}, _shown(url))


def _hosts_and_ports(items: Sequence[str], *, decoded: bool = False) -> dict[str, str] | None:
    hosts, ports = [], []
    for item in items:
        if not (found := _HOST.fullmatch(item)):
            return None
        host = found["ipv6"] or found["name"]
        hosts.append(host if decoded else unquote(host))
        ports.append(found["port"] or "")
    if not any(ports):
        return {"host": ",".join(hosts)}
    one_for_all = not decoded and not any(ports[:-1])
    return {"host": ",".join(hosts), "port": ports[-1] if one_for_all else ",".join(ports)}


def _shown(url: re.Match[str]) -> str | None:
    if url["password"] is not None and "@" in url.string[url.end("hosts") :]:
        return None
    password = "" if url["password"] is None else ":***"
    user = "" if url["user"] is None else f"{url['user']}{password}@"
    return f"{url['scheme']}://{user}{url['hosts']}/{url['dbname'] or ''}"
