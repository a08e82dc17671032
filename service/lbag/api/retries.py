"""Answering a retry with what its first try did.

A caller names its call in the header `Lbag-Call`, and each event of that call carries the name.
Events are stored with their changes, so a retry finds them even after a restart or a failover.
"""

import asyncio
import re
from collections.abc import Awaitable, Callable
from functools import wraps
from typing import Any, TypeAlias

import orjson
from fastapi import Request, Response

from lbag.api.dispatch import service_of
from lbag.api.problems import problem_of, problem_reply
from lbag.engine.records.views import View
from lbag.errors import InvalidInput, LbagError, NotFound
from lbag.runtime.sequencer import NotActive, Sequencer, call_name
from lbag.store.errors import StoreError

Endpoint: TypeAlias = Callable[..., Awaitable[Response]]
Replay: TypeAlias = Callable[..., Response | None]
"""From a call's events and its endpoint's arguments: the reply, or None if it was not done."""

_HEADER = re.compile(r"([\w.:-]{1,100})(?:; *after=([0-9]{1,18}))?", re.ASCII)

_running: dict[str, asyncio.Event] = {}  # By the call's name. Each is set when its try ends.


def done_once(replay: Replay) -> Callable[[Endpoint], Endpoint]:
    def decorate(endpoint: Endpoint) -> Endpoint:
        @wraps(endpoint)
        async def answer(request: Request, **arguments: Any) -> Response:
            if (header := request.headers.get("lbag-call")) is None:
                return await endpoint(request, **arguments)
            if not (match := _HEADER.fullmatch(header)):
                raise InvalidInput("Lbag-Call", "must be like 7f3a9c01, or 7f3a9c01; after=12")
            name, after = match.groups()
            while earlier := _running.get(name):
                after = after or "0"
                await earlier.wait()
            _running[name], unnamed = asyncio.Event(), call_name.set(name)
            try:
                if after is None:
                    return await first_try(request, name, arguments)
                return await retry(request, name, int(after), arguments)
            finally:
                call_name.reset(unnamed)
                _running.pop(name).set()

        async def first_try(request: Request, name: str, arguments: View) -> Response:
            try:
                return await endpoint(request, **arguments)
            except NotFound:  # A proxy may have sent a DELETE twice, of its own accord.
                ended = _has_ended(service_of(request).sequencer, arguments)
                if ended and (reply := replayed(request, name, arguments)):
                    return reply
                raise

        async def retry(request: Request, name: str, after: int, arguments: View) -> Response:
            sequencer = service_of(request).sequencer
            if sequencer.fault:  # Wait to learn whether the write that failed was stored after all.
                await sequencer.read(lambda _: None)
            reply = replayed(request, name, arguments)
            certain = reply is not None or sequencer.recent.oldest <= after + 1
            try:
                reply = reply or await endpoint(request, **arguments)
            except (NotActive, StoreError):
                raise
            except LbagError as error:
                reply = problem_reply(problem_of(error))
                certain |= isinstance(error, NotFound) and not _has_ended(sequencer, arguments)
            # If this try has changed something, then no earlier one had.
            if certain or sequencer.recent.of_call(name):
                reply.headers["Lbag-Certain"] = "true"
            return reply

        def replayed(request: Request, name: str, arguments: View) -> Response | None:
            lines = service_of(request).sequencer.recent.of_call(name)
            events = [orjson.loads(line.partition(b" ")[2]) for line in lines]
            return replay(events, request, **arguments) if events else None

        return answer

    return decorate


def _has_ended(sequencer: Sequencer, arguments: View) -> bool:
    return arguments.get("id") in sequencer.engine.state.ended_ids
