"""The emulator beside pinned connections, permanent lightpaths, outages and maintenance."""

import asyncio
from collections import Counter
from contextlib import suppress
from itertools import islice
from random import Random

import pytest

from lbag_client import AsyncClient, Blocked, Conflict, models
from lbag_client.emulator import Cuts, Signaling, run_emulator
from lbag_client.emulator._mirror import Mirror
from lbag_client.traffic import TrafficModel
from tests.support.optical import FAST, SLOW, optical

DUCT = {"srlgs": ["duct"]}
LINKS = [("AB", DUCT), "BC", "CD", ("AD", DUCT), "AC", ("BD", {"length_km": 400})]
# A width of 3 on these centers puts a channel's edges in mid-slot. 400G does not reach over BD.
CIRCUITS = """Circuit;Rate;Route;Channel;Mode;Pinned;Backup route;Backup channel
K1;10GE;A > B > C;191.35;100G;yes;;
K2;10GE;A > D;191.35;100G;yes;A > C > D;191.35
K3;10GE;B > D;191.35;400G;yes;;
K4;10GE;B > D;191.45;400G;no;;
;;A > B;191.45;100G;yes;;
"""


@pytest.fixture
def take_over(client, lbag, tmp_path):
    def run(duplex=True):
        modes = [SLOW, FAST]
        client.replace_network(
            optical(LINKS, slots=40, transceivers=14, modes=modes, duplex=duplex)
        )
        before = client.state()
        (file := tmp_path / "circuits.csv").write_text(CIRCUITS)
        status, _, errors = lbag("circuits", "import", file)
        assert status == 0, errors
        return before

    return run


def events_since(client, revision):
    return list(islice(client.events(revision), client.stats().revision - revision))


def change_something(client, random):
    ends, link = random.sample("ABCD", 2), random.choice(list(client.links())).id
    id = random.choice([connection.id for connection in client.connections()])
    status, asked = random.choice(["down", "up", "up"]), {"pinned": random.random() < 0.5}
    asked["protection"] = random.choice(["none", "dedicated"])
    asked["hold_seconds"] = random.choice([None, None, 60])
    empty = [lightpath.id for lightpath in client.lightpaths() if not lightpath.connections]
    changes = [
        lambda: client.connect(*ends, 8, **asked),
        lambda: client.connect(*ends, 80, **asked),
        lambda: id.startswith("K") or client.release(id),
        lambda: client.confirm(id),
        lambda: client.update_connection(id, pinned=asked["pinned"], labels={"status": status}),
        lambda: client.update_connection(id, pinned=not client.connection(id).pinned),
        lambda: client.light(*ends),
        lambda: empty and client.put_out(empty[-1]),
        lambda: client.set_link_status(link, status),
        lambda: client.set_outage(status, srlgs=["duct"], nodes=["C"] * (status == "up")),
        lambda: client.set_outage(status, links=[link], nodes=["C"]),
        lambda: client.set_maintenance(link, status == "down"),
        lambda: client.reoptimize(drain_links=[link]),
    ]
    with suppress(Blocked, Conflict):
        random.choice(changes)()


@pytest.mark.parametrize("duplex", [True, False], ids=["duplex", "one-way"])
def test_events_and_snapshots_lead_to_the_same_devices_with_no_fault(client, take_over, duplex):
    random, start = Random(duplex), take_over(duplex)
    client.connect("C", "D", 8, id="unpinned under a cut", pinned=True, policy="sp")
    client.set_link_status("CD", "down")
    snapshots = [client.state()]
    client.update_connection("unpinned under a cut", pinned=False)
    client.put_out(client.light("A", "C").id)
    for _ in range(90):
        change_something(client, random)
        snapshots.append(client.state())
    events = events_since(client, start.revision)
    following, catching_up = Mirror(start), Mirror(start)

    for index, snapshot in enumerate(snapshots):
        for event in events[
            following.revision - start.revision : snapshot.revision - start.revision
        ]:
            following.apply(event)
        mirrors = [following]
        if index % 5 == 0:
            catching_up.adopt(snapshot)
            mirrors += [catching_up, Mirror(snapshot)]
        for mirror in mirrors:
            mirror.audit(snapshot)
            assert mirror.faults.described == []
        assert len({mirror.devices.cross_connect_count for mirror in mirrors}) == 1

    seen = Counter(event.type for event in events)
    new = "connection.updated", "lightpath.lit", "lightpath.put_out", "link.changed"
    assert min(seen[type] for type in new) > 0
    assert any(event.type == "connection.updated" and event.torn_down for event in events)
    assert any(c.path and c.state == "down" for s in snapshots[::5] for c in s.connections)


