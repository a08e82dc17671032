"""Network documents as people save them."""

import json

import pytest

import lbag
from tests.support.networks import document

TEXT = json.dumps(document([(("São Paulo", "Kraków"), {})]), indent=2, ensure_ascii=False)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_usual_encoding_gives_the_same_network(tmp_path, encoding):
    file = tmp_path / "network.json"
    file.write_text(TEXT, encoding, newline="\r\n")

    assert lbag.load_network(file) == lbag.NetworkDocument.model_validate_json(TEXT)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT.replace('"capacity": 4', '"capacity": "4"').encode(), "capacity: input should be"),
        (TEXT.replace('"capacity": 4,', '"capacity": 4').encode(), "line 4"),
        (TEXT.replace('"capacity"', '"capasity"').encode(), "capasity: unknown field"),
        (b"", "it is empty"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, content, message):
    file = tmp_path / "network.json"
    file.write_bytes(content)

    with pytest.raises(lbag.InvalidInput, match=rf"network\.json: .*{message}"):
        lbag.load_network(file)


@pytest.mark.parametrize(
    ("name", "sizes"), [("nsf", (14, 21, 16, 24)), ("europe22", (22, 45, 24, 36))]
)
def test_the_built_in_networks_have_the_papers_sizes(name, sizes):
    network = lbag.load_network(name)

    assert (
        len(network.nodes),
        len(network.links),
        network.wavelengths,
        network.nodes[0].receivers,
    ) == sizes
