"""The headings of a table of circuits. Any other heading is the key of a label."""

import re
from dataclasses import replace

from lbag.formats.demands.units import BANDWIDTH
from lbag.formats.parsing.records import plain_name
from lbag.formats.tables.kinds import Column, Kind
from lbag.formats.tables.words import UNIT_COLUMNS, words

_ROUTES = ["route routing strecke trasse itinéraire ruta percorso rutt", "path chemin pfad weg"]
_CHANNELS = [
    "channel channels ituchannel channelnumber channelno kanal kanaal canal canale",
    """ch itu frequency frequencythz frequencyghz centerfrequency centrefrequency centerfrequencythz
    centrefrequencythz freq freqthz channelthz channelghz channelnm channelitu frequenz fréquence
    frecuencia frekvens""",
    "wavelength wavelengthnm lambda lambdanm wellenlänge longueurdonde våglängd thz ghz nm",
]
_MODES = ["mode modes modus modo transceivermode"]
_FIBERS = ["fiber fibers fibre fibres faser fasern fibra"]
_MARKED_AS_A_LABEL = re.compile(r"label: ", re.IGNORECASE)


def _prefixed(prefixes: str, ranks: list[str]) -> list[str]:
    return [" ".join(p + word for p in words(prefixes) for word in rank.split()) for rank in ranks]


def _of_each_path(role: str, ranks: list[str], alone: str = "") -> tuple[Column, Column]:
    """The column of the working path, and that of the backup."""
    bare = zip(ranks, _prefixed("working primary main", ranks), strict=True)
    spare = _prefixed("backup protection protect secondary standby ersatz", ranks)
    return (
        Column(role, list(map(" ".join, bare)), required=role in ("route", "channel")),
        Column(f"backup {role}", [*spare, alone]),
    )


ID = Column(
    "circuit id",
    [
        "circuitid circuitno circuitnumber circuitref cid cktid",
        "circuit ckt leitung circuito krets",
        "id",
        "circuitname connection connectionid serviceid",
        "name ref reference",
        "service",
    ],
    required=True,
)
RATE = replace(
    BANDWIDTH, role="rate", words=["rate clientrate", BANDWIDTH.words[0], BANDWIDTH.words[-1]]
)
ROUTE, BACKUP_ROUTE = _of_each_path("route", _ROUTES, alone="backup")
CHANNEL, BACKUP_CHANNEL = _of_each_path("channel", _CHANNELS)
MODE, BACKUP_MODE = _of_each_path("mode", _MODES)
FIBERS, BACKUP_FIBERS = _of_each_path("fibers", _FIBERS)
PINNED = Column("pinned", ["pinned"])
GROOMING = Column("grooming", ["grooming"])
BIDIRECTIONAL = Column("bidirectional", ["bidirectional twoway"])

WORKING = ROUTE, CHANNEL, MODE, FIBERS
BACKUP = BACKUP_ROUTE, BACKUP_CHANNEL, BACKUP_MODE, BACKUP_FIBERS

CIRCUITS = Kind(
    "circuits",
    "",
    (ID, RATE, *WORKING, *BACKUP, PINNED, GROOMING, BIDIRECTIONAL),
    sheet_words=["circuits", "services connections leitungen circuitos"],
)


def heading_of(column: Column) -> str:
    return "Circuit" if column is ID else column.role.capitalize()


def is_marked_as_a_label(heading: str) -> bool:
    return bool(_MARKED_AS_A_LABEL.match(heading))


def key_under(heading: str) -> str:
    return heading.partition(" ")[2] if is_marked_as_a_label(heading) else heading


def heading_over(key: str) -> str:
    """The inverse of `key_under`. A key that is, or could be, another column's word is marked."""
    is_taken = any(column.match(key) for column in CIRCUITS.columns) or any(
        word in plain_name(key) for word in UNIT_COLUMNS
    )
    return f"Label: {key}" if is_taken or is_marked_as_a_label(key) else key
