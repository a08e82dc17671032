"""The words of the tables that describe a network: its links, its sites and its modes."""

from lbag.formats.networks.lengths import LENGTH, NOT_LENGTHS
from lbag.formats.parsing.limits import EDGES
from lbag.formats.tables.kinds import Column, Kind, Quantity
from lbag.formats.tables.words import (
    BIT_RATE_UNITS,
    BITS_IN,
    BYTE_RATE,
    KM_IN,
    LENGTH_UNITS,
    spellings,
    words,
)
from lbag.network.rates import gbps_of
from lbag_client.wire.spectrum import SLOT_GHZ

_RISKS = "srlg srlgs srg riskgroup sharedriskgroup sharedrisklinkgroup duct conduit trench"
_MORE_RISKS = "riskgroups ducts conduits leerrohr fourreau ducto duto cavidotto"

LINKS = Kind(
    "links",
    "--columns",
    (
        LENGTH,
        Column("id", ["link", "linkid", "id", "spanid sectionid segmentid"]),
        Column(
            "srlgs",
            [" ".join(f"{w} {w}id {w}ids {w}1 {w}2 {w}3" for w in _RISKS.split()), _MORE_RISKS],
            gathers=True,
        ),
        Column("fibers", ["fibers", "fibres", "fiberpairs fibrepairs"], numeric=True),
        Column("reservedwavelengths", ["reservedwavelengths"], gathers=True),
        Column("bidirectional", ["bidirectional"]),
        Column("directed", ["directed"]),
    ),
    ends=("source", "target"),
    matrix_of=LENGTH,
    most_cells=EDGES,
    other_words=(
        *NOT_LENGTHS,
        *words("""
            no nr index name label description comment comments notes remarks status state type
            owner provider circuit span route cable capacity bandwidth slots wavelengths delay
            latency loss
        """),
    ),
    sheet_words=[
        "links edges",
        """spans fibers fibres cables segments sections topology distances lengths strecken
        verbindungen liaisons liens enlaces tramos tratte""",
    ],
    other_sheets=words("traffic demand service circuit verkehr trafic tráfico eqpt"),
    other_headings=("route", "channel"),
    unit_option="--length-unit",
)

_TRANSCEIVERS = "transceivers transponders transceiverpairs trx transpondeurs transpondedores"

LATITUDE = Column("latitude", ["latitude lat breite breitengrad latitud latitudine"], numeric=True)
TRANSCEIVERS = Column("transceivers", [_TRANSCEIVERS], numeric=True)

SITES = Kind(
    "sites",
    "",
    (
        Column("name", ["label", "name", "city"], shared=True),
        Column(
            "site",
            words("""
                id node nodeid site siteid name nodename sitename city code sitecode label
                location pop station knoten standort stadt nœud nom ville nodo nombre sitio nome
            """),
            required=True,
            names_nodes=True,
        ),
        LATITUDE,
        Column(
            "longitude",
            ["longitude lon lng long länge längengrad longitud longitudine"],
            numeric=True,
        ),
        Column("x", ["x"], numeric=True),
        Column("y", ["y"], numeric=True),
        TRANSCEIVERS,
        Column("transmitters", ["transmitters"], numeric=True),
        Column("receivers", ["receivers"], numeric=True),
        Column("conversion", ["conversion"]),
        Column("routerid", ["routerid"]),
    ),
    sheet_words=["nodes sites locations pops knoten standorte nœuds nodos sitios nodi"],
)


def _named_rate(text: str) -> Quantity | None:
    gbps = gbps_of(text) if len(text) < 40 else None
    return Quantity(float(gbps), "gbps") if gbps else None


MODES = Kind(
    "modes",
    "",
    (
        Column(
            "rate",
            [
                """rate bitrate datarate linerate netrate clientrate payload datenrate débit tasa
                velocidad velocità""",
                "capacity speed throughput bandwidth+ kapazität capacité capacidad",
            ],
            required=True,
            units=BIT_RATE_UNITS,
            sizes=BITS_IN,
            telling_units=BITS_IN,
            false_units=BYTE_RATE,
            named_amount=_named_rate,
        ),
        Column(
            "width",
            [
                """width slotwidth channelwidth spectralwidth spectrum spacing channelspacing
                minspacing breite kanalbreite largeur ancho anchura larghezza numberof+ num+""",
                "bandwidth+",
            ],
            units=spellings(slots="slot fsu fsus frequencyslots", GHz=""),
            sizes={"slots": SLOT_GHZ, "GHz": 1},
        ),
        Column(
            "reach",
            [
                """reach maxreach maximumreach opticalreach range maxrange reichweite portée alcance
                portata""",
                "maxlength maximumlength maxdistance maximumdistance length distance",
            ],
            units=LENGTH_UNITS,
            sizes=KM_IN,
            telling_units=("km", "mi"),
        ),
        Column("id", ["id modeid", "mode modename modus modo", "name nom nombre nome profile"]),
        Column("modulation", ["modulation modulationformat format"]),
    ),
    sheet_words=["modes modi modos", "transceivers transponders"],
    sheet_option="",
)
