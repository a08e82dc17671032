"""Holding, confirming, and the grid: what a controller needs to signal a path."""

import pytest

from lbag_client import Blocked, Client, Conflict, NotFound, StalePath
from tests.support.networks import document, only
from tests.support.servers import serving, wait_until


def test_nothing_rides_a_pending_lightpath_until_it_is_confirmed(client):
    client.replace_network(document(["AB"], wavelengths=1))
    reserved = client.connect("A", "B", 1, id="a/confirm", hold_seconds=30)
    onto_it = reserved.path.model_copy(deep=True)
    onto_it.segments[0].new = False

    assert (reserved.state, client.lightpath("lp-1").state) == ("reserved", "pending")
    assert list(client.connections(state="reserved")) == [reserved]
    with pytest.raises(Blocked):
        client.connect("A", "B", 1)
    with pytest.raises(StalePath, match="pending"):
        client.connect("A", "B", 1, path=onto_it)

    confirmed = client.confirm("a/confirm")
    assert (confirmed.state, confirmed.hold_expires_at, confirmed.path) == (
        "active",
        None,
        reserved.path,
    )
    assert (
        client.confirm("a/confirm")
        == confirmed
        == client.connect("A", "B", 1, id="a/confirm", hold_seconds=30)
    )
    assert client.connect("A", "B", 1, path=onto_it).revision == 4


def test_a_hold_ends_on_time_across_a_restart(db, clock):
    with serving(db, clock) as url, Client(url) as client:
        for id in ("kept", "dropped"):
            client.connect("Seattle", "Boulder", 1, id=id, hold_seconds=10)
    with serving(db, clock) as url, Client(url) as client:
        assert [lightpath.state for lightpath in client.lightpaths()] == ["pending"] * 2
        client.confirm("kept")
        clock.now += 10
        with pytest.raises(NotFound):
            client.confirm("dropped")
        assert [lightpath.connections for lightpath in client.lightpaths()] == [["kept"]]
        client.connect("Boulder", "Seattle", 1, hold_seconds=1)
        clock.now += 1
        wait_until(lambda: client.stats().lightpaths == 1)


@pytest.mark.parametrize(
    ("grid", "wavelength", "frequency_thz", "label"),
    [
        ({"spacing_ghz": 50, "first_frequency_thz": 193.1}, 5, 193.35, 0x2400_0005),
        ({"spacing_ghz": 100, "first_frequency_thz": 192.9}, 1, 193.0, 0x2200_FFFF),
        ({"spacing_ghz": 12.5, "first_frequency_thz": 193.0875}, 2, 193.1125, 0x2800_0001),
        ({"kind": "fixed"}, 0, 191.3, 0x2400_0000 + 65536 - 36),
        (None, 0, None, None),
    ],
)
def test_hops_give_their_frequency_and_label(client, grid, wavelength, frequency_thz, label):
    client.replace_network(
        document([("AB", only(wavelength, of=8))], wavelengths=8) | {"grid": grid}
    )

    path = client.connect("A", "B", 1, path=client.compute("A", "B", 1).path).path

    for hop in (path.segments[0].hops[0], client.lightpath("lp-1").hops[0]):
        assert (hop.frequency_thz, hop.label) == (frequency_thz, label)


def test_a_new_grid_cannot_retune_a_path_or_a_live_circuit(client):
    on_grid, on_another = (
        document(["AB"]) | {"grid": {"first_frequency_thz": f}} for f in (192, 193)
    )
    client.replace_network(on_grid)
    path = client.compute("A", "B", 1).path
    client.replace_network(on_another)

    with pytest.raises(StalePath, match="another frequency"):
        client.connect("A", "B", 1, path=path)
    client.connect("A", "B", 1)
    with pytest.raises(Conflict, match="a new grid"):
        client.replace_network(on_grid)
