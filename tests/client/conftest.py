import asyncio
import inspect

import pytest

from lbag_client import AsyncClient, Client, _exchange


class Awaited:
    """An `AsyncClient` behind the interface of `Client`, so that one test serves both."""

    def __init__(self, runner, *arguments, **options):
        self._run, self._client = runner.run, AsyncClient(*arguments, **options)

    def close(self):
        self._run(self._client.aclose())

    def events(self, after=None):
        events = self._client.events(after)

        async def following():
            return await anext(events)

        while True:
            yield self._run(following())

    def __getattr__(self, name):
        async def call(*arguments, **options):
            result = getattr(self._client, name)(*arguments, **options)
            return [item async for item in result] if inspect.isasyncgen(result) else await result

        return lambda *arguments, **options: self._run(call(*arguments, **options))


@pytest.fixture(params=["sync", "async"])
def make_client(request, monkeypatch):
    monkeypatch.setattr(_exchange, "_FIRST_PAUSE_SECONDS", 0.001)
    made = []

    def make(*arguments, **options):
        sync = request.param == "sync"
        made.append(
            Client(*arguments, **options) if sync else Awaited(runner, *arguments, **options)
        )
        return made[-1]

    with asyncio.Runner() as runner:
        yield make
        for client in made:
            client.close()
