"""Signal quality over HTTP, through the client, in the commands and in the emulator."""

import asyncio
import json

import pytest

from lbag import Engine, Request
from lbag_client import AsyncClient, Blocked, Client, StalePath, models
from lbag_client.emulator import Cuts, Signaling, run_emulator
from lbag_client.emulator._mirror import Mirror
from lbag_client.traffic import TrafficModel
from tests.support.oracle import as_json
from tests.support.quality import noisy, noisy_engine, route
from tests.support.servers import serving

GOOD = {"AC": 20, "AB": 20, "BC": 20, "CD": 20}
AGED = GOOD | {"AC": 14, "CD": 14.5}
A_TO_C = {"source": "A", "destination": "C", "rate": "10GE"}


@pytest.fixture
def in_use(client):
    client.replace_network(noisy(GOOD))
    for id in ("AC", "AB", "CD"):
        client.connect(*id, 8, id=id)


def failing(client, below_margin=True):
    return {lp.id: (lp.gsnr_db, lp.spare_db) for lp in client.lightpaths(below_margin=below_margin)}


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_a_path_has_its_figures_and_can_be_sent_back(http):
    http.put("/v1/network", json=noisy({"AB": 20, "BC": 20}))

    path = http.post("/v1/paths", json=A_TO_C | {"bidirectional": True}).json()["path"]
    made = http.post("/v1/connections", json=A_TO_C | {"bidirectional": True, "path": path}).json()

    lightpaths = http.get("/v1/lightpaths").json()["items"]
    signals = path["segments"] + made["path"]["reverse"]["segments"] + lightpaths
    assert [(s["gsnr_db"], s["spare_db"]) for s in signals] == [(16.968, 1.968)] * 3
    assert http.get("/v1/links/AB").json()["quality"]["gsnr_db"] == 20


def test_a_block_has_its_candidate_alone_and_in_a_batch(http, client):
    client.replace_network(noisy({"AC": 12, "AB": 14.5, "BC": 20}))
    operations = [{"compute": A_TO_C}, {"connect_in_parts": A_TO_C | {"id": "a"}}]

    with pytest.raises(Blocked) as blocked:
        client.connect(**A_TO_C)
    results = http.post("/v1/batch", json={"operations": operations}).json()["results"]
    atomic = http.post("/v1/batch", json={"operations": operations, "atomic": True}).json()

    problems = [models.Problem(**p) for p in (*(r["problem"] for r in results), atomic)]
    for told in (blocked.value, *problems):
        assert (told.reason, told.lacking_db) == ("signal_quality", 0.5)
        assert [segment.spare_db for segment in told.candidate.segments] == [-0.5, 5]


@pytest.mark.usefixtures("in_use")
@pytest.mark.parametrize(
    ("worse", "expected"),
    [
        (noisy(AGED), {"lp-1": (14, -1), "lp-3": (14.5, -0.5)}),
        (noisy(GOOD, quality={"margin_db": 6}), {f"lp-{n}": (20, -1) for n in (1, 2, 3)}),
        (noisy(GOOD | {"AC": 14.9999}), {"lp-1": (15, -0.001)}),
    ],
)
def test_worse_figures_drop_nothing_and_are_reported(http, client, worse, expected):
    before = client.state()

    reply = http.put("/v1/network", json=worse, headers={"Lbag-Call": "a"})
    again = http.put("/v1/network", json=worse, headers={"Lbag-Call": "a; after=0"})

    assert [r.headers["Lbag-Below-Margin"] for r in (reply, again)] == [str(len(expected))] * 2
    assert failing(client) == expected
    assert len(failing(client, False)) == 3 - len(expected)
    assert next(iter(client.events(before.revision))).below_margin == list(expected)
    assert [lp.hops for lp in client.lightpaths()] == [lp.hops for lp in before.lightpaths]
    assert [c.state for c in client.connections()] == ["active"] * 3

    assert http.put("/v1/network", json=noisy(GOOD)).headers["Lbag-Below-Margin"] == "0"
    assert failing(client) == {}
    assert client.connect("A", "C", 8).path.segments[0].lightpath == "lp-1"


