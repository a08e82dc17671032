"""`lbag history`"""

import json
import time
from datetime import UTC, datetime

import pytest

from lbag.cli.moments import read_moment
from tests.support.networks import engine_on
from tests.support.servers import wait_until


@pytest.fixture(autouse=True)
def in_sweden():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        yield
    time.tzset()


@pytest.fixture
def triangle(client):
    links = [(id.upper(), {"id": id, "length_km": 100}) for id in ("ab", "bc", "ac")]
    client.replace_network(engine_on(links).network)


def sentences(output):
    return [line[len("2027-01-15 09:00:00 CET  anonymous  ") :] for line in output.splitlines()]


def test_it_tells_what_happened_to_a_circuit(lbag, client, clock, triangle):
    client.connect("A", "B", 2, id="K1", labels={"customer": "Library", "old": "x"}, policy="sp")
    client.connect("A", "B", 1, id="another")
    client.set_link_status("ab", "down")
    client.update_connection("K1", labels={"customer": "Museum", "old": None}, pinned=True)
    client.set_outage("down", links=["bc"], nodes=["C"])
    clock.now += 61
    client.release("K1")

    status, output, errors = lbag("history", "--connection", "K1")

    assert (status, errors) == (0, "")
    assert output.startswith("2027-01-15 09:00:00 CET  anonymous  ")
    assert output.splitlines()[-1].startswith("2027-01-15 09:01:01 CET")
    assert sentences(output) == [
        "Connected K1 (customer=Library, old=x): 2 units on A > B (100 km)",
        "Reported link ab down",
        "  K1 (customer=Library, old=x) was rerouted to A > C > B (200 km)",
        "Updated K1: pinned it; changed customer from 'Library' to 'Museum'; "
        "removed old, which was 'x'",
        "Reported link 'bc' and node 'C' down",
        "  K1 (customer=Museum) went down, and is pinned to its path",
        "Released K1 (customer=Museum)",
    ]


def test_a_correction_does_not_read_as_the_end_of_a_circuit(lbag, client, triangle):
    hops = [{"source": "A", "target": "B", "wavelength": 0}]
    for units in (1, 2):
        circuit = {"id": "K1", "bandwidth": units, "path": [{"hops": hops}]}
        client.import_circuits([circuit], replace=True)

    _, output, _ = lbag("history", "--connection", "K1")

    assert sentences(output)[1] == "Released K1, to be corrected by an import"


def test_it_tells_the_other_kinds_of_event(lbag, client, clock, triangle):
    client.put_out(client.light("A", "B").id)
    client.set_maintenance("ac", True)
    client.set_maintenance("ac", False)
    client.reserve_wavelengths("bc", [0])
    client.connect("A", "C", 1, id="held", hold_seconds=5, duration_seconds=9)
    client.confirm("held")
    clock.now += 10
    wait_until(lambda: not list(client.connections()))

    assert sentences(lbag("history")[1])[1:] == [
        "Lit lightpath lp-1 on A > B, at wavelength 0",
        "Put out lightpath 'lp-1'",
        "Put link ac into maintenance",
        "Took link ac out of maintenance",
        "Changed the network at link 'bc'",
        "Reserved held: 1 unit on A > C (100 km)",
        "Confirmed held",
        "Released held, as its duration had ended",
    ]
    assert len(lbag("history", "--actor", "service")[1].splitlines()) == 1


def test_a_long_answer_is_cut_short_and_says_so(lbag, client):
    demand = {"source": "Seattle", "destination": "Palo Alto", "bandwidth": 1}
    client.batch([{"connect": demand}] * 60)
    client.set_node_status("Seattle", "down")

    _, output, errors = lbag("history")

    assert len(output.splitlines()) == 50 + 11
    assert sentences(output)[-1] == "  and 50 more, of which 50 went down"
    assert "the latest 50" in errors
    assert len(json.loads(lbag("history", "--json")[1])) == 61
    latest = json.loads(lbag("history", "--json", "--limit", 2)[1])
    assert [event["revision"] for event in latest] == [60, 61]


def test_a_period_is_asked_for_in_days_and_what_is_gone_is_noted(lbag, client, clock):
    for id in ("too old", "on the 15th", "on the 16th"):
        client.connect("Seattle", "Ithaca", 1, id=id)
        clock.now += 86_400 * (365 if id == "too old" else 1)

    _, output, errors = lbag("history", "--since", "2028-01-01", "--until", "2028-01-15")

    assert [line.partition(":")[0] for line in sentences(output)] == ["Connected on the 15th"]
    assert errors == "The history goes back only to 2028-01-15 09:00:00 CET.\n"
    assert lbag("history", "--since", "2028-01-17")[1:] == ("", "The history has no such event.\n")


@pytest.mark.parametrize(
    ("text", "end_of_day", "utc"),
    [
        ("7d", True, "2030-06-23T23:00"),
        ("90m", False, "2030-06-30T21:30"),
        ("today", False, "2030-06-30T22:00"),
        ("yesterday", True, "2030-06-30T22:00"),
        ("2030-03-31", False, "2030-03-30T23:00"),
        ("2030-03-31", True, "2030-03-31T22:00"),  # A day of 23 hours.
        ("2030-01-31 14:30", True, "2030-01-31T13:30"),
        ("2030-01-31T14:30Z", False, "2030-01-31T14:30"),
    ],
)
def test_times(text, end_of_day, utc):
    now = datetime(2030, 6, 30, 23, tzinfo=UTC)

    assert read_moment(text, "", now, end_of_day=end_of_day) == datetime.fromisoformat(f"{utc}Z")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["history", "--since", "7"], "--since: '7' is not a time"),
        (["history", "--until", "99999999999w"], "--until: '99999999999w' is not a time"),
        (["history", "--since", "1d", "--until", "2d"], "must be later than --since"),
        (["serve", "--history-days", "nan"], "--history-days: must be above 0"),
    ],
)
def test_bad_options_are_refused(lbag, arguments, message):
    status, _, errors = lbag(*arguments)

    assert (status, message in errors) == (1, True)
