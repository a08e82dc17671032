"""Small files as people in the field write them, each with the links or demands that it means."""

import pytest

import lbag
from lbag.formats.demands.loading import read_demands
from lbag.formats.networks.loading import read_network
from lbag.formats.reading import DemandReading
from tests.support.files import workbook

RING = {("Gent", "Namur", 120), ("Namur", "Spa", 75.5), ("Gent", "Spa", 190)}


def ring(header, row, lengths=("120", "75.5", "190"), end=""):
    ends = ("Gent", "Namur"), ("Namur", "Spa"), ("Spa", "Gent")
    rows = [row.format(a=a, z=z, km=lengths[n], n=n + 1) for n, (a, z) in enumerate(ends)]
    return "\n".join([header, *rows, end])


COMMAS, METERS = ("120", "75,5", "190"), ("120000", "75500", "190000")
RINGS = {
    "dutch, with a total": ring("Van;Naar;Lengte [km]", "{a};{z};{km}", COMMAS, "Totaal;;385,5"),
    "italian, length first": ring("Lunghezza (m)|Da|A", "{km}|{a}|{z}", METERS),
    "finnish": ring("Pituus, km\tMihin\tMistä", "{km}\t{z}\t{a}", COMMAS),
    "unknown language": ring("Awal,Akhir,Jarak (km)", "{a},{z},{km}"),
    "loss beside length": ring("A-End,B-End,Span loss (dB),Span length (km)", "{a},{z},2{n},{km}"),
    "cost per km": ring("From,To,Cost per km,Length", "{a},{z},1{n},{km}"),
    "dispersion": ring("From,To,PMD (ps/sqrt km),Length", "{a},{z},0.{n},{km}"),
    "dates of a lease": ring("Start,End,PoP A,PoP Z,km", "2021-0{n}-01,2031-0{n}-01,{a},{z},{km}"),
    "ports": ring("From port,To port,From site,To site,km", "1/{n},2/{n},{a},{z},{km}"),
    "kilometer posts": ring("From km,To km,Site A,Site B,Length", "{n},9{n},{a},{z},{km}"),
    "count of fibers": ring("From,To,Fiber count,Route km", "{a},{z},96,{km}"),
    "total in column two": ring("No,From,To,km", "{n},{a},{z},{km}", end=",,TOTAL:,385.5"),
    "average and maximum": ring("From,To,km", "{a},{z},{km}", end="Average,,128.5\nMax,,190"),
    "excel's sep line": ring("sep=;\nDe;Vers;Longueur (km)", "{a};{z};{km}", COMMAS),
    "psql": ring(" src | dst | km\n-----+-----+----", " {a} | {z} | {km}", end="(3 rows)"),
    "bold markdown": ring("| **From** | **To** | **km** |\n|:--|:--|--:|", "| {a} | {z} | {km} |"),
    "meters in a title": ring("Spans (all lengths in metres)\n\nA,Z,Len", "{a},{z},{km}", METERS),
    "two-row header": ring("Site,Site,Length\nA,B,(m)", "{a},{z},{km}", METERS),
    "mixed units": ring("From,To,Length", "{a},{z},{km}", ("120km", "75 500 m", "190 KM")),
    "r's row names": ring('"","from","to","dist_km"', '"{n}","{a}","{z}",{km}'),
    "lower triangle": "km;Gent;Namur;Spa\nGent;-\nNamur;120;-\nSpa;190;75,5;-\n",
    "matrix in another order": ",Spa,Gent,Namur\nGent,190,,120\nNamur,75.5,120,\nSpa,,190,75.5\n",
    "both directions": ring("From,To,km", "{a},{z},{km}\n{z},{a},{km}"),
    "a cover sheet and modes": workbook(
        Cover=[["Backbone"], ["Owner", "Network planning"]],
        Modes=[["Mode", "Rate", "Reach (km)"], ["slow", 100, 900]],
        Tabelle1=[[], [None, "Von", "Nach", "Länge"], *([None, *link] for link in sorted(RING))],
    ),
}
UNCLEAR_LINKS = {
    "two surveys": (ring("From,To,Length 2019 (km),Length 2024 (km)", "{a},{z},{km},9{n}"), "--le"),
    "yards": (ring("From,To,Length (yd)", "{a},{z},{km}"), "'yd'"),
    "a range": (ring("From,To,km", "{a},{z},{km}", ("120", "70-80", "190")), "70-80"),
    "bare decimal commas": (ring("From,To,km", "{a},{z},{km}", COMMAS), "row 3"),
    "a broken formula": (ring("From,To,km", "{a},{z},{km}", ("120", "#REF!", "190")), "#REF!"),
}

