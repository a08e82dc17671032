"""Tables of links as people keep them, and the near misses that must not be taken for those."""

from itertools import permutations

import pytest

import lbag
from tests.support.files import links_in, read, short_id, workbook

ROWS = "Oslo,Hamar,130\nHamar,Moss,190\nMoss,Oslo,60\n"
LIST = "From,To,km\n" + ROWS
RING = [("Hamar", "Moss", 190, True), ("Hamar", "Oslo", 130, True), ("Moss", "Oslo", 60, True)]
NUMBERED = [("0", "1", 130, True), ("0", "2", 60, True), ("1", "2", 190, True)]
MATRIX = "km,Oslo,Hamar,Moss\nOslo,0,130,60\nHamar,130,0,190\nMoss,60,190,0\n"


def with_columns(header, *values):
    """The ring, with more cells on each row."""
    return "\n".join([header, *map(",".join, zip(ROWS.split(), values, strict=True))])


def lengths(file, **how):
    return [link.length_km for link in read(file, **how).document.links]


def cells(text):
    rows = [line.split(",") for line in text.splitlines()]
    return [[int(cell) if cell.isdecimal() else cell or None for cell in row] for row in rows]


SAVINGS = {
    "commas": lambda text: text,
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "quoted, with a margin": lambda text: "\n".join(
        ',"' + line.replace(",", '","') + '"' for line in text.splitlines()
    ),
    "a title": lambda text: "Fiber plant, May 2026\n\n" + text,
    "a sheet": lambda text: workbook(Sheet1=cells(text)),
}
SAME_RING = [
    *(
        f"{header}\n{ROWS}"
        for header in (
            "Von,Nach,Länge (km)",
            "Départ,Arrivée,Longueur en km",
            "Od,Do,Długość [km]",
            "Откуда,Куда,Длина (км)",
            "起点,终点,距离(公里)",
            "A-End Site,Z-End Site,Route km",
            "Standort A,Standort B,Faserlänge",
            "src_node_id,dst_node_id,lengthInKm",
            "Here,There,Trasse (km)",
        )
    ),
    with_columns("Site A,Site B,km,Source", "OTDR", "GIS", "OTDR"),
    with_columns("Von,Nach,km,Quelle,Ziel", "GIS,Q1", "GIS,Q2", "OTDR,Q1"),
    with_columns("From,Destination,km,Source", "OTDR", "GIS", "OTDR"),
    with_columns("A,B,km,Start,End", *(f"202{n}-01-01,202{n + 1}-01-01" for n in range(3))),
    with_columns("From,To,Length (km),Length (mi)", "81", "118.1", "37.3"),
    with_columns("From,To,Length,Distance (km)", "130", "190", "60"),
    with_columns("From,To,Cable length,Distance", "100", "150", "50"),
    with_columns("From,To,km,Loss (dB/km),Altitude (m)", "0.2,5", "0.3,6", "0.2,7"),
    with_columns("From,To,Length,Unit", "km", "Kilometers", "km"),
    "Ref,Here,There,Who,km\nr1,Oslo,Hamar,x,130\nr2,Hamar,Moss,y,190\nr3,Moss,Oslo,x,60",
    "From,To,km,m\nOslo,Hamar,130,\nHamar,Moss,,190000\nMoss,Oslo,60,",
    "From,To,Length\n,,[m]\n" + ROWS.replace("0\n", "0000\n"),
    "From,To,Length\nname,name,m\n" + ROWS.replace("0\n", "0000\n"),
    "All lengths in meters\nFrom,To,Length\n" + ROWS.replace("0\n", "0000\n"),
    "From,To,Length\n" + ROWS.replace("0\n", "0000\n") + "\nLengths are in m",
    "Ten Mile Road\nFrom,To,Length\n" + ROWS,
    *(
        LIST + below
        for below in (
            "Summe,,380",
            "Gesamt:,3 Strecken,380",
            ",Total,380",
            ",,380",
            "Итого,,380",
            "Total length,,379",
            "Total,3 links,999",
            "Total,3 links,380\nTotal,,760",
            "TOTAL,all,380",
            "Total,,380\nAverage,,127",
            "\nSource: OTDR survey,2024",
            "* estimated",
            "\nMeasured in May,checked in June,and not since",
            "#Oslo,Moss,70",
            "%Oslo,Moss,70",
            "//Oslo,Moss,70",
        )
    ),
    "From,To,km\nTotal,,380\n" + ROWS,
    LIST.replace("Moss,Oslo", "Subtotal,,320\nThe south\nMoss,Oslo") + "Total,,380",
    "#From,To,km\n" + ROWS,
    "#,From,To,km\n" + "".join(f"#{n},{row}\n" for n, row in enumerate(ROWS.split())),
    MATRIX,
    MATRIX.replace(",0", ",-").replace("km", "From \\ To"),
    ",Oslo,Hamar,Moss\nOslo,,130,60\nHamar,,,190\nMoss",
    ",Oslo,Hamar\nHamar,130\nMoss,60,190",
    "m,Moss,Oslo,Hamar\nOslo,60000,x,130000\nHamar,190000,130000,x\nMoss,x,60000,190000",
    "Oslo,Hamar,Moss\n0,130,60\n130,0,190\n60,190,0",
    "Moss,Hamar,Site,Oslo,Region\n60,130,Oslo,0,east\n190,0,Hamar,130,north\n0,190,Moss,60,south",
    ",Oslo,Hamar,Moss\n-,m,m,m\nOslo,0,130000,60000\nHamar,,0,190000\nMoss,,,0",
    MATRIX.replace("\n", "\n,-,-,-\n", 1),
    MATRIX.partition("\n")[2],
    MATRIX + "Total,190,320,250\n\nMeasured with an OTDR",
    ",Oslo,Hamar,Moss,Sum\nOslo,0,130,60,190\nHamar,130,0,190,320\nMoss,60,190,0,250\n"
    "Sum,190,320,250,760",
]


