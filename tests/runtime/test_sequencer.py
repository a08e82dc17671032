"""Durable before visible, with a disk that the test holds still."""

import asyncio
import json
import threading

import pytest

from lbag import Blocked, NotFound, Request
from lbag.runtime import history
from lbag.runtime.sequencer import actor
from lbag.runtime.service import Service
from lbag.store.errors import StoreError
from tests.support.networks import engine_on
from tests.support.servers import new_state
from tests.support.stores import HeldStore


@pytest.fixture
def store(db):
    """With room for four connections of one unit, from A to B."""
    with HeldStore(db) as store:
        store.create(new_state(engine_on(["AB"], wavelengths=1).network))
        yield store


@pytest.fixture
def sequencer(store):
    return Service().new_sequencer(store, store.load())


async def started(coroutine):
    task = asyncio.ensure_future(coroutine)
    for _ in range(10):
        await asyncio.sleep(0)
    return task


def connect(sequencer, id, bandwidth=1):
    return sequencer.write(lambda engine: engine.connect(Request("A", "B", bandwidth), id=id).id)


def live_ids(sequencer):
    return sequencer.read(lambda engine: sorted(engine.connections))


def test_a_front_end_names_the_actor_and_history_does_not_wait_for_the_engine(store, sequencer):
    async def connect_as(name):
        actor.set(name)
        await connect(sequencer, name)

    async def scenario():
        store.go.set()
        await asyncio.gather(connect_as("a"), connect_as("b"), connect(sequencer, "c"))
        busy = await started(sequencer.write(lambda _: done.wait(30), slow=True))
        page = await history.page(sequencer, history.Filters(), 10, None, newest_first=False)
        assert not busy.done()
        done.set()
        await busy
        return [json.loads(event)["actor"] for event in page.events]

    done = threading.Event()
    assert asyncio.run(scenario()) == ["a", "b", "anonymous"]


def test_a_commit_waits_for_one_read_of_the_history_at_most(store, sequencer):
    def read(_):
        assert done.wait(30)
        return store.writes

    async def scenario():
        store.go.set()
        reads = [await started(sequencer.read_log(read)) for _ in range(3)]
        change = await started(connect(sequencer, "a"))
        done.set()
        return await asyncio.gather(*reads, change)

    done = threading.Event()
    assert asyncio.run(scenario()) == [0, 1, 1, "a"]


def test_no_answer_shows_a_change_before_it_is_stored(store, sequencer):
    async def scenario():
        answers = [
            await started(connect(sequencer, "a", 4)),
            await started(connect(sequencer, "a", 4)),
            await started(live_ids(sequencer)),
            await started(connect(sequencer, "b")),
        ]
        assert not any(answer.done() for answer in answers)
        assert sequencer.recent.after(0) == []
        store.go.set()
        return await asyncio.gather(*answers, return_exceptions=True)

    *answers, refusal = asyncio.run(scenario())

    assert answers == ["a", "a", ["a"]]
    assert isinstance(refusal, Blocked)


def test_changes_that_arrive_during_a_write_share_the_next(store, sequencer):
    async def scenario():
        answers = [await started(connect(sequencer, id)) for id in "abcd"]
        store.go.set()
        await asyncio.gather(*answers)

    asyncio.run(scenario())

    assert store.writes == 2
    assert sorted(store.load().connections) == list("abcd")


def test_a_failed_write_takes_back_all_that_was_built_on_it(store, sequencer):
    async def scenario():
        store.broken = {"write"}
        changes = [await started(connect(sequencer, id, 2)) for id in "abc"]
        read = await started(live_ids(sequencer))
        store.go.set()
        for failure in await asyncio.gather(*changes, return_exceptions=True):
            assert isinstance(failure, StoreError)
        assert (await read, sequencer.fault) == ([], "cannot write")

        store.broken = set()
        assert await connect(sequencer, "d", 4) == "d"
        assert (sequencer.engine.revision, sequencer.fault) == (1, None)

    asyncio.run(scenario())


def test_a_write_that_failed_after_it_landed_is_found_by_a_retry(store, sequencer):
    async def scenario():
        store.go.set()
        store.broken = {"acknowledge"}
        with pytest.raises(StoreError):
            await connect(sequencer, "a")
        assert await connect(sequencer, "a") == "a"
        assert sequencer.engine.revision == len(sequencer.recent.after(0)) == 1

    asyncio.run(scenario())


def test_nothing_is_shown_until_the_store_can_be_read_again(store, sequencer):
    async def scenario():
        store.go.set()
        store.broken = {"write", "load"}
        with pytest.raises(StoreError):
            await connect(sequencer, "a")
        with pytest.raises(StoreError, match="cannot load"):
            await live_ids(sequencer)

        store.broken = set()
        await sequencer.tick()
        assert (await live_ids(sequencer), sequencer.fault) == ([], None)
        with pytest.raises(NotFound):
            await sequencer.write(lambda engine: engine.release("a"))

    asyncio.run(scenario())


def test_a_caller_that_gives_up_does_not_free_the_engine_from_under_its_thread(store, sequencer):
    def slow(engine):
        assert store.go.wait(30)
        engine.connect(Request("A", "B", 1), id="a")

    async def scenario():
        (await started(sequencer.write(slow, slow=True))).cancel()
        read = await started(live_ids(sequencer))
        assert not read.done()
        store.go.set()
        assert await read == ["a"]

    asyncio.run(scenario())

    assert list(store.load().connections) == ["a"]


def test_stopping_waits_for_an_operation_in_its_thread(store, sequencer):
    def slow(engine):
        assert store.go.wait(30)
        engine.connect(Request("A", "B", 1), id="a")

    async def scenario():
        async with sequencer.running():
            (await started(sequencer.write(slow, slow=True))).cancel()
            asyncio.get_running_loop().call_later(0.01, store.go.set)

    asyncio.run(scenario())

    assert list(store.load().connections) == ["a"]
