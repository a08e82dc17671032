"""Networks from other people's formats."""

import json
import logging
from random import Random

import networkx
import pytest

import lbag
from lbag.formats.networks import writers
from lbag.network.summary import summarize
from tests.support.files import (
    RING,
    RINGS,
    SAMPLES,
    gnpy_workbook,
    links_in,
    read,
    short_id,
    workbook,
)
from tests.support.networks import document, random_network

CSV = (SAMPLES / "ring.csv").read_text()


def notes_of(file, **how):
    return "\n".join(read(file, **how).notes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("sample", RINGS, ids=lambda path: path.name)
def test_every_format_gives_the_same_links_however_it_is_saved(sample, encoding, saved):
    file = saved("\r\n" + sample.read_text().replace("\n", "\r\n"), encoding)

    assert links_in(file) == RING
    assert [node.id for node in read(file).document.nodes] == ["Köln", "São Paulo", "Oslo"]


def test_a_gnpy_workbook_joins_its_spans(saved):
    file = saved(gnpy_workbook())

    assert links_in(file) == RING
    assert [link.srlgs for link in read(file).document.links if link.srlgs] == [["duct"]]
    assert "given GNPy's 80 km (1): 'Oslo to hut'" in notes_of(file)


def test_a_plain_workbook_with_a_sheet_of_nodes(saved):
    rows = [[None, *line.split(",")] for line in CSV.splitlines()]
    sites = [["Site", "Lat", "Lon"], ["Köln", 50.94, 6.96], ["São Paulo"], ["Oslo"], ["Spare"]]
    file = saved(workbook(Notes=[["hello"]], Sites=sites, Fibers=[["Our fibers"], [], *rows]))

    assert links_in(file) == RING
    assert read(file).document.nodes[0].latitude == 50.94
    assert "in 2 parts" in notes_of(file)


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", "\t"),
        CSV.replace(",", " | "),
        "sep=;\n" + CSV.replace(",", ";"),
        "Our network, 2026,,\n,,\n" + CSV.replace("\n", " \n\n").replace(",", " , "),
        CSV.replace("source,target,length_km", "FROM,To,Distance [km]"),
        CSV.replace("source,target,length_km", "Alpha,Omega,Fiber km"),
        "# " + CSV,
        "Site A,Site B,km,From,To\n" + CSV.partition("\n")[2].replace("\n", ",2020,2030\n"),
        CSV.partition("\n")[2],
        CSV.replace("9800.5", '"9,800.5"').replace("10600", '"10,600"'),
        CSV.replace(",", ";").replace("9800.5", "9.800,5").replace("10600", "10 600"),
        CSV.replace("Köln", "Ko\u0308ln", 1).replace("São Paulo", "São\u00a0Paulo", 1),
        "\n".join(",".join(line.split(",")[::-1]) for line in CSV.splitlines()),
        CSV.replace("_km", " (m)").replace("00\n", "00000\n").replace("9800.5", "9800500"),
    ],
)
def test_a_list_as_people_save_it(text, saved):
    assert links_in(saved(text)) == RING


@pytest.mark.parametrize(
    ("content", "message", "how", "length"),
    [
        ('a,b,km\nA,B,"1,133"', "row 2: .*'1,133'.*--decimal", {"decimal": "point"}, 1133),
        ("a;b;km\nA;B;1.133", "row 2: .*'1.133'.*--decimal", {"decimal": "point"}, 1.133),
        ("a,b,length\nA,B,80000", "row 2: .*'80000'.*--length-unit m", {"length_unit": "m"}, 80),
        ("1 A B 5", "row 1: .*--columns", {"columns": ["id", "source", "target", "km"]}, 5),
        (
            'graph [\nnode [ id "A" ]\nedge [ source "A" target "B" km 3 ] ]',
            "line 3: 'B' is not among the nodes; --add-missing-nodes",
            {"add_missing_nodes": True},
            3,
        ),
        ("a,b,km\nA,\u0165,2".encode("cp1250"), "line 2: .*--encoding", {"encoding": "cp1250"}, 2),
        (
            '<network><node id="1"/><node id="2"/><layer name="x"/><layer name="y">'
            '<link originNodeId="1" destinationNodeId="2" lengthInKm="4"/></layer></network>',
            "line 1: .*--layer: it has 'x', 'y'",
            {"layer": "y"},
            4,
        ),
    ],
)
def test_what_is_unclear_names_the_option_that_settles_it(content, message, how, length, saved):
    with pytest.raises(lbag.InvalidInput, match=rf"file\.dat: {message}"):
        read(saved(content))

    assert read(saved(content), **how).document.links[0].length_km == length


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV.replace("1200", "far"), "row 4: the length 'far' is not a number"),
        (CSV.replace("1200", "-5"), "row 4: the length '-5' is negative"),
        (CSV.replace("9800.5", "9800,5"), "row 2: '5' is past the last of 3 columns"),
        (CSV.replace("Oslo,1300", ",1300"), "row 5: it has no target"),
        (CSV.replace("Köln,Oslo,1200", 'Köln,"Oslo,1200'), "row 4: .*a quote is never closed"),
        (CSV.encode() + b"\xe9,x,1", "line 6: it is not utf-8"),
        (",A,B,C\nA,0,5,0\nB,5,0,-2\nC,0,2,0", "row 3: the length '-2' is negative"),
        ("from,to,fibers\nA,B,1\nB,C,0", "row 3: fibers: .*, and is '0'"),
        ('{"links": [{"u": 1, "v": 2}], "links": []}', "'links' comes twice"),
        ("links: [{u: 1, v: 2}]\nlinks: []", "'links' comes twice"),
        (workbook(Nodes=[["name"], ["A"]], Links=[["from", "to"], ["A", "B"]]), "'B' is not among"),
        ("graph [ node [ id 1 ] ]", "1 nodes and no links"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "line 3: the node '1' is declared twice"),
        ('{"hello": 1}', "no known network format: at the top it has 'hello'"),
        (gnpy_workbook(["Oslo", "Bergen"]), "sheet 'Links', row 9: 'Bergen' is not among the"),
    ],
    ids=short_id,
)
def test_what_is_wrong_is_named_with_its_place(content, message, saved):
    with pytest.raises(lbag.InvalidInput, match=rf"file\.dat: .*{message}"):
        read(saved(content))


