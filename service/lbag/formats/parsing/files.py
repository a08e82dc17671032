"""Opening a file as what its content shows it to be, whatever its name."""

import json
import os
import re
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

from lbag.errors import InvalidInput, listed, needing_extra
from lbag.formats.parsing import trees
from lbag.formats.parsing.delimited import parse_delimited
from lbag.formats.parsing.tables import Table
from lbag.formats.parsing.text import decode, read_bytes
from lbag.formats.parsing.workbooks import is_workbook, parse_workbook
from lbag.formats.reading import Notes, Reading

BUILT_IN = ("nsf", "europe22")
TOPOHUB = "topohub:"

_MAX_BYTES = 64 << 20
_SNIFFED_CHARACTERS = 1 << 20
_JSON = re.compile(r'\s*(\{|\[\s*[\[{\]"])')
_XML = re.compile(r"\s*<[?!\w][^>,;]*(>|[\s=].*?>)(?![,;\t])", re.DOTALL)
_GML = re.compile(r"^(?:[ \t]*(?:Creator|Version)\b.*?)?[ \t]*graph\s*\[", re.MULTILINE)
_SNDLIB = re.compile(r"^[ \t]*(\?SNDlib|(NODES|DEMANDS)[ \t]*\()", re.MULTILINE)
_YAML = re.compile(r"^(nodes|links|edges|elements|demands)[ \t]*:|^- +\w+[ \t]*:\s", re.MULTILINE)


@dataclass(frozen=True)
class Parsed:
    """Nested formats fill `tree`, lists and workbooks `tables`, and SNDlib's own just `text`."""

    syntax: Literal["json", "yaml", "xml", "gml", "sndlib", "tables"]
    tree: Any = None
    tables: list[Table] = field(default_factory=list)
    text: str = ""


def parse(source: str, how: Reading, notes: Notes) -> Parsed:
    """`source` is a built-in network, `topohub:GROUP/NAME`, or a path."""
    if source in BUILT_IN:
        built_in = files("lbag.formats") / "built_in" / f"{source}.json"
        return Parsed("json", json.loads(built_in.read_bytes()))
    if source.startswith(TOPOHUB):
        return Parsed("json", _from_topohub(source.removeprefix(TOPOHUB)))
    if not os.path.lexists(source):
        others = f"{', '.join(BUILT_IN)}, {TOPOHUB}GROUP/NAME"
        raise InvalidInput("", f"no such file, nor a built-in network ({others})")
    data = read_bytes(Path(source), _MAX_BYTES)
    if is_workbook(data):
        return Parsed("tables", tables=_chosen_sheets(parse_workbook(data, how), how))
    return _parse_text(decode(data, notes, how.encoding), how)


def _parse_text(text: str, how: Reading) -> Parsed:
    start = text[:_SNIFFED_CHARACTERS]
    if not text.strip():
        raise InvalidInput("", "it is empty")
    if "\0" in start:
        raise InvalidInput("", "it is neither text nor an Excel workbook")
    if _JSON.match(start):
        return Parsed("json", trees.parse_json(text))
    if _XML.match(start[:2_000]):
        return Parsed("xml", trees.parse_xml(text))
    if _GML.search(re.sub(r"[ \t]+", " ", start)):
        return Parsed("gml", trees.parse_gml(text))
    if _SNDLIB.search(start):
        return Parsed("sndlib", text=text)
    if _YAML.search(start):
        return Parsed("yaml", trees.parse_yaml(text))
    return Parsed("tables", tables=[parse_delimited(text, how)])


def _chosen_sheets(sheets: list[Table], how: Reading) -> list[Table]:
    chosen = [sheet for sheet in sheets if how.layer in (None, sheet.name) and sheet.rows]
    if not chosen:
        names = listed([sheet.name for sheet in sheets])
        raise InvalidInput("", f"no sheet {how.layer or 'at all'} has any cells; it has {names}")
    return chosen


def _from_topohub(key: str) -> Any:
    with needing_extra("topohub"):
        import topohub
    try:
        if re.fullmatch(r"[\w-]+(/[\w-][\w.-]*)+", key):
            return topohub.get(key)
    except KeyError:
        pass
    raise InvalidInput(
        "", "TopoHub has no such network; its names are like sndlib/germany50 or gabriel/100/0"
    )
