"""`lbag circuits`, against a real service."""

import asyncio
import csv
import json

import openpyxl
import pytest

from lbag_client import AsyncClient, Client, Conflict
from tests.support.servers import ROOT, serving

EXAMPLE = ROOT / "examples" / "regional"
EQUIPMENT = "--duplex", "--grid", "100ghz", "--channel-rate", "100G"


@pytest.fixture
def regional(lbag):
    assert lbag("network", "apply", EXAMPLE / "network.xlsx", *EQUIPMENT)[0] == 0


def test_the_examples_csv_files_are_its_workbooks_sheets():
    for sheet in openpyxl.load_workbook(EXAMPLE / "network.xlsx"):
        rows = csv.reader((EXAMPLE / f"{sheet.title.lower()}.csv").read_text().splitlines())
        for cells, row in zip(sheet.values, rows, strict=True):
            for cell, text in zip(cells, row, strict=True):
                assert (cell or "") == (float(text) if isinstance(cell, int | float) else text)


@pytest.mark.usefixtures("regional")
def test_the_example_is_imported_once_and_exported(lbag, client, tmp_path):
    empty = client.state()
    status, out, _ = lbag("circuits", "import", EXAMPLE / "network.xlsx", "--dry-run")
    assert (status, out.startswith("Nothing has changed"), client.state()) == (0, True, empty)

    status, out, errors = lbag("circuits", "import", EXAMPLE / "network.xlsx")
    assert (status, out) == (0, "20 circuits imported, 19 lightpaths added\n")
    assert "warning" not in errors
    assert [c.id for c in client.connections(labels={"Customer": "University"})] == ["K04", "K05"]

    state, exports = client.state(), [tmp_path / "out.csv", tmp_path / "out.xlsx"]
    for file in exports:
        assert lbag("circuits", "export", "--output", file) == (0, f"Wrote 21 rows to {file}\n", "")
    assert lbag("circuits", "export")[1] == exports[0].read_text()
    for file in (EXAMPLE / "circuits.csv", *exports):
        assert len(json.loads(lbag("circuits", "import", file, "--json")[1])["unchanged"]) == 20
    assert client.state() == state


@pytest.mark.usefixtures("regional")
def test_the_readers_faults_and_the_services_come_in_row_order(lbag, client, tmp_path):
    (file := tmp_path / "faulty.csv").write_text(
        "Circuit;Rate;Route;Channel\n"
        "K1;10GE;Arnholt > Belmoor;C21\n"
        "K2;10GE;Arnholt > Belmor;C22\n"
        "K3;10;Arnholt > Belmoor > Corvale;C21\n"
        "K4;10GE;Arnholt > Belmoor;H21\n"
    )
    before = client.state()

    status, out, errors = lbag("circuits", "import", file)

    starts = [
        "row 3, circuit 'K2': there is no site 'Belmor'; did you mean 'Belmoor'?",
        "row 4, circuit 'K3': the rate 10 has no unit",
        "row 4, circuit 'K3': C21 on link 'S01', between 'Arnholt' and 'Belmoor', clashes",
        "row 5, circuit 'K4': channel H21 is off the grid",
    ]
    *lines, last = errors.splitlines()
    assert all(a.startswith(f"error: {file}: {b}") for a, b in zip(lines, starts, strict=True))
    assert (status, out, last) == (1, "", f"Nothing was imported: 4 faults in {file}")
    assert client.state() == before


@pytest.mark.usefixtures("regional")
def test_a_fault_that_only_the_reader_sees_stops_the_import(lbag, client, tmp_path):
    rows = "Circuit;Rate;Route;Channel\nK1;1G;Arnholt > Belmoor;C21\nK2;1G;Arnholt > Belmoor;blue"
    (file := tmp_path / "faulty.csv").write_text(rows)

    status, out, _ = lbag("circuits", "import", file, "--json")

    assert (status, [fault["id"] for fault in json.loads(out)["faults"]]) == (1, ["K2"])
    assert client.state().lightpaths == []


def circuit(id, wavelength):
    hop = {"source": "Seattle", "target": "Palo Alto", "wavelength": wavelength}
    return {"id": id, "bandwidth": 4, "path": [{"hops": [hop]}], "labels": {"Customer": id}}


def test_both_clients_import_and_a_swap_outlives_a_restart(tmp_path):
    async def swap(url):
        async with AsyncClient(url) as client:
            return await client.import_circuits([circuit("a", 1), circuit("b", 2)], replace=True)

    with serving(tmp_path / "db") as url, Client(url) as client:
        client.import_circuits([circuit("a", 0), circuit("b", 1)])
        with pytest.raises(Conflict) as refusal:
            client.import_circuits([circuit("c", 5), circuit("a", 1)])
        result, state = asyncio.run(swap(url)), client.state()

    assert [(f.index, f.id) for f in refusal.value.problem.faults] == [(1, "a")]
    assert (result.replaced, len(result.torn_down), len(state.lightpaths)) == (["a", "b"], 2, 4)
    with serving(tmp_path / "db") as url, Client(url) as client:
        assert client.state() == state
