"""Tables of demands and of arrivals, as people keep them."""

import pytest

import lbag
from lbag.formats.demands.traces import read_trace
from tests.support.files import demands_in, short_id, workbook

NETWORK = '{"wavelengths": 1, "capacity": 1000, "unit_gbps": 1, "links": [], "nodes": [%s]}' % (  # noqa: UP031
    ", ".join(f'{{"id": "{name}"}}' for name in ("Oslo", "Moss", "Total"))
)
WANTED = [("Moss", "Oslo", 400), ("Oslo", "Moss", 200)]


@pytest.fixture
def demands(saved):
    def read(content, **how):
        found, _ = demands_in(saved(content), saved(NETWORK, name="network"), lbag.Reading(**how))
        return sorted((demand.source, demand.destination, demand.bandwidth) for demand in found)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "Demand,From,To,Capacity\n1,Oslo,Moss,200G\n2,Moss,Oslo,400G",
        "Demand,From,To,Bit rate\n17,Oslo,Moss,200\n4,Moss,Oslo,400",
        "Demand,From,To,Speed\nD1,Oslo,Moss,200\nD2,Moss,Oslo,400",
        "From,To,Rate,Traffic (Gbps)\nOslo,Moss,9.99,200\nMoss,Oslo,19.99,400",
        "Von;Nach;Bandbreite;Einheit\nOslo;Moss;0,2;Tbit/s\nMoss;Oslo;400 000;Mbit/s",
        "From,To,Bandwidth,Units\nOslo,Moss,200000,Mbps\nMoss,Oslo,400,Gbps",
        "From,To,Rate\nOslo,Moss,2 \u00d7 100GE\nMoss,Oslo,4xOTU4",
        "From;To;Rate\nOslo;Moss;0,2T\nMoss;Oslo;100G x 4",
        "From,To,Peak (Mb/s)\nOslo,Moss,200000\nMoss,Oslo,400000\nSumme,,600000",
        "Traffic in Tb/s\nFrom,To,Traffic\nOslo,Moss,0.2\nMoss,Oslo,0.4",
        "From,To,Bandwidth,Unit\nOslo,Moss,200,Sales\nMoss,Oslo,400,Research",
        "Traffic matrix terabits\n,Oslo,Moss\nOslo,0,0.2\nMoss,0.4,0",
        "Moss,Oslo,\n200,0,Oslo\n0,400,Moss",
        "Ref,Here,There,Gbps\nx,Oslo,Moss,200\ny,Moss,Oslo,400",
        "Site A,Site B,Source,Gbps\nOslo,Moss,CRM,200\nMoss,Oslo,CRM,400",
        "From\\To,Oslo,Moss\nOslo,0,200\nMoss,400,0",
        "To\\From,Oslo,Moss\nOslo,0,400\nMoss,200,0",
        "Nach / Von (Tbit/s);Oslo;Moss\nOslo;;0,4\nMoss;0,2;",
        "To \u2192 From \u2193,Oslo,Moss\nOslo,0,200\nMoss,400,0",
        ",Source\nDestination,Oslo,Moss\nOslo,0,400\nMoss,200,0",
        "Row Labels,Oslo,Moss,Grand Total\nOslo,,200,200\nMoss,400,,400\nGrand Total,400,200,600",
        "| Gb/s | Oslo | Moss |\n|-|-|-|\n| Oslo | - | 200 |\n| Moss | 400 | - |",
        workbook(
            Spans=[["From", "To", "km", "Capacity"], ["Oslo", "Moss", 60, 9600]],
            Plan=[["From", "To", "Gbps"], ["Oslo", "Moss", 200], ["Moss", "Oslo", 400]],
        ),
    ],
    ids=short_id,
)
def test_the_same_demands_however_they_are_laid_out(content, demands):
    assert demands(content) == WANTED


def test_a_node_called_total_keeps_its_demands(demands):
    wanted = [("Moss", "Oslo", 2), ("Oslo", "Moss", 1), ("Total", "Oslo", 3)]

    assert demands("From,To,Gbps\nOslo,Moss,1\nMoss,Oslo,2\nTotal,Oslo,3") == wanted
    assert demands(",Oslo,Moss,Total\nOslo,0,1,0\nMoss,2,0,0\nTotal,3,0,0") == wanted


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("To,Oslo,Moss\nOslo,0,400\nMoss,200,0", "destination,source"),
        ("From,To,Now (Gbps),Later (Gbps)\nOslo,Moss,1,200\nMoss,Oslo,2,400", "from,to,now,gbps"),
    ],
)
def test_two_readings_name_the_option_that_decides(text, columns, demands):
    with pytest.raises(lbag.InvalidInput, match=r" or .*--demand-columns"):
        demands(text)

    assert demands(text, columns=columns.split(",")) == WANTED


def test_a_trace_reads_numbers_as_other_tables_do(saved):
    def holding_times(*times, **how):
        rows = [f',0,Seattle,Boulder,1,"{time}"' for time in times]
        file = saved("\n".join([",Time,From,To,Bandwidth,Duration", "# Monday", *rows]))
        arrivals = read_trace(file, lbag.load_network("nsf"), lbag.Reading(**how))
        return [arrival.holding_time for arrival in arrivals]

    assert holding_times("1,500", "3.25") == [1500, 3.25]
    assert holding_times("1,500", "3,25") == [1.5, 3.25]
    assert holding_times("1,500", decimal="point") == [1500]
    with pytest.raises(lbag.InvalidInput, match=r"line 3, holding_time: '1,500'.*--decimal"):
        holding_times("1,500")