@pytest.mark.parametrize("text", SAME_RING)
def test_the_same_ring_however_it_is_laid_out_and_saved(text, saved):
    for name, save in SAVINGS.items():
        assert links_in(saved(save(text))) == RING, name


def test_columns_come_in_any_order(saved):
    rows = cells(with_columns("Site A,Site B,km,Source,Target", "GIS,Q1", "OTDR,Q2", "GIS,Q1"))
    for order in permutations(range(5)):
        text = "\n".join(",".join(str(row[index]) for index in order) for row in rows)
        assert links_in(saved(text)) == RING, order


@pytest.mark.parametrize(
    "text",
    [
        "From       To     km\nMo i Rana  Bodo   230\nBodo       Old Town  300",
        "Site A     Site B    Length (km)\n------     ------    -----------\n"
        "Mo i Rana  Bodo              230\nBodo       Old Town          300\n\nAs of last May",
        "      source    target   km\n0  Mo i Rana      Bodo  230\n1       Bodo  Old Town  300",
        "From       To        Note     km\nMo i Rana  Bodo               230\n"
        "Bodo       Old Town  by road  300",
        "Mo i Rana  Bodo      230  # coast\nBodo       Old Town  300",
        "# Our links\n\nSome words, and more words.\n\nFrom | To | km\n:-- | :-- | --:\n"
        "**Mo i Rana** | Bodo | 230\nBodo | Old Town | 300\n**Total** | | 530\n\nThat is all.",
        "```\n+------+----+----+\n| From | To | km |\n+======+====+====+\n"
        "| Mo i Rana | Bodo | 230 |\n+---+---+---+\n| Bodo | Old Town | 300 |\n+---+---+---+\n```",
        " src | dst | km\n-----+-----+----\n"
        " Mo i Rana | Bodo | 230\n Bodo | Old Town | 300\n(2 rows)",
        "┌───┬───┬───┐\n│ From │ To │ km │\n├───┼───┼───┤\n│ Mo i Rana │ Bodo │ 230 │\n"
        "│ Bodo │ Old Town │ 300 │\n└───┴───┴───┘",
        "           Mo i Rana  Bodo  Old Town\nMo i Rana              230\n"
        "Bodo             230            300\nOld Town               300",
        '// links\n"Mo i Rana" Bodo 230 // coast\nBodo "Old Town" 300 % inland',
        "Mo i Rana,Bodo,230 # coast, old\nBodo,Old Town,300",
        "Links, 2026\nMo i Rana;Bodo;230,0\nBodo;Old Town;300,0",
        '[{"Site A": "Mo i Rana", "Site B": "Bodo", "km": 230, "source": "GIS"},'
        ' {"Site A": "Bodo", "Site B": "Old Town", "km": 300, "source": "OTDR"}]',
    ],
)
def test_tables_in_plain_text(text, saved):
    assert links_in(saved(text)) == [
        ("Bodo", "Mo i Rana", 230, True),
        ("Bodo", "Old Town", 300, True),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "0 130 60\n130 0 190\n60 190 0",
        "3\n0 130 60\n0 0 190\n0 0 0",
        "0\n130 0\n60 190 0",
        ",130,60\n130,,190\n60,190,",
        ",0,1,2\n0,0,130,60\n1,130,0,190\n2,60,190,0",
        "0.000e+00 1.3e+02 6e+01\n1.3e+02 0.000e+00 1.9e+02\n6e+01 1.9e+02 0.000e+00",
        "3 6\n0 1 130\n1 2 190\n2 0 60",
        "3 4\n0 1 130\n1 2 190\n2 0 60",
        "3\n3\n0  1   130\n1 2  190\n2 0 60",
        "u,v,km\n0.0,1,130\n1.0,2,190\n2.0,0,60",
    ],
)
def test_numbered_nodes(text, saved):
    assert links_in(saved(text)) == NUMBERED


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        (LIST + "Total,Oslo,25", ("Oslo", "Total")),
        (LIST + "Total,Oslo,25\nTotal,Moss,405", ("Moss", "Total")),
        (LIST + "Total Refinery,Oslo,25", ("Oslo", "Total Refinery")),
        ("From,To,km\nTotal,Oslo,380\n" + ROWS, ("Oslo", "Total")),
        (LIST + "Salt Lake City,Oslo", ("Oslo", "Salt Lake City")),
        (LIST + "\nBergen,Voss", ("Bergen", "Voss")),
        (LIST + "Oslo,#5,1\n#5,Moss,2", ("#5", "Moss")),
        (",Oslo,Moss,Total\nOslo,0,60,25\nMoss,60,0,0\nTotal,25,0,0", ("Oslo", "Total")),
        ("Site A,Site B,40\nSite C,Site D,5", ("Site A", "Site B")),
        ("Node1,Node2\nNode2,Node3", ("Node1", "Node2")),
        ("Start,End,4\nEnd,Oslo,5", ("End", "Start")),
        ("source,target\nsource,a\na,target", ("a", "source")),
        ("From,To,km\n1.0,1.1,5\n1.1,2.0,6", ("1.0", "1.1")),
        ('from,to\n"(0, 0)","(0, 1)"\n"(0, 1)","(1, 1)"', ("(0, 0)", "(0, 1)")),
        ("Mean,Count,5\nCount,Sum,6\nSum,Mean,7", ("Mean", "Sum")),
        ("n1 n2 w\n1 2 3\n2 3 1\n3 1 2", ("1", "2")),
        ("1 2\n2 3 100\n3 1 50", ("1", "2")),
        ("0 1 2\n1 2 5\n2 0 7", ("0", "1")),
        ("Paris, FR;Lyon, FR\nLyon, FR;Nice, FR", ("Lyon, FR", "Paris, FR")),
        (
            "From          To           km\nPortland, OR  Seattle, WA  280",
            ("Portland, OR", "Seattle, WA"),
        ),
    ],
)
def test_a_real_link_is_kept_whatever_it_resembles(text, ends, saved):
    assert ends in [link[:2] for link in links_in(saved(text))]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a;b;km;dB\nA;B;46,125;0.22\nB;C;38,25;0.21", [46.125, 38.25]),
        ("a;b;km;dB\nA;B;46,125;0,22\nB;C;38,250;0,21", [46.125, 38.25]),
        ("a;b;km;dB\nA;B;1.200;0,22\nB;C;850;0,21", [1200, 850]),
        ('a,b,km,dB\nA,B,"1,200",0.22\nB,C,850,0.21', [1200, 850]),
        ("a;b;km\nA;B;1,200 km\nB;C;0,5 km", [1.2, 0.5]),
        ("a,b,Length (ft)\nA,B,10000\nB,C,n/a", [3.048, None]),
    ],
)
def test_each_column_has_its_own_decimal_mark_and_unit(text, expected, saved):
    assert lengths(saved(text)) == expected