@pytest.mark.parametrize(
    ("rows", "how", "links", "said"),
    [
        ("A B 1\nB A 1", {}, [("A", "B", 1, True)], "each also appears reversed"),
        ("A B 1\nB A 1", {"directed": False}, [("A", "B", 1, True)] * 2, "as asked"),
        ("A B 1\nB A 2", {}, [("A", "B", 1, False), ("B", "A", 2, False)], "one-way links (2)"),
        ("A B 1", {"directed": True}, [("A", "B", 1, False)], "one direction"),
        (
            "A B 1\nB A 1\nB C 1",
            {},
            [("A", "B", 1, True), ("A", "B", 1, True), ("B", "C", 1, True)],
            "1 links also appear reversed",
        ),
    ],
)
def test_directions(rows, how, links, said, saved):
    assert links_in(saved(rows), **how) == links
    assert said in notes_of(saved(rows), **how)


@pytest.mark.parametrize(
    "content",
    [
        "A,B,4 km\nB,C,2.5 km",
        "A B 4,0\nB C 2,5",
        "3 2\nA B 4\nB C 2.5",
        "# length_m source target\n4000 A B\n2500 B C",
        "one,other,length_m\nA,B,4000\nB,C,2500",
        "A B {'length': 4, 'weight': 1}\nB C {'length': 2.5, 'weight': 1}",
        workbook(
            Sites=[["City"], ["A"], ["B"], ["C"]],
            Fibers=[["Node A", "Node Z", "km"], [*"AB4"], [*"BC", 2.5]],
        ),
    ],
    ids=short_id,
)
def test_first_rows_and_delimiters_are_not_mistaken(content, saved):
    assert links_in(saved(content)) == [("A", "B", 4, True), ("B", "C", 2.5, True)]


def test_what_networkx_writes_of_lists_and_tuples(saved):
    graph = networkx.grid_2d_graph(2, 2)
    assert len(links_in(saved(json.dumps(networkx.node_link_data(graph, edges="edges"))))) == 4

    graph = networkx.Graph([("A", "B", {"srlgs": ["duct"]})])
    [link] = read(saved("\n".join(networkx.generate_gml(graph)))).document.links
    assert link.srlgs == ["duct"]


def test_a_short_first_row_is_a_link_and_no_title(saved):
    assert len(links_in(saved("Paris,Lyon\nLyon,Nice,100\nNice,Pau,200"))) == 3


def test_names_that_repeat_or_are_missing_are_mended_and_reported(saved):
    labels = ["Rome", "Rome", "Rome (1)", "None", "..", "x" * 300]
    nodes = "".join(f'node [ id {id} label "{label}" ]' for id, label in enumerate(labels))
    loaded = read(saved(f"graph [ {nodes} edge [ source 0 target 1 ] edge [ source 2 target 2 ] ]"))

    ids = [node.id for node in loaded.document.nodes]
    assert ids == ["Rome (0)", "Rome (1, 2)", "Rome (1)", "3", "4", "x" * 200]
    for word in ("names repeat (2)", "no name", "to fit", "to itself", "5 parts", "unknown length"):
        assert word in "".join(loaded.notes)


