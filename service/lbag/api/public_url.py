"""Being served through a proxy, under another name and perhaps a path prefix."""

import re
from dataclasses import dataclass
from typing import Self

from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lbag.errors import InvalidInput

_URL = re.compile(
    r"(?P<scheme>https?)://(?P<host>\[[0-9a-f:.]+\]|[\w.-]+)(?::(?P<port>[0-9]{1,5}))?"
    r"(?P<prefix>(?:/[\w~@:+-][\w.~@:+-]*)*)/?",
    re.ASCII | re.IGNORECASE,
)
_USUAL_PORTS = {"http": "80", "https": "443"}
# Under these, a path that has lost its prefix could be taken for one that still has it.
_OWN_FOLDERS = ("/v1/", "/console/", "/docs/", "/static-offline-docs/")


@dataclass(frozen=True)
class PublicUrl:
    host: str
    origin: bytes
    """As a browser sends it."""
    prefix: str

    @classmethod
    def parse(cls, url: str) -> Self:
        if not (match := _URL.fullmatch(url)):
            raise InvalidInput("--public-url", f"{url!r} is not like https://pce.example/pce")
        scheme, host, port, prefix = match.groups()
        if f"{prefix}/".startswith(_OWN_FOLDERS):
            raise InvalidInput("--public-url", f"{prefix} is among the service's own paths")
        scheme, host = scheme.lower(), host.lower()
        shown_port = "" if port in (None, _USUAL_PORTS[scheme]) else f":{port}"
        return cls(host, f"{scheme}://{host}{shown_port}".encode(), prefix)


class UnderPrefix:
    """Takes the prefix off a request's path, unless the proxy has, and puts it on `Location`."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        prefix, path = self._prefix, scope.get("path", "")
        if path == prefix:  # The console's URLs are relative, so its own must end in a slash.
            return await RedirectResponse(f"{prefix}/")(scope, receive, send)
        if path.startswith(f"{prefix}/"):
            scope = {**scope, "path": path.removeprefix(prefix)}

        async def send_with_prefix(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [
                    (name, prefix.encode() + value if name == b"location" else value)
                    for name, value in message["headers"]
                ]
            await send(message)

        return await self._app(scope, receive, send_with_prefix)