@pytest.mark.parametrize(
    ("content", "message", "how", "expected"),
    [
        ("a;b;km;dB\nA;B;12.480;0,22", "--decimal", {"decimal": "point"}, [12.48]),
        ('a,b,km,dB\nA,B,"12,480",0.22', "--decimal", {"decimal": "comma"}, [12.48]),
        (
            "a,b,Span length,Route length\nA,B,4,5",
            "'Span length' or 'Route length'; .*--length-field",
            {"length_field": "route length"},
            [5],
        ),
        ("a,b,Length (rods)\nA,B,4", "'rods'.*--length-unit", {"length_unit": "m"}, [0.004]),
        (
            "From,To,Source,Target,Length (m)\nA,B,X,Y,4\nB,C,Y,X,5",
            "'From' and 'To' or 'Source' and 'Target'.*--columns",
            {"columns": ["source", "target", "x", "y", "length"]},
            [0.004, 0.005],
        ),
        (
            "Ref,Hub,Spoke,km\nr1,A,B,4\nr2,A,C,5",
            "the ends may be .*--columns",
            {"columns": ["id", "source", "target", "km"]},
            [4, 5],
        ),
        ("0 1 2\n3 0 4\n5 6 0", "a matrix or a list", {"columns": ["u", "v", "km"]}, [2, 4, 0]),
        (
            "0 1 2\n3 0 4\n5 6 0",
            "--columns source,target for a matrix",
            {"columns": ["source", "target"]},
            [1, 2, 3, 4, 5, 6],
        ),
        ("A B 1\nB A 1\nB C 2\nC B 2\nC A 3", "C to A.*--directed", {"directed": True}, [1, 2, 3]),
        (
            workbook(Old=cells(LIST), New=cells("a,b,km\nA,B,4")),
            "'Old' or 'New'; .*--sheet",
            {"layer": "New"},
            [4],
        ),
    ],
    ids=short_id,
)
def test_two_readings_name_the_option_that_decides(content, message, how, expected, saved):
    with pytest.raises(lbag.InvalidInput, match=message):
        read(saved(content))

    assert lengths(saved(content), **how) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LIST + "Total,Oslo,380", "row 5: .* a row of totals or one of the links"),
        (LIST + "#Bergen,Oslo,380", "row 5: '#Bergen' may be a comment or a node"),
        (LIST + "#N/A,Oslo,5", "row 5: it has no source"),
        (MATRIX.replace("\nMoss", "\nMos"), "only a row or only a column for 'Moss', 'Mos'"),
        ("A end,km,Built\nOslo,5,2020-03-14\nMoss,6,2021-11-02", "no column is the"),
        (LIST + "Moss", "row 5: it has no target"),
        (LIST + "Bergen,,12", "row 5: it has no target"),
        (LIST + ",,12", "row 5: it has no source"),
        ("Nach,Status,km\nHamar,ok,130\nMoss,ok,190", "no column is the source"),
        ("Site,km\nHamar,130\nMoss,190", "no column is the source"),
        ("Hamar,130\nMoss,190", "no header says which"),
        ("Site A Site B Length (km)\nMo i Rana Bodo 230\nBodo Old Town 300", "space"),
        ("Mo i Rana Bodo 230\nBodo Narvik 300", "space"),
        ("0 1 2 3\n1 0 5 6\n2 5 0 7\n3 6 7 0", "may be names or amounts"),
    ],
)
def test_what_no_option_can_mend_is_named(text, message, saved):
    with pytest.raises(lbag.InvalidInput, match=message):
        read(saved(text))


