"""The PCEP emulator: beside the REST one through kills, and against a service that errs."""

import asyncio
import json
import signal
import subprocess
import time
from contextlib import ExitStack

import pytest

from lbag import Equipment, load_network
from lbag.pcep import codec
from lbag.pcep.client import Pce, SessionLost
from lbag.pcep.emulator import peering
from lbag.pcep.emulator.controller import LspShares
from lbag.pcep.emulator.run import run_over_pcep
from lbag.pcep.lsps.ledger import Ledger
from lbag.pcep.paths import replies
from lbag_client import AsyncClient, Client
from lbag_client.emulator import Signaling, run_emulator
from lbag_client.emulator.label_switches import Channel, LabelSwitches, Load
from lbag_client.traffic import TrafficModel
from tests.support.pcep import END_OF_SYNC, Peer, path_request, report, serving_pcep
from tests.support.responder import network
from tests.support.servers import ENVIRONMENT, LBAG, free_port, server_process, wait_until

CLEAN = {"collisions": 0, "impossible_conversions": 0, "mismatches": 0, "leaked": 0, "faults": []}
KILLS = 3
# Few wavelengths, so that whatever is freed is soon wanted by the other emulator.
NETWORKS = {
    "fixed": "nsf --grid 100ghz --wavelengths 3",
    "flex": "europe22-flex --transceivers 5",
}


def emulate(pce, requests=60, progress=None, shares=None, **signaling):
    async def run():
        async with AsyncClient(pce.url) as client:
            return await run_over_pcep(
                client,
                [Pce("127.0.0.1", pce.port)],
                TrafficModel(40),
                requests=requests,
                signaling=Signaling(hop_delay_ms=0, **signaling),
                shares=shares,
                progress=progress,
            )

    return asyncio.run(run())


@pytest.fixture
def pce(db):
    with serving_pcep(db, load_network("nsf", equipment=Equipment(grid="100ghz"))) as pce:
        yield pce


def run_both_through_kills(db, options, seed, changes_between_kills=300):
    """Kills go by what the emulators have done, and not by the clock. Gives their reports."""
    port, pcep_port = free_port(), free_port()
    serve = "--db", db, "--port", port, "--pcep-port", pcep_port, "--network", *options.split()
    url = f"http://127.0.0.1:{port}"

    def start(name, seed, more):
        line = f"--url {url} --name {name} --seed {seed} --load 60 --requests 10000000 {more}"
        command = [*LBAG, "emulator", "--json", "--failure-rate", "0.1", *line.split()]
        process = stack.enter_context(
            subprocess.Popen(command, stdout=subprocess.PIPE, env=ENVIRONMENT)
        )
        stack.callback(process.kill)
        return process

    def have_both_booked_since(revision):
        assert [emulator.poll() for emulator in emulators] == [None, None]
        time.sleep(0.1)  # Or the asking takes the service's time from them.
        new = (c for c in client.connections(state="active") if c.revision > revision)
        return {connection.id[:4] for connection in new} == {"rest", "pcep"}

    with ExitStack() as stack, Client(url) as client:
        emulators = []
        for kills in range(KILLS + 1):
            with server_process(*serve):
                goal = client.stats().revision + changes_between_kills
                emulators = emulators or [
                    start("rest", 2 * seed, "--cut-rate 1"),
                    start("pcep", 2 * seed + 1, f"--pcep 127.0.0.1:{pcep_port} --move-share 0.3"),
                ]
                wait_until(lambda: have_both_booked_since(goal), 600)  # noqa: B023
                if kills == KILLS:
                    for emulator in emulators:
                        emulator.send_signal(signal.SIGINT)
                    outputs = [emulator.communicate(timeout=600)[0] for emulator in emulators]
                    left = client.state()
    return *map(json.loads, outputs), left.connections + left.lightpaths


@pytest.mark.slow
@pytest.mark.parametrize("grid", NETWORKS)
def test_both_emulators_come_through_three_kills_with_nothing_wrong(db, grid):
    rest, pcep, left = run_both_through_kills(db, NETWORKS[grid], seed=1)

    assert rest | CLEAN == rest
    assert pcep | CLEAN | {"forgotten": 0} == pcep
    assert left == []
    assert pcep["resynchronizations"] >= KILLS
    assert pcep["moved"] > 0 < pcep["crankbacks"]


