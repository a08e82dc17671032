"""The emulator on duplex networks, flex grids and modes."""

import asyncio
from contextlib import suppress
from itertools import islice

import pytest

from lbag import Request
from lbag_client import AsyncClient, Blocked, NotFound, models
from lbag_client.emulator import Cuts, Signaling, run_emulator
from lbag_client.emulator._mirror import Mirror
from lbag_client.traffic import TrafficModel
from tests.support.networks import converts
from tests.support.optical import FAST, SLOW, lit_at, optical, optical_engine
from tests.support.oracle import as_json

MESH = ["AB", "BC", "CD", "DE", "EF", "AF", ("BE", {"fibers": 2}), "CF"]


@pytest.mark.parametrize("duplex", [True, False], ids=["duplex", "one-way"])
def test_cuts_protection_and_moves_leave_nothing_wrong(url, client, duplex):
    modes = [SLOW, FAST | {"reach_km": 150}, {"id": "50G", "gbps": 50, "width": 2}]
    nodes = {"E": converts("full")}
    client.replace_network(
        optical(MESH, slots=32, transceivers=12, nodes=nodes, modes=modes, duplex=duplex)
    )
    client.connect("A", "D", 8, bidirectional=True, protection="dedicated")
    client.connect("D", "A", 8, grooming=False)
    moves = []

    async def meddle(other):
        while True:
            moves.extend((await other.reoptimize(max_moves=8)).moves)
            for move in (await other.reoptimize(max_moves=4, hold_seconds=60)).moves:
                with suppress(NotFound):
                    await other.confirm(move.id)
            with suppress(Blocked):
                service = await other.connect("B", "F", 8, grooming=False, bidirectional=True)
                await other.release(service.id)
            await asyncio.sleep(0.1)

    async def run():
        async with AsyncClient(url) as ours, AsyncClient(url) as other:
            meddling = asyncio.create_task(meddle(other))
            report = await run_emulator(
                ours,
                TrafficModel(45, rates=[8, 32, 80, 160]),
                requests=200,
                signaling=Signaling(failure_rate=0.1, protected_share=0.3, hop_delay_ms=0),
                cuts=Cuts(rate=3, repair_time=0.2),
            )
            assert meddling.cancel(), meddling.exception()
            return report

    report = asyncio.run(run())

    assert (report.faults, report.leaked, report.resynchronizations) == ([], 0, 0)
    assert min(report.cuts, report.rerouted, report.crankbacks, report.blocked, len(moves)) > 3
    assert report.established > 80


def faults_of(path, *, bandwidth=8, grooming=True, first=None, **network):
    """What the devices find wrong with this path, beside 100G from A to B on slots 3 to 5."""
    links = ["AB", "BC", ("CD", {"length_km": 151, "reserved_wavelengths": [20]})]
    engine = optical_engine(links, **network)
    engine.connect(Request("A", "B", 8, **first or {}), path=models.Path(**lit_at("AB", 3)))
    mirror, [like] = Mirror(engine.snapshot()), as_json(engine)["connections"]
    assert mirror.faults.described == []
    [segment] = path["segments"]
    asked = {"source": segment["source"], "destination": segment["destination"]}
    asked["bandwidth"] = bandwidth
    request = like["request"] | asked | {"grooming": grooming}
    connection = like | asked | {"id": "second", "path": path, "request": request}
    mirror.apply(models.Event(type="connection.created", revision=2, connection=connection))
    return mirror.faults.described


def on(nodes, slot, mode=SLOW, lightpath="lp-2", **wrong):
    """As a service would describe it. Slot 0 starts 288 half slots below 193.1 THz."""
    path, width = lit_at(nodes, slot, mode), mode["width"]
    [segment], n = path["segments"], 2 * slot + width - 288
    segment |= {"lightpath": lightpath, "new": lightpath == "lp-2"}
    for hop in segment["hops"]:
        hop |= {"width": width, "n": n, "m": width, "frequency_thz": 193.1 + n / 160} | wrong
    return path


def twice(slot, *nodes):
    return [f"'{node}' sends on ('AB', 0, {slot}) twice" for node in nodes]