def test_a_matrix_names_its_rows_first(saved):
    for corner, link in (("From\\To", ("A", "B")), ("To\\From", ("B", "A"))):
        text = f"{corner},A,B,C\nA,0,5,7\nB,0,0,0\nC,7,0,0"
        assert (*link, 5, False) in links_in(saved(text))


def test_a_matrix_of_ones_gives_no_lengths(saved):
    assert lengths(saved(",A,B,C\nA,0,1,1\nB,1,0,0\nC,1,0,0")) == [None, None]


def test_a_workbook_of_sites_and_spans(saved):
    sites = "Site,Latitude,Longitude,Transponders\nOslo,60,11,8\nHamar,61,11,4\nMoss,59,11,2\nSki"
    spans = "Span ID,A end,Z end,Length (km),Duct\nS1,Oslo,Hamar,130,D1\nS2,Hamar,Moss,190,D1;D2"
    traffic = "Source,Destination,Gbps\nOslo,Moss,100"
    book = workbook(
        Traffic=cells(traffic), Sites=cells(sites), Spans=cells(spans + "\nS3,Moss,Oslo,60,-")
    )
    network = read(saved(book)).document

    assert [(node.id, node.latitude, node.transmitters) for node in network.nodes] == [
        ("Oslo", 60, 8),
        ("Hamar", 61, 4),
        ("Moss", 59, 2),
        ("Ski", None, 24),
    ]
    assert [(link.id, link.srlgs) for link in network.links] == [
        ("S1", ["D1"]),
        ("S2", ["D1", "D2"]),
        ("S3", []),
    ]


def test_a_header_of_two_rows_with_merged_cells(saved):
    rows = cells(
        "Our spans\nFrom,To,Length\n,,m\nOslo,Hamar,130000\n,Moss,60000\nHamar,Moss,190000"
    )
    book = workbook(merged=["A1:C1", "A2:A3", "B2:B3", "A4:A5"], Links=rows)

    assert links_in(saved(book)) == RING


def test_defaults_take_one_line_and_each_thing_dropped_another(saved):
    assert len(read(saved(LIST)).notes) == 1
    assert read(saved(with_columns("From,To,km,Owner", *"xyz") + "\nTotal,,380")).notes[1:] == [
        "rows skipped as totals (1): 'Total 380'",
        "columns not read (1): 'Owner'",
    ]
