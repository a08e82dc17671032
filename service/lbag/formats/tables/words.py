"""The words that all kinds of table use. Case, accents and punctuation do not count."""

import re

from lbag.formats.parsing.records import plain_name


def words(text: str) -> list[str]:
    return [plain_name(word) for word in text.split()]


def spellings(**units: str) -> dict[str, str]:
    """Each unit, by each way to write it."""
    return {word: unit for unit, text in units.items() for word in words(f"{unit} {text}")}


# The name of an end's column is a side, perhaps with nouns around it: `From`, `Site A`, `src_id`.
WORDED_SIDES = [
    tuple(map(plain_name, pair.split(":")))
    for pair in """
        source:target  source:destination  source:dest  source:sink  src:dst  src:dest  src:tgt
        ingress:egress  origin:destination  origin:sink  orig:dest  origem:destino  origen:destino
        origine:destinazione  origine:destination  quelle:ziel  quelle:senke  bron:doel
        źródło:cel  zdroj:cíl  källa:mål  kilde:mål  kaynak:hedef  источник:назначение
        from:to  von:nach  von:bis  van:naar  fra:til  från:till  de:vers  de:para  desde:hasta
        od:do  mistä:mihin  откуда:куда  от:до  起点:终点  源:宿  始点:終点  起点:終点  출발:도착
        start:end  start:ziel  start:ende  anfang:ende  départ:arrivée  partenza:arrivo  inicio:fin
        local:remote  near:far  head:tail
    """.split()  # noqa: SIM905
]
# These can be the names of nodes too, as in `Node 1` and `A`.
LETTERED_SIDES = [
    tuple(pair.split(":"))
    for pair in "a:z a:b 1:2 u:v i:j de:a da:a desde:a z:do а:б".split()  # noqa: RUF001, SIM905
]
NODE_NOUNS = words("""
    node site end side id endpoint point vertex roadm knoten standort nœud noeud extrémité nodo
    sitio sito extremo nó ponta węzeł uzel nod punkt узел пункт 节点 站点 端
""")
# Columns with these nouns are the ends only if no others are.
OTHER_NOUNS = words("""
    name code city town location loc place device router ne host pop station office clli
    termination stadt ort ville ciudad cidade città miasto город
""")

TOTALS = words("""
    total totals subtotal grandtotal sum sums overall average mean count σ summe gesamt
    max maximum min minimum median
    gesamtsumme gesamtlänge gesamtergebnis zwischensumme insgesamt totaal somme totaux soustotal
    suma soma totale somma totalt summa ialt yhteensä razem ogółem celkem összesen toplam итого
    всего сумма 合计 总计 合計 小计 합계
""")  # noqa: RUF001
REMARKS = words("""
    note notes nb remark remarks source sources updated exported generated created printed date
    author version page hinweis anmerkung quelle stand remarque nota fuente fonte uwaga примечание
""")
# What stands in a cell that has no value.
BLANKS = frozenset({"", "-", "--", "\u2013", "\u2014", "n/a", "#n/a", "na", "nan", "none", "null"})
MATRIX_BLANKS = BLANKS | {"x", ".", "inf", "infinity", "\u221e"}

# Between a quantity and its unit, as in `length in km`.
BEFORE_A_UNIT = words("in en em i w v в unit units einheit unité unidad")
UNIT_COLUMNS = words("unit units uom einheit unité unidad unidade unità eenheid enhet jednostka")

LENGTH_UNITS = spellings(
    km="""kms kilometer kilometers kilometre kilometres kilometros kilometri chilometri
        quilômetros км 公里 千米""",
    m="meter meters metre metres metern metros metri м 米",
    mi="mile miles mileage meilen millas",
    ft="foot feet",
    kft="kilofeet",
)
KM_IN = {"km": 1.0, "m": 0.001, "mi": 1.609344, "ft": 0.0003048, "kft": 0.3048}
BIT_RATE_UNITS = spellings(
    gbps="gb/s gbit/s gbit gb g gigabits gbit/sec gb/sec гбит/с",  # noqa: RUF001
    mbps="mb/s mbit/s mbit mb megabits mbit/sec mb/sec мбит/с",  # noqa: RUF001
    tbps="tb/s tbit/s tbit tb terabits",
    kbps="kb/s kbit/s kbit",
    bps="bit/s",
)
# Only here does case count: GB/s is eight times Gb/s, or else a slip for it.
BYTE_RATE = re.compile(r"(?<![A-Za-z])[kKMGT]i?B(?:/s|ps|yte)[a-z/]*")
BITS_IN = {"gbps": 10**9, "mbps": 10**6, "tbps": 10**12, "kbps": 10**3, "bps": 1}