ONE_WAY = {"duplex": False}
UNTUNED = ["'lp-2' has a frequency, n or m that is not that of its slots"]
SHARED = ["a wavelength service shares 'lp-1'"]


@pytest.mark.parametrize(
    ("path", "options", "expected"),
    [
        (on("AB", 0), {}, []),
        (on("BA", 6), {}, []),
        (on("AB", 1), ONE_WAY, twice(3, "A")),
        (on("AB", 5), ONE_WAY, twice(5, "A")),
        (on("BA", 5), ONE_WAY, []),
        (on("BA", 5), {}, twice(5, "A", "B")),
        (on("ABC", 6, FAST), {}, []),
        (on("BCD", 6, FAST), {}, ["'lp-2' is 251 km long, and reaches 250"]),
        (on("BCD", 6), {"max_reach_km": 200}, ["'lp-2' is 251 km long, and reaches 200"]),
        (on("BC", 0), {"bandwidth": 80}, []),
        (on("BC", 0), {"bandwidth": 81}, ["'lp-2' has no room for 'second'"]),
        (on("BC", 0, SLOW | {"width": 2}), {}, ["'lp-2' is not 3 slots wide all the way"]),
        (on("BC", 0, SLOW | {"id": "9G"}), {}, ["unknown mode '9G'", "no room"]),
        (on("BC", 0, n=-284), {}, UNTUNED),
        (on("BC", 0, m=4), {}, UNTUNED),
        (on("BC", 0, frequency_thz=191.3), {}, UNTUNED),
        (on("BC", 22), {}, ["no such channel"]),
        (on("CD", 18), {}, ["no such channel"]),
        (on("BC", 0), {"nodes": {"B": {"transmitters": 1}}}, ["'B' has no transmitter left"]),
        (on("BC", 0), {"nodes": {"B": {"transmitters": 1}}, **ONE_WAY}, []),
        (on("BC", 0), {"nodes": {"C": {"transmitters": 0}}}, ["'C' has no transmitter left"]),
        (on("BA", 3, lightpath="lp-1"), {"bandwidth": 72}, []),
        (on("BA", 3, lightpath="lp-1"), {"bandwidth": 73}, ["no room"]),
        (on("BA", 3, lightpath="lp-1"), ONE_WAY, ["cannot ride"]),
        (on("BA", 4, lightpath="lp-1"), {}, ["cannot ride"]),
        (on("AB", 3, lightpath="lp-1"), {"grooming": False}, SHARED),
        (on("AB", 3, lightpath="lp-1"), {"first": {"grooming": False}}, SHARED),
        (on("BC", 0) | {"reverse": on("CB", 0)}, {}, []),
        (on("BC", 0) | {"reverse": on("CB", 3)}, {}, ["comes back on other"]),
    ],
)
def test_each_fault_is_found_and_no_other(path, options, expected):
    found = faults_of(path, **options)

    assert len(found) == len(expected), found
    assert all(part in fault for part, fault in zip(expected, found, strict=True)), found


def test_a_reach_is_held_against_the_great_circle_where_a_link_has_no_length(client):
    places = {"A": {"latitude": 0, "longitude": 0}, "B": {"latitude": 0, "longitude": 2}}
    client.replace_network(optical([("AB", {"length_km": None})], nodes=places))
    client.connect("A", "B", 320)
    snapshot = client.state()
    assert Mirror(snapshot).faults.described == []

    snapshot.network.modes[1].reach_km = 222

    assert Mirror(snapshot).faults.described == ["'lp-1' is 222.39 km long, and reaches 222"]


def test_it_follows_a_lightpath_whose_riders_come_from_the_far_end_onto_other_slots(client):
    client.replace_network(optical(["AB"], slots=9, modes=[SLOW, FAST | {"reach_km": 1}]))
    client.connect("A", "B", 8, id="lit it", path=lit_at("AB", 3))
    client.connect("B", "A", 8, bidirectional=True)
    client.connect("A", "B", 8)
    client.release("lit it")
    mirror = Mirror(before := client.state())
    mirror.audit(before)

    assert len(client.reoptimize().moves) == 2

    mirror.apply(*islice(client.events(before.revision), 1))
    mirror.audit(client.state())
    assert (mirror.faults.described, mirror.devices.cross_connect_count) == ([], 4)
