"""Each release, installed from git, drives today's service."""

import json

import pytest

from tests.compatibility.record import records_of
from tests.support.releases import PROGRAMS, RECORDS, TODAY

pytestmark = pytest.mark.slow


def report(installation, url, *arguments):
    return json.loads(installation.run("-m", "lbag", *arguments, "--url", url, "--json"))


def test_it_runs_its_own_code(release):
    found = release.run(
        "-c", "import lbag, lbag_client; print(lbag.__file__, lbag_client.__file__)"
    )

    assert found.count(str(release.python[0].parents[1])) == 2


def test_its_recorded_surface_is_what_it_offers(release, version, tmp_path):
    """So a break cannot be hidden by editing the record."""
    recorded = (RECORDS / version / "surface.json").read_text()

    assert json.loads(release.surface(tmp_path)) == json.loads(recorded)


def test_today_could_be_recorded_as_the_next_release(version, postgres, tmp_path):
    written = records_of(TODAY, postgres, tmp_path)

    assert {*written, "commit"} >= {file.name for file in (RECORDS / version).iterdir()}


def test_every_method_of_its_clients(release, url):
    assert release.run(PROGRAMS / "client_tour.py", url).splitlines() == [
        "Client did not call: []",
        "AsyncClient did not call: []",
    ]


def test_its_emulator_with_cuts(release, url):
    faults = ["--cut-rate", 4, "--failure-rate", 0.1, "--protected-share", 0.3, "--seed", 1]

    result = report(release, url, "emulator", "--load", 100, "--requests", 400, *faults)

    assert (result["faults"], result["leaked"]) == ([], 0)
    assert min(result[count] for count in ("established", "cuts", "rerouted", "crankbacks")) > 0


def test_its_traffic_gives_what_todays_does(release, url):
    options = ["traffic", "--load", 2000, "--requests", 600, "--rates", 16, "--seed", 1]

    theirs, ours = (report(installation, url, *options) for installation in (release, TODAY))

    assert theirs["blocked"] == ours["blocked"] > 0


def test_its_cuts_foretell_what_the_service_does(release, url, client):
    client.replace_network(client.network().model_dump() | {"grid": {}})
    client.connect("Seattle", "Princeton", 4, protection="dedicated", bidirectional=True)
    client.connect("Boulder", "Houston", 2, constraints={"max_length_km": 1500})
    client.connect("Atlanta", "Ithaca", 1, hold_seconds=60)

    impacts = report(release, url, "cuts")

    kinds = ("down", "rerouted", "switched")
    assert all(any(impact[kind] for impact in impacts) for kind in kinds)
    assert {impact["link"] for impact in impacts} == {link.id for link in client.links()}
    for impact in impacts:
        reaction = client.set_link_status(impact["link"], "down", dry_run=True)
        outcomes = [outcome.outcome for outcome in reaction.connections]
        assert [impact[kind] for kind in kinds] == [outcomes.count(kind) for kind in kinds]
