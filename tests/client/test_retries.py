"""Whatever becomes of a try, the caller gets the call's real outcome, or is told of the doubt."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import httpx
import pytest

from lbag.engine.journaled import JournaledEngine
from lbag.store.errors import StoreError
from lbag.store.store import Store
from lbag_client import Client, ClientError, NotFound, Unavailable, Unreachable
from tests.support.networks import document
from tests.support.nginx import nginx
from tests.support.servers import free_port, run_lbag, serving

RING = document(["AB", "BC", "CA"], wavelengths=4)


class Line:
    """To a service with a connection `x` on the link AB. It can lose a try, or its reply."""

    def __init__(self, db, **settings):
        self._db, self._settings, self._running = db, settings, ExitStack()
        self.faults, self.lost = [], []
        self.restart()
        self.pce.replace_network(RING)
        self.pce.connect("A", "B", 1, id="x")

    def restart(self):
        """The next instance knows only what is in the database, as after a failover."""
        self.close()
        self.url = self._running.enter_context(serving(self._db, **self._settings))
        self.pce = self._running.enter_context(Client(self.url))
        self._http = self._running.enter_context(httpx.Client())

    def close(self):
        self._running.close()

    def lose_the_reply(self, meanwhile=lambda: None, status=None):
        def fault(request):
            self.lost.append(self._forward(request))
            meanwhile()
            if status:
                return httpx.Response(status, text="<html>")
            raise httpx.ReadTimeout("timed out")

        self.faults.append(fault)

    def lose_the_request(self):
        self.faults.append(lambda _: httpx.Response(502, text="<html>"))

    def transport(self):
        return httpx.MockTransport(
            lambda request: (self.faults.pop(0) if self.faults else self._forward)(request)
        )

    def _forward(self, request):
        request.url = request.url.copy_with(port=httpx.URL(self.url).port)
        reply = self._http.send(request)
        return httpx.Response(reply.status_code, headers=reply.headers, content=reply.content)


@pytest.fixture
def line(db, request):
    line = Line(db, **getattr(request, "param", {}))
    yield line
    line.close()


@pytest.fixture
def pce(make_client, line):
    return make_client(line.url, transport=line.transport())


def held_move(pce, link):
    assert pce.reoptimize(drain_links=[link], hold_seconds=600).moves


# What to do first, the call, and what someone else does between its tries.
CALLS = {
    "cut": (
        None,
        lambda pce: pce.set_link_status("AB", "down"),
        lambda pce: pce.set_link_status("AB", "up"),
    ),
    "repair": (
        lambda pce: pce.set_node_status("A", "down"),
        lambda pce: pce.set_node_status("A", "up"),
        lambda pce: pce.release("x"),
    ),
    "reserve": (
        None,
        lambda pce: pce.reserve_wavelengths("AB", [3]),
        lambda pce: pce.reserve_wavelengths("AB", [2]),
    ),
    "replace": (
        None,
        lambda pce: pce.replace_network(RING | {"wavelengths": 5}),
        lambda pce: pce.replace_network(RING | {"wavelengths": 6}),
    ),
    "connect": (None, lambda pce: pce.connect("B", "C", 1, id="y"), lambda pce: pce.release("y")),
    "confirm": (
        lambda pce: pce.connect("B", "C", 1, id="y", hold_seconds=600),
        lambda pce: pce.confirm("y"),
        lambda pce: pce.release("y"),
    ),
    "confirm a move": (
        lambda pce: held_move(pce, "AB"),
        lambda pce: pce.confirm("x"),
        lambda pce: held_move(pce, "BC"),
    ),
    "release": (None, lambda pce: pce.release("x"), lambda pce: None),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_retry_gets_the_lost_reply_even_from_the_next_instance(line, pce, name):
    prepare, call, interfere = CALLS[name]
    if prepare:
        prepare(line.pce)
    states = []

    def meanwhile():
        interfere(line.pce)
        states.append(line.pce.state())
        line.restart()

    line.lose_the_reply(meanwhile)
    line.lose_the_reply(status=504)
    result = call(pce)

    first = line.lost[0]
    assert first.is_success
    assert result == (type(result).model_validate_json(first.content) if first.content else None)
    assert [line.pce.state()] == states


@pytest.mark.parametrize("lose", [Line.lose_the_reply, Line.lose_the_request])
def test_a_call_that_changes_nothing_says_so_on_a_retry_too(line, pce, lose):
    line.pce.set_link_status("AB", "down")
    line.pce.release("x")

    lose(line)
    assert pce.set_link_status("AB", "down").connections == []
    for id in ("x", "never made"):
        lose(line)
        with pytest.raises(NotFound, match=f"{id}'$"):
            pce.release(id)


def test_a_connect_that_was_blocked_may_succeed_on_its_retry(line, pce):
    line.pce.set_node_status("C", "down")
    line.lose_the_reply(lambda: line.pce.set_node_status("C", "up"))

    assert pce.connect("A", "C", 1, id="y") == line.pce.connection("y")
    assert line.lost[0].json()["code"] == "blocked"


def test_a_release_that_a_proxy_sends_twice_succeeds(line):
    for _ in range(2):
        reply = httpx.delete(f"{line.url}/v1/connections/x", headers={"Lbag-Call": "mine"})
        assert reply.status_code == 204


def test_retries_wait_for_a_slow_cut(line, make_client, monkeypatch):
    change_link = JournaledEngine.change_link
    monkeypatch.setattr(
        JournaledEngine, "change_link", lambda *given: time.sleep(0.5) or change_link(*given)
    )

    reaction = make_client(line.url, timeout=0.15, retries=50).set_link_status("AB", "down")

    assert [(hit.id, hit.outcome) for hit in reaction.connections] == [("x", "rerouted")]


def test_two_retries_that_queue_behind_other_work_get_one_answer(line, monkeypatch):
    busy, replace = threading.Event(), JournaledEngine.replace_network

    def slowly(*given):
        busy.set()
        time.sleep(0.5)
        replace(*given)

    def retry(_):
        headers = {"Lbag-Call": "mine; after=0"}
        return httpx.patch(f"{line.url}/v1/links/AB", json={"status": "down"}, headers=headers)

    monkeypatch.setattr(JournaledEngine, "replace_network", slowly)
    with ThreadPoolExecutor() as pool:
        pool.submit(line.pce.replace_network, RING)
        assert busy.wait(10)

        assert [len(reply.json()["connections"]) for reply in pool.map(retry, "12")] == [1, 1]


@pytest.mark.parametrize("stored", [True, False])
def test_a_write_that_reports_failure(line, pce, monkeypatch, stored):
    write = Store.write

    def fail_once(*given):
        monkeypatch.setattr(Store, "write", write)
        if stored:
            write(*given)
        raise StoreError("the disk did not answer")

    monkeypatch.setattr(Store, "write", fail_once)

    assert [hit.id for hit in pce.set_link_status("AB", "down").connections] == ["x"]


@pytest.mark.parametrize("line", [{"event_history": 1}], indirect=True)
def test_when_the_first_trys_event_is_gone_the_doubt_is_told(line, pce):
    def push_it_out():
        line.pce.release(line.pce.connect("B", "C", 1).id)

    line.lose_the_reply(push_it_out)
    with pytest.raises(Unreachable, match="may have been done; check the link 'AB'"):
        pce.set_link_status("AB", "down")

    line.lose_the_reply(lambda: line.pce.release("y"))
    with pytest.raises(ClientError, match=r"has ended.*may have been done; check .* 'y'"):
        pce.connect("B", "C", 1, id="y")

    pce.stats()  # Now the client can say how far back the service would have to remember.
    line.lose_the_request()
    assert pce.set_link_status("AB", "down").connections == []


@pytest.mark.parametrize("status", [None, 500, 502, 504])
def test_a_call_that_cannot_be_repeated_tells_of_the_doubt(line, pce, status):
    for call in (
        lambda: pce.batch([{"release": "x"}]),
        pce.reoptimize,
        lambda: pce.import_circuits([]),
    ):
        line.lose_the_reply(status=status)

        with pytest.raises(ClientError, match="may have been done; check") as raised:
            call()
        assert raised.value.maybe_done


@pytest.mark.parametrize("code", ["standby", "storage_failed"])
def test_running_out_of_retries_tells_of_a_doubt_only_if_there_is_one(line, pce, code):
    def refused(call):
        problem = {"title": "", "status": 503, "code": code, "detail": "no"}
        line.faults[:] = [lambda _: httpx.Response(503, json=problem)] * 5
        with pytest.raises(Unavailable) as raised:
            call()
        assert ("may have been done" in str(raised.value)) == raised.value.maybe_done
        return raised.value.maybe_done

    assert refused(lambda: pce.release("x")) == (code == "storage_failed")
    assert not refused(lambda: pce.set_link_status("AB", "down", dry_run=True))
    assert not refused(pce.stats)


def test_the_command_prints_the_result_of_a_cut_whose_reply_nginx_gave_up_on(
    line, tmp_path, monkeypatch
):
    change_link, port = JournaledEngine.change_link, free_port()
    monkeypatch.setattr(
        JournaledEngine, "change_link", lambda *given: time.sleep(0.8) or change_link(*given)
    )
    with nginx(
        tmp_path, port, f"location / {{ proxy_pass {line.url}; proxy_read_timeout 500ms; }}"
    ):
        result = run_lbag("fail", "AB", "--url", f"http://127.0.0.1:{port}")

    assert "AB is down. Connections changed: 1" in result.stdout
