"""Both clients, against a real service and over a line that loses things."""

import inspect
import pickle
import socket

import httpx
import pytest

import lbag_client
from lbag_client import AsyncClient, Client, _calls, models
from tests.support.networks import document

WEST_EAST = {"source": "Seattle", "destination": "Princeton", "bandwidth": 4}


@pytest.fixture
def over_a_bad_line(make_client, url, http):
    """A client whose next calls meet these faults."""

    def make(*faults):
        faults = list(faults)

        def carry(request):
            fault = faults.pop(0) if faults else None
            if fault == "refused":
                raise httpx.ConnectError("refused")
            if fault == 503:
                problem = {"title": "", "status": 503, "code": "storage_failed", "detail": "full"}
                return httpx.Response(503, json=problem)
            reply = http.send(request)
            if fault == "reply lost":
                raise httpx.ReadTimeout("timed out")
            return httpx.Response(reply.status_code, headers=reply.headers, content=reply.content)

        return make_client(url, transport=httpx.MockTransport(carry))

    return make


def test_the_two_clients_have_the_same_methods():
    def methods(kind):
        public = (name for name in vars(kind) if name[0] != "_" and "close" not in name)
        return {name: inspect.signature(getattr(kind, name)).parameters for name in public}

    assert methods(Client) == methods(AsyncClient)


def test_every_method(make_client, url, monkeypatch):
    monkeypatch.setattr(_calls, "PAGE_SIZE", 4)
    pce = make_client(url)

    computed = pce.compute("Seattle", "Princeton", rate="OC-12", policy="sp")
    connection = pce.connect("Seattle", "Princeton", 4, id="a/b", path=computed.path)
    assert pce.connection("a/b") == connection == pce.state().connections[0]
    assert pce.lightpath("lp-1").connections == ["a/b"]
    assert pce.node("Seattle").free_transmitters == 23
    assert pce.link("seattle_champaign").directions[0].free_channels == 15
    assert [edge.weight for edge in pce.graph(policy="lvh").edges if edge.kind == "lightpath"] == [
        1
    ]

    typed = models.Operation(connect=models.ConnectionRequest(**WEST_EAST))
    assert pce.batch([typed] * 8 + [{"release": "a/b"}]).revision == 10
    counts = [len(list(each())) for each in (pce.connections, pce.lightpaths, pce.links, pce.nodes)]
    assert counts == [8, 3, 21, 14]
    assert list(pce.connections(source="Boulder")) == []

    network = pce.network()
    network.wavelengths = 20
    assert pce.replace_network(network).wavelengths == 20
    pce.release("auto-2")
    assert (pce.stats().connections, pce.ready()) == (7, True)


def test_each_refusal_has_its_exception(make_client, url):
    pce = make_client(url)
    pce.replace_network(document(["AB"], wavelengths=1))
    path = pce.compute("A", "B", 4).path
    pce.connect("A", "B", 4, id="x")

    with pytest.raises(lbag_client.Blocked, match="no wavelength is free on 'AB'") as blocked:
        pce.connect("A", "B", 1)
    copy = pickle.loads(pickle.dumps(blocked.value))
    assert (copy.reason, copy.links, copy.status) == ("wavelengths", ["AB"], 409)
    with pytest.raises(lbag_client.StalePath):
        pce.connect("A", "B", 4, path=path)
    with pytest.raises(lbag_client.Conflict, match="another request"):
        pce.connect("B", "A", 1, id="x")
    with pytest.raises(lbag_client.NotFound):
        pce.release("y")
    for bad in ({"polcy": "lr"}, {"alpha": float("nan")}, {"rate": "\ud800"}, {"id": ""}):
        with pytest.raises(lbag_client.InvalidRequest):
            pce.connect("B", "A", 1, **bad)
    with pytest.raises(lbag_client.InvalidRequest, match="id"):
        pce.release("..")


def test_a_connect_whose_reply_is_lost_connects_once(over_a_bad_line, client):
    connection = over_a_bad_line("refused", "reply lost", 503, "reply lost").connect(**WEST_EAST)

    assert list(client.connections()) == [connection]


def test_a_release_whose_reply_is_lost_succeeds_but_a_wrong_id_does_not(over_a_bad_line, client):
    over_a_bad_line("reply lost").release(client.connect(**WEST_EAST).id)

    assert client.stats().connections == 0
    with pytest.raises(lbag_client.NotFound):
        over_a_bad_line("refused").release("never made")


def test_a_batch_that_may_have_arrived_is_not_sent_again(over_a_bad_line, client):
    with pytest.raises(lbag_client.Timeout):
        over_a_bad_line("refused", "reply lost").batch([{"connect": WEST_EAST}])

    assert client.stats().connections == 1


def test_retries_run_out(over_a_bad_line):
    with pytest.raises(lbag_client.Unavailable):
        over_a_bad_line(*[503] * 5).stats()
    with pytest.raises(lbag_client.Unreachable, match="refused"):
        over_a_bad_line(*["refused"] * 5).stats()


def test_a_server_that_never_answers_times_out(make_client):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        pce = make_client(f"http://127.0.0.1:{silent.getsockname()[1]}", timeout=0.05, retries=0)
        with pytest.raises(lbag_client.Timeout):
            pce.stats()
        assert not pce.ready()


@pytest.mark.parametrize("status", [200, 404, 500])
def test_another_kind_of_server_is_named_as_such(make_client, status):
    pce = make_client(
        transport=httpx.MockTransport(lambda _: httpx.Response(status, text="<html>"))
    )

    with pytest.raises(lbag_client.UnexpectedReply, match=f"status {status}"):
        pce.stats()


def test_fields_from_a_later_release_are_kept(make_client):
    later = document(["AB"]) | {"added_later": 7}

    def echo(request):
        return (
            httpx.Response(200, content=request.content)
            if request.content
            else httpx.Response(200, json=later)
        )

    pce = make_client(transport=httpx.MockTransport(echo))

    assert pce.replace_network(pce.network()).model_extra == {"added_later": 7}