def test_it_moves_cranks_back_and_leaves_nothing(pce):
    found = emulate(pce, 150, shares=LspShares(moved=0.5), failure_rate=0.2)

    assert vars(found) | CLEAN == vars(found)
    assert found.established + found.failed + found.blocked == found.requests == 150
    assert found.established > 130
    assert min(found.moved, found.crankbacks) > 20
    with Client(pce.url) as client:
        assert client.stats().lightpaths == 0


def answer_only_with(label, monkeypatch):
    def relabeled(*arguments):
        return codec.ExplicitRoute(
            tuple(
                codec.LabelSubobject(label) if isinstance(item, codec.LabelSubobject) else item
                for item in explicit_route(*arguments).subobjects
            )
        )

    explicit_route = replies.explicit_route
    monkeypatch.setattr(replies, "explicit_route", relabeled)


def test_it_gives_up_on_a_request_that_ends_every_session(pce, monkeypatch):
    monkeypatch.setattr(replies, "explicit_route", None)

    with pytest.raises(SessionLost, match="10 sessions in a row"):
        emulate(pce, 1)


def test_it_finds_a_wavelength_that_is_handed_out_twice(pce, monkeypatch):
    answer_only_with(codec.FixedGridLabel(100, 0), monkeypatch)
    monkeypatch.setattr(Ledger, "book", lambda *_, **__: None)

    found = emulate(pce)

    assert found.collisions > 0
    assert any("needs slot 10 of" in fault for fault in found.faults)


def test_it_finds_a_label_that_is_not_of_the_grid(pce, monkeypatch):
    answer_only_with(codec.FixedGridLabel(50, 1), monkeypatch)

    found = emulate(pce, 3)

    assert (found.mismatches, found.established, found.leaked) == (3, 0, 0)


def test_it_finds_a_report_that_is_not_booked(pce, monkeypatch):
    monkeypatch.setattr(Ledger, "book", lambda *_, **__: None)

    found = emulate(pce, 5)

    assert found.mismatches > 0
    assert all(fault.startswith("only the devices have") for fault in found.faults)


def test_it_finds_what_is_never_released(pce, monkeypatch):
    monkeypatch.setattr(Ledger, "remove", lambda *_, **__: None)

    found = emulate(pce, shares=LspShares(moved=0))

    assert found.leaked == found.established > 0
    assert found.faults[0].startswith("only the service has")


@pytest.mark.parametrize("is_taken", [False, True])
def test_a_synchronization_mends_a_forgotten_lsp_unless_another_has_its_channel(
    pce, monkeypatch, is_taken
):
    def sabotage(done):
        if done == 3:
            with Client(pce.url) as client:
                first = min(client.connections(), key=lambda connection: connection.revision)
                client.release(first.id)
                if is_taken:
                    segments = [
                        s.model_copy(update={"lightpath": None}) for s in first.path.segments
                    ]
                    client.connect(
                        first.source,
                        first.destination,
                        16,
                        path=first.path.model_copy(update={"segments": segments}),
                    )
            sessions[-1].send(codec.Close.of(1))

    sessions, synchronize = [], peering.Peering._synchronize
    monkeypatch.setattr(
        peering.Peering,
        "_synchronize",
        lambda *both: sessions.append(both[1]) or synchronize(*both),
    )
    monkeypatch.setattr(peering, "_SURELY_RESERVED_SECONDS", float("inf"))

    found = emulate(pce, 5, sabotage, LspShares(groomed=0, moved=0), concurrency=1)

    assert (found.forgotten, found.resynchronizations) == (1, 1)
    assert (found.collisions, found.mismatches, found.leaked) == (is_taken, 0, 0)