def test_a_restart_and_a_snapshot_keep_what_is_below_its_margin(db):
    mode = {"penalties": {"pmd_ps": [[10, 0]]}}
    with serving(db) as url, Client(url) as client:
        client.replace_network(noisy(GOOD, mode=mode))
        client.connect("A", "C", 8, id="a", protection="dedicated")
        client.connect("C", "D", 8, id="b", hold_seconds=600)
        client.replace_network(noisy(AGED | {"CD": {"gsnr_db": 20, "pmd_ps": 11}}, mode=mode))
        assert [move.outcome for move in client.reoptimize().moves] == ["switched"]
        before = client.state()

    with serving(db) as url, Client(url) as client:
        assert client.state() == before == Engine.from_snapshot(before).snapshot()
        assert failing(client) == {"lp-1": (14, -1), "lp-3": (20, None)}
        assert route(client.connection("a").path) == "ABC"
        assert client.reoptimize(dry_run=True).still_below_margin == ["a", "b"]
        with pytest.raises(StalePath):
            client.confirm("b")


@pytest.mark.usefixtures("in_use")
def test_the_commands(lbag, tmp_path):
    (file := tmp_path / "aged.json").write_text(json.dumps(noisy(AGED)))

    status, out, err = lbag("network", "apply", file)
    assert (status, "below their margin: 2" in err) == (0, True)
    assert words(out)[-2:] == [
        "lp-1 100G A C 14.00 below margin: -1.00 AC",
        "lp-3 100G C D 14.50 below margin: -0.50 CD",
    ]
    assert "AC A C 10 active, below margin lp-1 100" in words(lbag("connections")[1])

    *_, header, _, first, second = words(lbag("path", "A", "C", "--rate", "100G")[1])
    assert header.startswith("Lightpath Mode GSNR dB Spare dB From To")
    assert first.startswith("new 100G 16.97 1.97 A B")
    assert second.startswith("B C BC")

    status, out, err = lbag("connect", "C", "D", "--rate", "10G")
    assert (status, out.split(",")[0]) == (1, "Best candidate")
    assert words(out)[-1].startswith("new 100G 14.50 below margin: -0.50 C D")
    assert err.startswith("blocked (signal_quality)")
    assert json.loads(lbag("path", "C", "D", "--rate", "10G", "--json")[1])["lacking_db"] == 0.5

    assert lbag("reoptimize")[::2] == (0, "Still on a lightpath below its margin: 'CD'\n")


def test_the_emulator_runs_while_the_network_ages(url, client):
    client.replace_network(noisy(GOOD, slots=48, transceivers=20))

    async def age(other):
        while True:
            for links in (AGED, GOOD):
                await other.replace_network(noisy(links, slots=48, transceivers=20))
                await asyncio.sleep(0.04)
                await other.reoptimize()

    async def run():
        async with AsyncClient(url) as ours, AsyncClient(url) as other:
            aging = asyncio.create_task(age(other))
            report = await run_emulator(
                ours,
                TrafficModel(15, rates=[8, 80]),
                requests=120,
                signaling=Signaling(protected_share=0.3, hop_delay_ms=5),
                cuts=Cuts(rate=1, repair_time=0.2),
            )
            assert aging.cancel(), aging.exception()
            return report

    report = asyncio.run(run())

    assert (report.faults, report.leaked) == ([], 0)
    assert min(report.established, report.resynchronizations) > 1


@pytest.mark.parametrize(("spare_db", "faults"), [(0, 0), (-0.001, 1), (None, 1)])
@pytest.mark.parametrize("rerouted", [False, True])
def test_the_emulator_objects_to_a_new_lightpath_that_fails(rerouted, spare_db, faults):
    engine = noisy_engine(GOOD)
    mirror = Mirror(engine.snapshot())
    engine.connect(Request("A", "C", 8), id="a")
    if rerouted:
        mirror = Mirror(engine.snapshot())
        engine.reoptimize(drain_links=["AC"])
    [connection] = as_json(engine)["connections"]
    connection["path"]["segments"][0]["spare_db"] = spare_db
    created = {"type": "connection.created", "connection": connection}
    moves = [{"id": "a", "outcome": "moved", "connection": connection}]
    moved = {"type": "connections.changed", "connections": moves, "torn_down": ["lp-1"]}

    mirror.apply(models.Event(revision=engine.revision, **moved if rerouted else created))

    assert ["below its margin" in fault for fault in mirror.faults.described] == [True] * faults