def test_pixels_give_no_kilometers():
    pixels = SAMPLES / "line.sndlib.xml"

    assert summarize(read(pixels).document).total_km is None
    assert "dropped as pixels" in notes_of(pixels)
    assert read(pixels, coordinates="degrees").document.nodes[0].latitude == 20.5
    assert read(SAMPLES / "line.sndlib.txt").document.nodes[0].latitude == 50.94


@pytest.mark.parametrize(("name", "group"), [("ring.n2p", "srg-7"), ("ring.openroadm.json", "7")])
def test_risk_groups_are_kept(name, group):
    assert [link.srlgs for link in read(SAMPLES / name).document.links] == [[group], [], [], []]


def test_every_default_is_logged_and_none_that_was_given(caplog):
    with caplog.at_level(logging.WARNING):
        network = lbag.load_network(SAMPLES / "ring.csv", equipment=lbag.Equipment(wavelengths=40))

    assert (network.wavelengths, network.capacity, network.nodes[0].receivers) == (40, 16, 24)
    assert "--wavelengths" not in caplog.text
    for option in ("capacity", "transceivers", "fibers", "unit-gbps", "conversion"):
        assert f"(--{option})" in caplog.text


def test_yaml_keeps_names_as_text(saved):
    text = "wavelengths: 4\nnodes: [{id: NO}, {id: 007}]\nlinks: [{source: NO, target: 007}]"

    assert links_in(saved(text)) == [("007", "NO", None, True)]


@pytest.mark.parametrize("write", [writers.as_json, writers.as_graphml, writers.as_node_link])
def test_what_is_written_reads_back_the_same(write, saved):
    fields = document(
        [(("<São>", "R&D"), {"srlgs": ["a,b", "7"]})], nodes={"R&D": {"receivers": 0}}
    )
    named = lbag.NetworkDocument.model_validate(fields | {"grid": {}, "unit_gbps": 1.25})
    for network in (named, *(random_network(Random(seed)) for seed in range(30))):
        assert read(saved(write(network))).document == network


def test_networkx_and_we_read_each_others_files(tmp_path):
    nsf = lbag.load_network("nsf")
    graph = networkx.parse_graphml(writers.as_graphml(nsf))
    same = networkx.node_link_graph(json.loads(writers.as_node_link(nsf)), edges="edges")
    assert graph.size("length_km") == same.size("length_km") == summarize(nsf).total_km

    theirs = networkx.les_miserables_graph()
    for write in (networkx.write_gml, networkx.write_graphml, networkx.write_edgelist):
        write(theirs, tmp_path / "theirs")
        summary = summarize(read(tmp_path / "theirs", length_field="weight").document)
        assert (summary.nodes, summary.links, summary.total_km) == (77, 254, theirs.size("weight"))


@pytest.mark.parametrize(
    ("content", "lengths"),
    [
        ("A B 50.1\nB A 50.3", [50.3]),
        ("A B 50\nA B 52\nB A 52.1\nB A 50.1", [50.1, 52.1]),
        ("A B 80\nA B 50\nB A 50.2\nB A 80", [50.2, 80]),
        (",A,B,C\nA,0,50.1,9\nB,50.3,0,0\nC,9,0,0", [50.3, 9]),
        (
            workbook(
                Nodes=[["City", "Type"], ["A", "ROADM"], ["B", "ROADM"]],
                Links=[["Node A", "Node Z", "Distance (km)", "Distance (km)"], [*"AB", 50, 60]],
            ),
            [60],
        ),
    ],
    ids=short_id,
)
def test_opposite_directions_are_one_fiber_pair_of_the_longer_length(content, lengths, saved):
    assert [link[2:] for link in links_in(saved(content))] == [(km, True) for km in lengths]
    assert "given the longer" in notes_of(saved(content))


@pytest.mark.parametrize("envelope", ['{"data": %s}', '{"a:output": {"id": 1, "result": %s}}'])
@pytest.mark.parametrize("sample", ["ring.openroadm.json", "ring.gnpy.json"])
def test_a_topology_in_an_envelope(sample, envelope, saved):
    assert links_in(saved(envelope % (SAMPLES / sample).read_text())) == RING


def test_the_risk_groups_of_rfc_8795_are_kept(saved):
    as_json = SAMPLES.parent / "cases" / "c51.json"
    as_xml = saved(
        "<rpc-reply><data><networks><network><network-id>n</network-id>"
        "<node><node-id>A</node-id></node><node><node-id>B</node-id></node>"
        "<link><source><source-node>A</source-node></source>"
        "<destination><dest-node>B</dest-node></destination><te><te-link-attributes>"
        "<te-srlgs><value>7</value><value>8</value></te-srlgs></te-link-attributes></te></link>"
        "</network></networks></data></rpc-reply>"
    )

    assert [link.srlgs for link in read(as_json).document.links] == [["7"]]
    assert [link.srlgs for link in read(as_xml).document.links] == [["7", "8"]]
    assert "has down, read as up (2): 'ab', 'ba'" in notes_of(as_json)
