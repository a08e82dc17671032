"""Demands from lists, matrices and other people's formats."""

from collections import Counter
from itertools import islice

import pytest

import lbag
from lbag.engine.parts import splits_of
from lbag_client.traffic import TrafficModel
from tests.support.files import SAMPLES, demands_in, gnpy_workbook

LIST = (SAMPLES / "demands.csv").read_text()
MATRIX = (SAMPLES / "matrix.csv").read_text()
BARE = "0,1.5,20\n3,0,0\n4,5,0"


def sizes(file, *network, **choices):
    demands, _ = demands_in(file, *network, **choices)
    return [(d.source[0] + d.destination[0], d.bandwidth) for d in demands]


@pytest.mark.parametrize(
    "text",
    [
        LIST,
        "Orders for May\n\n" + LIST.replace(",", ";").replace(".", ","),
        LIST.replace("source,destination,gbps", "A end,Z end,Bandwidth (Gb/s)"),
        "from,to,rate\nKöln,Oslo,OC-48\nSão Paulo,Köln,10 Gb/s\nOslo,São Paulo,STM-4",
        "Köln\tOslo\t16\nSão Paulo\tKöln\t64\nOslo\tSão Paulo\t4",
        '[{"source": "Köln", "destination": "Oslo", "rate": "2.5G"},'
        ' {"source": "São Paulo", "destination": "Köln", "bandwidth": 64},'
        ' {"source": "Oslo", "destination": "São Paulo", "mbps": 600}]',
    ],
)
def test_lists(text, saved):
    assert sizes(saved(text)) == [("KO", 16), ("SK", 64), ("OS", 4)]


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        "Busy hour\nfrom/to" + MATRIX.replace(",0", ",-"),
        MATRIX.replace(",", ";").replace(".", ",").replace(";0", ";"),
        MATRIX[1:],
        MATRIX.upper(),
        "Traffic matrix,2024\n" + MATRIX,
        "Köln,São Paulo,Oslo\n" + BARE,
        MATRIX.partition("\n")[2],
        BARE,
        BARE.replace(",", "  "),
        ",0,1,2\n0,0,1.5,20\n1,3,0,0\n2,4,5,0",
        "x,Oslo,Köln,São Paulo\nKöln,20,0,1.5\nSão Paulo,0,3,0\nOslo,0,4,5",
    ],
)
def test_matrices(text, saved):
    assert sorted(sizes(saved(text))) == [("KO", 20), ("KS", 2), ("OK", 4), ("OS", 5), ("SK", 3)]


def test_network_files_that_hold_demands(saved):
    for name in ("line.sndlib.txt", "line.sndlib.xml"):
        assert sizes(SAMPLES / name, SAMPLES / name) == [("KR", 16), ("RO", 64)]
    assert sizes(SAMPLES / "ring.n2p") == sizes(saved(gnpy_workbook())) == [("KO", 64)]
    assert sizes(SAMPLES / "ring.node-link.json") == [("KS", 4), ("KO", 40)]
    assert sizes(SAMPLES / "services.gnpy.json") == [("KO", 64), ("SK", 1)]


def test_what_is_not_honored_is_reported(saved):
    def said(*arguments):
        return "\n".join(demands_in(*arguments)[1])

    services, line = SAMPLES / "services.gnpy.json", SAMPLES / "line.sndlib.txt"
    assert "not honored: disjointness from other demands (2): 'a', 'b'" in said(services)
    assert "not honored: a route to follow or avoid (1): 'b'" in said(services)
    assert "not honored: a route to follow or avoid (1): '0'" in said(saved(gnpy_workbook()))
    assert "not honored: a limit on hops (1): 'D1'" in said(line, line)
    assert "not honored: admissible paths (1): 'D2'" in said(line, line)
    assert "not honored: the column 'sla'" in said(saved("from,to,units,SLA\nKöln,Oslo,1,gold"))


