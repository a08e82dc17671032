"""What happens around every request: its id, its actor, and its count and log line."""

import logging
import re
import time
from itertools import count
from secrets import token_hex

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lbag.api.access import Access
from lbag.api.problems import Refusal, problem, problem_reply
from lbag.runtime.logs import request_id
from lbag.runtime.metrics import Metrics
from lbag.runtime.sequencer import actor

_CALLERS_ID = re.compile(rb"[\w.:-]{1,100}")

access_log = logging.getLogger("lbag.access")


class Middleware:
    """Plain ASGI, because Starlette's middleware base costs more than a path computation."""

    def __init__(self, app: ASGIApp, access: Access, metrics: Metrics) -> None:
        self._app = app
        self._access = access
        self._counts = metrics.http_requests
        self._id_prefix, self._numbers = token_hex(4).encode(), count(1)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, headers = time.perf_counter(), dict(scope["headers"])
        id = headers.get(b"x-request-id")
        if not (id and _CALLERS_ID.fullmatch(id)):
            id = b"%b-%d" % (self._id_prefix, next(self._numbers))
        request_id.set(id)
        if scope["method"] == "HEAD" and not scope["path"].startswith("/v1/"):
            scope = {**scope, "method": "GET"}  # Uvicorn still sees HEAD, and sends no body.

        async def send_with_id(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], (b"x-request-id", id)]
                self._note(scope, message["status"], started)
            await send(message)

        app = self._app
        try:
            actor.set(self._access.check(scope["method"], scope["path"], headers))
        except Refusal as refusal:
            app = problem_reply(problem(refusal.code, str(refusal)))
        return await app(scope, receive, send_with_id)

    def _note(self, scope: Scope, status: int, started: float) -> None:
        self._counts[scope["route"].name if "route" in scope else "other", status] += 1
        if access_log.isEnabledFor(logging.INFO):
            # No query and no headers, so that a token is never written down.
            method, path = scope["method"], scope["path"]
            milliseconds = round((time.perf_counter() - started) * 1000, 3)
            facts = {"method": method, "path": path, "status": status, "duration_ms": milliseconds}
            access_log.info("%s %r %d", method, path, status, extra={"facts": facts})
