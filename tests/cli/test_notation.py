"""Gb/s, THz and channel numbers in the commands, and their help."""

import json
from random import Random

import pytest
from typer.main import get_command

from lbag.cli import app
from lbag.cli.notation import Notation
from lbag.errors import InvalidInput
from lbag_client import Client
from lbag_client.models import Grid
from tests.support.optical import FIXED, FLEX, MODES, with_band

ON_FLEX = Notation(384, grid=Grid(**FLEX["grid"]))
ON_FIXED = Notation(96, grid=Grid(**FIXED["grid"]))
ON_25_GHZ = Notation(96, grid=Grid(spacing_ghz=25, first_frequency_thz=193))
ON_L_BAND = Notation(48, grid=Grid(spacing_ghz=100, first_frequency_thz=186.1))


@pytest.fixture
def rows(lbag):
    def run(command):
        status, output, errors = lbag(*command.split())
        assert status == 0, errors
        return [" ".join(line.split()) for line in output.splitlines()]

    return run


def test_a_flex_grid(rows, client, monkeypatch):
    client.replace_network(with_band(FLEX))
    monkeypatch.delattr(Client, "network")  # None of these downloads the document.

    assert rows("reserve AB 191.3-191.34") == ["Reserved on AB: 191.3-191.35 THz"]
    connected = rows("connect A C --rate 400GE --id x --assignment first-fit")
    assert connected[0].startswith("Connected x: A to C, 400 Gb/s, cost")
    assert connected[2] == "Lightpath Mode From To Link Fiber Center THz Width GHz n m"
    assert connected[4:] == [
        "lp-1 (new) 400G A B AB 0 191.3875 75 -274 6",
        "lp-2 (new) 400G B C BC 0 191.3375 75 -282 6",
    ]
    assert rows("links")[2:] == [
        "AB A B 100 6/380 191.425-196.1 THz",
        "BC B C 100 6/384 191.375-196.1 THz",
    ]
    assert rows("connections")[::2] == [
        "Id Source Destination Gb/s State Lightpaths km",
        "x A C 400 active lp-1 lp-2 200",
    ]
    assert rows("cuts")[0].startswith("Link Lost Gb/s Hit Gb/s")
    assert rows("cuts")[2] == "AB 400 400 1 0 0 0"
    assert "slots in use" in rows("reoptimize --dry-run")[0]
    assert rows("fail AB")[-1] == "x A C 400 down"


def test_a_fixed_grid(rows, client):
    client.replace_network(with_band(FIXED))

    assert rows("reserve AB H13-H33,H34") == ["Reserved on AB: H13-H33, H34"]
    assert rows("path A B --rate 10GE")[4:] == ["new A B AB 0 C34 193.4 50"]
    assert rows("links")[2] == "AB A B 100 0/54 C34, C35-C61"


def test_modes_with_no_grid(rows, client):
    client.replace_network(with_band({"wavelengths": 12, "modes": MODES[:1]}))

    connected = rows("connect A B --rate 100GE --id x")

    assert connected[0].startswith("Connected x: A to B, 100 Gb/s")
    assert connected[4:] == ["lp-1 (new) 100G A B AB 0 0-2"]


def test_reports_by_rate_and_the_summary(rows, client, tmp_path):
    file = tmp_path / "flex.json"
    file.write_text(json.dumps(with_band(FLEX)))
    client.replace_network(with_band(FLEX))
    traffic = "--load 1 --requests 40 --rates 8,80 --mix 1,1"

    for command in (f"simulate --network {file}", "traffic"):
        header, _, slow, fast = rows(f"{command} {traffic}")[2:6]
        assert [row.split()[0] for row in (header, slow, fast)] == ["Gb/s", "10", "100"]
    swept = rows(f"sweep --network {file} {traffic} --workers 1 --out {tmp_path}/sweep")
    assert swept[0] == "Setting Load TBP 10 Gb/s 100 Gb/s"
    assert {
        "Spectrum 384 slots of 12.5 GHz, 191.3-196.1 THz",
        "Mode 400G 400 Gb/s, 75 GHz wide, up to 150 km",
    } < set(rows(f"network show {file}"))
    assert "Wavelengths 16, of 16 units" in rows("network show nsf")


@pytest.mark.parametrize("notation", [Notation(16), ON_FLEX, ON_FIXED, ON_25_GHZ, ON_L_BAND])
def test_what_is_shown_can_be_read_back(notation):
    random = Random(1)
    for share in (0, 0.1, 0.5, 0.9, 1):
        some = [each for each in range(notation.wavelengths) if random.random() < share]

        assert notation.read_ranges(notation.ranges(some), "it") == some
        assert notation.read_ranges(Notation().ranges(some), "it") == some


@pytest.mark.parametrize(
    ("notation", "text", "cause"),
    [
        (Notation(16), "C34", "has no grid"),
        (Notation(16), "1,,2", "not a wavelength, or a range like 0-3"),
        (Notation(16), "0-999999999", "outside the band, which is 0 to 15"),
        (Notation(16), "5-2", "low to high"),
        (ON_FIXED, "193.41", "not on the grid"),
        (ON_FIXED, "C13", "outside the band, which is H13-C61"),
        (ON_FLEX, "193.4", "give two edges"),
        (ON_FLEX, "C21-C24", "give two edges"),
        (ON_FLEX, "193.402-193.401", "low to high"),
    ],
)
def test_spectrum_that_cannot_be_read(notation, text, cause):
    with pytest.raises(InvalidInput, match=cause):
        notation.read_ranges(text, "it")


def test_every_option_has_help():
    def without_help(command, name):
        yield from (f"{name} {option.name}" for option in command.params if not option.help)
        for inner in command.list_commands(None) if hasattr(command, "list_commands") else ():
            yield from without_help(command.get_command(None, inner), f"{name} {inner}")

    assert list(without_help(get_command(app), "lbag")) == []