@pytest.mark.parametrize(
    ("amount", "unit", "parts"),
    [
        (16, None, [16]),
        (40, None, [16, 16, 8]),
        (2, "wavelengths", [16, 16]),
        (0.46656, "gbps", [3]),
    ],
)
def test_a_large_demand_is_split(amount, unit, parts, saved):
    [demand], _ = demands_in(saved(f"from,to,amount\nKöln,Oslo,{amount}"), unit=unit)

    assert [
        size for _, size in splits_of(lbag.load_network("nsf"), demand.bandwidth)[0].named("")
    ] == parts
    assert demand.parts == len(parts)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LIST.replace("voice,Oslo", "voice,Olso"), "row 4: there is no node 'Olso'; did you mean"),
        (LIST.replace("voice", "video"), "row 4: row 2 has the id 'video' too"),
        (LIST.replace(",10", ",-10"), "row 3: the bandwidth -10 is negative"),
        (LIST.replace(",10", ",lots"), "row 3: the bandwidth 'lots' is not a number"),
        (LIST.replace(",10", ","), "row 3: it has no bandwidth"),
        (MATRIX.replace("20", "?"), "row 2: the bandwidth '\\?' is not a number"),
        ("0,1,1,1\n1,0,1,1\n1,1,0,1\n1,1,1,0", "row 1: .* each of the 3 nodes, and this is 4 by 4"),
        ("from,to,units\nKöln,Köln,1", "it has no demands; demands from a node to itself"),
    ],
)
def test_what_is_wrong_is_named_with_its_place(text, message, saved):
    with pytest.raises(lbag.InvalidInput, match=rf"file\.dat: {message}"):
        demands_in(saved(text))


def test_a_matrix_takes_its_unit_from_its_title(saved):
    assert ("OS", 33) in sizes(saved("Traffic (Gb/s)\n" + MATRIX))


def test_ids_and_labels_are_never_mixed(saved):
    nodes = "".join(f'node [ id {id} label "{id + 1}" ]' for id in range(3))
    network = saved(f"graph [ {nodes} edge [ source 0 target 1 ] ]", name="network")

    assert sizes(saved("from,to,units\n0,1,5\n1,2,6"), network) == [("12", 5), ("23", 6)]
    assert sizes(saved("from,to,units\n1,2,5\n2,3,6"), network) == [("12", 5), ("23", 6)]


def test_net2plan_demands_in_another_layer_and_between_numbered_nodes(saved):
    nodes = "".join(f'<node id="{n + 5}" name="Node {n}"/>' for n in range(3))
    demand = '<demand ingressNodeId="5" egressNodeId="7" offeredTraffic="2"/>'
    file = saved(f'<network>{nodes}<layer name="WDM"/><layer name="IP">{demand}</layer></network>')

    assert sizes(file) == [("KO", 2)]
    assert "those of layer 'IP'" in "".join(demands_in(file)[1])


def test_unknown_nodes_can_be_skipped(saved):
    assert sizes(saved(LIST.replace("Oslo", "Bergen")), skip_unknown_nodes=True) == [("SK", 64)]


def test_a_traffic_matrix_sets_the_shares_of_pairs():
    model = TrafficModel(10, matrix=[("A", "B", 3), ("A", "C", 0), ("C", "A", 1)])

    pairs = Counter(a.source + a.destination for a in islice(model.arrivals("ABC", 1), 20_000))

    assert pairs.keys() == {"AB", "CA"}
    assert pairs["AB"] / 20_000 == pytest.approx(0.75, abs=0.01)


def test_a_gnpy_service_goes_both_ways_whatever_its_flag_says(saved):
    services = (SAMPLES / "services.gnpy.json").read_text().replace("true", "false")
    wrapped = f'{{"gnpy-api:api": {{"gnpy-path-computation:services": {services}}}}}'

    for content in (services, wrapped, gnpy_workbook()):
        assert {demand.bidirectional for demand in demands_in(saved(content))[0]} == {True}