def test_the_rest_emulators_devices_hold_a_pcep_circuit_against_its_own(pce):
    with Peer(pce.port) as peer, Client(pce.url) as client:
        route = peer.open(stateful=True).ask(path_request(1)).first(codec.ExplicitRoute)
        peer.send(END_OF_SYNC, report("x", route))
        peer.ask(path_request(2))
        client.connect("Seattle", "Palo Alto", 16)
        snapshot = client.state()
    switches, (lsp, other) = LabelSwitches(snapshot.network), snapshot.connections

    switches.check_everyone(snapshot)
    assert switches.faults.described == []
    other.path.segments[0].hops = lsp.path.segments[0].hops
    switches.check_everyone(snapshot)
    assert switches.faults.collisions == 1


def test_the_rest_emulator_follows_an_lsp_that_comes_up_on_a_cut_and_then_moves(pce):
    def ask_and_report(request_id, meanwhile=lambda: None):
        asked = codec.PCReq((*path_request(request_id).objects, named))
        route = peer.ask(asked).first(codec.ExplicitRoute)
        meanwhile()
        peer.send(report("x", route))
        peer.ask(path_request(request_id + 1))

    async def beside_it():
        async with AsyncClient(pce.url) as other:
            model = TrafficModel(1)
            return await run_emulator(other, model, requests=1, progress=come_up_and_move)

    def come_up_and_move(_):
        ask_and_report(1, lambda: client.set_link_status("seattle_palo-alto", "down"))
        ask_and_report(3)

    named = codec.Lsp(1, tlvs=(codec.SymbolicName(b"x"),))
    with Peer(pce.port) as peer, Client(pce.url) as client:
        peer.open(stateful=True).send(END_OF_SYNC)
        found = asyncio.run(beside_it())

    assert (found.faults, found.rerouted) == ([], 1)


def leg(nodes, *slots):
    ends = zip(nodes, nodes[1:], slots, strict=False)
    return tuple(Channel("_".join(sorted((a, b))), a, b, range(s, s + 1)) for a, b, s in ends)


@pytest.mark.parametrize(
    ("more", "second", "load", "fault"),
    [
        ({}, leg("AB", 0), Load(2, True), None),
        ({}, leg("AB", 0), Load(3, True), "needs slot 0"),
        ({}, leg("AB", 0), Load(1, False), "needs slot 0"),
        ({}, leg("ABC", 0, 0), Load(1, True), "needs slot 0"),
        ({"fibers": 2}, leg("ABC", 0, 0), Load(1, True), None),
        ({}, leg("BA", 0), Load(4, False), None),
        ({"duplex": True}, leg("BA", 0), Load(2, True), None),
        ({"duplex": True}, leg("BA", 0), Load(3, True), "needs slot 0"),
        ({"transceivers": 1}, leg("AB", 1), Load(1, True), "needs a transmitter at 'A'"),
        ({}, leg("ABC", 1, 0), Load(1, True), "'B' cannot turn 1 into 0"),
        ({}, leg("AB", 2), Load(1, True), "has no slot 2"),
        ({}, leg("AB", 1), Load(5, False), "no mode carries"),
    ],
)
def test_what_the_devices_refuse_beside_a_half_full_lightpath(more, second, load, fault):
    links = [
        (ends, {"id": "_".join(ends), "fibers": more.get("fibers", 1)}) for ends in ("AB", "BC")
    ]
    document = network(links, wavelengths=2, capacity=4, transceivers=more.get("transceivers", 2))
    switches = LabelSwitches(document.model_copy(update={"duplex": "duplex" in more}))
    switches.program("first", (leg("AB", 0),), Load(2, True))

    switches.program("second", (second,), load)

    assert [fault in found for found in switches.faults.described] == [True] * bool(fault)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--pcep 127.0.0.1:1 --cut-rate 1", "--cut-rate: it cannot go with --pcep"),
        ("--pcep 127.0.0.1:1 --move-share 2", "--move-share: must be from 0 to 1"),
        ("--pcep 127.0.0.1:http", "is not HOST:PORT"),
        ("--move-share 0.5", "--pcep: it is needed"),
    ],
)
def test_options_that_cannot_work(lbag, options, said):
    status, _, errors = lbag("emulator", "--load", 1, "--requests", 1, *options.split())

    assert status == 1
    assert said in errors
