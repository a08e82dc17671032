"""Other people's files: a corpus that LBAG_CORPUS points to, and all of TopoHub."""

import json
import os
from importlib.resources import files
from pathlib import Path

import pytest

import lbag
from tests.support.files import demands_in, read
from tests.support.tools import lacking

CORPUS = Path(os.environ.get("LBAG_CORPUS", "no corpus"))
MANIFEST = CORPUS / "manifest.json"
ENTRIES = json.loads(MANIFEST.read_text()) if MANIFEST.exists() else [None]
NETWORK_OF = {
    "demands/meshTopologyExampleV2_services.json": CORPUS / "gnpy-json/meshTopologyExampleV2.json",
    "demands/deeprmsa_nsfnet_traffic_matrix.csv": "nsf",
}


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry and entry["file"])
def test_a_corpus_file_yields_the_manifests_counts(entry):
    if entry is None:
        lacking("LBAG_CORPUS names no folder with a manifest.json")
    file = CORPUS / entry["file"]
    if entry["nodes"] == 0:
        with pytest.raises(lbag.InvalidInput, match="no nodes and no links"):
            read(file)
    elif entry["nodes"]:
        network = read(file).document
        fibers = [link for link in network.links for _ in range(1 + link.bidirectional)]
        assert (len(network.nodes), len(fibers)) == (entry["nodes"], entry["directed_fibers"])
        if entry["total_km"]:
            assert sum(f.length_km for f in fibers) == pytest.approx(entry["total_km"], abs=0.01)
    if entry["demands"]:
        assert len(demands_in(file, NETWORK_OF.get(entry["file"], file))[0]) == entry["demands"]


@pytest.mark.slow
def test_every_topohub_network_loads_and_answers_a_request():
    data = Path(str(files("topohub") / "data"))
    paths = sorted(data.rglob("*.json"))
    assert len(paths) > 700
    for path in paths:
        network = read(f"topohub:{path.relative_to(data).with_suffix('').as_posix()}").document
        assert len(network.nodes) == len(json.loads(path.read_bytes())["nodes"])
        link = network.links[0]
        assert lbag.Engine(network).connect(lbag.Request(link.source, link.target, 1)).path


@pytest.mark.parametrize("key", ["sndlib/nowhere", "../data/sndlib/polska", ""])
def test_an_unknown_topohub_name(key):
    with pytest.raises(lbag.InvalidInput, match="TopoHub has no such network"):
        read(f"topohub:{key}")