def test_a_run_beside_circuits_that_are_down_is_clean(url, client, take_over):
    take_over()
    client.set_outage("down", srlgs=["duct"])
    client.set_maintenance("CD")
    before = client.state()

    async def run():
        async with AsyncClient(url) as ours:
            return await run_emulator(
                ours,
                TrafficModel(15, rates=[8, 80]),
                requests=60,
                signaling=Signaling(failure_rate=0.1, protected_share=0.3, hop_delay_ms=0),
                cuts=Cuts(rate=2, repair_time=0.2),
            )

    report = asyncio.run(run())

    assert (report.faults, report.leaked, report.resynchronizations) == ([], 0, 0)
    assert min(report.established, report.cuts) > 3
    assert client.connection("K1") == before.connections[0]
    assert (before.connections[0].state, before.connections[0].path.length_km) == ("down", 200)


def like(client, id, /, **changes):
    return client.connection(id).model_copy(update=changes)


def a_copy_of(id):
    def created(client):
        path = client.connection(id).path
        for segment in path.segments:
            segment.new = False
        connection = like(client, id, id="copy", path=path, backup=None, pinned=False)
        return {"type": "connection.created", "connection": connection}

    return created


def moved(client):
    on_its_backup_alone = like(client, "K2", path=client.connection("K2").backup, backup=None)
    outcome = {"id": "K2", "outcome": "moved", "connection": on_its_backup_alone}
    return {"type": "connections.changed", "connections": [outcome]}


@pytest.mark.parametrize(
    ("wrong", "fault"),
    [
        (a_copy_of("K1"), "which is down"),
        (a_copy_of("K2"), "which is on a link in maintenance"),
        (a_copy_of("K3"), "which is beyond its reach"),
        (moved, "'K2' is pinned, and has been moved"),
        (lambda _: {"type": "lightpath.put_out", "torn_down": ["lp-1"]}, "not an empty permanent"),
        (lambda c: {"type": "lightpath.lit", "lightpath": c.lightpath("lp-1")}, "is lit already"),
        (lambda _: {"type": "link.up", "link": "BC", "cause": "repair"}, "'K1' is down, against"),
    ],
)
def test_what_breaks_the_rules_is_still_found(client, take_over, wrong, fault):
    take_over()
    client.set_link_status("BC", "down")
    client.set_maintenance("AD")
    mirror = Mirror(client.state())

    mirror.apply(models.Event(revision=mirror.revision + 1, **wrong(client)))

    [found] = mirror.faults.described
    assert fault in found


def test_it_catches_up_with_circuits_that_an_import_has_corrected(
    client, lbag, take_over, tmp_path
):
    take_over()
    start = client.state()
    corrected = CIRCUITS.replace("K1;10GE", "K1;40GE").replace("400G;no", "100G;no")
    (file := tmp_path / "corrected.csv").write_text(corrected.replace("D;191.35;4", "D;191.6;4"))
    assert "3 corrected" in lbag("circuits", "import", file, "--replace")[1]
    following, catching_up = Mirror(start), Mirror(start)

    for event in events_since(client, start.revision):
        following.apply(event)
    catching_up.adopt(client.state())

    for mirror in (following, catching_up):
        mirror.audit(client.state())
        assert mirror.faults.described == []