TRAFFIC = {("Boulder", "Ithaca", 200), ("Seattle", "Boulder", 40)}
DEMANDS = {
    "destination first": "Ziel;Quelle;Datenrate (Mbit/s)\nIthaca;Boulder;200000\n"
    "Boulder;Seattle;40000\n",
    "french": "Origine;Destination;Débit (Tbit/s)\nBoulder;Ithaca;0,2\nSeattle;Boulder;0,04\n"
    "Total général;;0,24\n",
    "a count of circuits": "From,To,Rate,Quantity\nBoulder,Ithaca,100G,2\nSeattle,Boulder,10G,4\n",
    "a count first": "Qty,A end,Z end,Speed\n2,Boulder,Ithaca,100GE\n4,Seattle,Boulder,10GE\n",
    "a count after the rate": "From,To,Rate\nBoulder,Ithaca,100G x 2\nSeattle,Boulder,4*10G\n",
    "columns are sources": "Dest / Source (Gb/s),Seattle,Boulder,Ithaca\nSeattle,,,\n"
    "Boulder,40,,\nIthaca,,200,\n",
    "a pivot table": "Sum of Gbps,Column Labels,,\nRow Labels,Boulder,Ithaca,Grand Total\n"
    "Boulder,,200,200\nSeattle,40,,40\nGrand Total,40,200,240\n",
    "a price": "From,To,Price per Gbps,Gbps\nBoulder,Ithaca,3,200\nSeattle,Boulder,5,40\n",
}
UNCLEAR_DEMANDS = {
    "two years": ("From,To,2026 (Gb/s),2027 (Gb/s)\nBoulder,Ithaca,10,20\n", "--demand-columns"),
    "bytes": ("From,To,Traffic (GB/s)\nBoulder,Ithaca,25\n", "GB/s"),
    "bytes in a cell": ("From,To,Traffic\nBoulder,Ithaca,250 MB/s\n", "MB/s"),
    "bytes in a corner": ("GB/s,Boulder,Ithaca\nBoulder,0,25\nIthaca,5,0\n", "GB/s"),
    "bytes in a title": ("Peaks in GB/s\n\nFrom,To,Traffic\nBoulder,Ithaca,25\n", "GB/s"),
    "half a circuit": ("From,To,Rate,Qty\nBoulder,Ithaca,100G,1.5\n", "whole number"),
}


def links(file):
    network = lbag.load_network(file)
    assert all(link.bidirectional for link in network.links)
    return sorted((*sorted((link.source, link.target)), link.length_km) for link in network.links)


def demands(file):
    network = read_network("nsf", lbag.Equipment(unit_gbps=1, capacity=400), lbag.Reading())
    found, _ = read_demands(str(file), network, lbag.Reading(), DemandReading())
    return sorted((demand.source, demand.destination, demand.bandwidth) for demand in found)


@pytest.mark.parametrize("name", RINGS)
def test_links(name, saved):
    assert links(saved(RINGS[name])) == sorted(RING)


@pytest.mark.parametrize("name", DEMANDS)
def test_demands(name, saved):
    assert demands(saved(DEMANDS[name])) == sorted(TRAFFIC)


@pytest.mark.parametrize("name", UNCLEAR_LINKS | UNCLEAR_DEMANDS)
def test_what_is_unclear_is_named(name, saved):
    text, named = (UNCLEAR_LINKS | UNCLEAR_DEMANDS)[name]

    with pytest.raises(lbag.InvalidInput, match=named):
        (links if name in UNCLEAR_LINKS else demands)(saved(text))
