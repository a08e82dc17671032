"""Reading the history without a service."""

import asyncio

import orjson

from lbag.runtime import history
from lbag.store.history.retention import Retention


class Reader:
    """Reads pages as the service would, from a store that has been loaded."""

    def __init__(self, store, now, retention=None):
        self.store, self.clock = store, lambda: now
        self.retention = retention or Retention()

    async def read_log(self, read, *arguments):
        return read(self.store.log, *arguments)

    def page(self, limit=1000, after=None, newest_first=False, **filters):
        page = asyncio.run(
            history.page(self, history.Filters(**filters), limit, after, newest_first)
        )
        return list(map(orjson.loads, page.events)), page.continues_after

    def revisions(self, **query):
        found, after = [], None
        while True:
            events, after = self.page(after=after, **query)
            assert events or not found, "a cursor led to an empty page"
            found += [event["revision"] for event in events]
            if after is None:
                return found
