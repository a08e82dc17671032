"""Opening a file as what its content shows it to be, whatever its name."""

import json
import os
import re
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

from lbag.errors import InvalidInput, needing_extra
from lbag.formats.parsing import trees
from lbag.formats.parsing.delimited import parse_delimited
from lbag.formats.parsing.limits import Limit
from lbag.formats.parsing.tables import Table
from lbag.formats.parsing.text import decode, read_bytes
from lbag.formats.parsing.workbooks import is_workbook, parse_workbook
from lbag.formats.reading import Notes, Reading

BUILT_IN = ("nsf", "europe22", "europe22-flex")
TOPOHUB = "topohub:"
MAX_BYTES = 64 << 20

_SNIFFED_CHARACTERS = 1 << 20
_JSON = re.compile(r'((?:\s*+(?://.*+|#.*+|/\*(?s:.*?)\*/))*+)\s*(\{|\[\s*[\[{\]"])')
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
_XML = re.compile(r"\s*<[?!\w][^>,;]*(>|[\s=].*?>)(?![,;\t])", re.DOTALL)
_GML = re.compile(r"^(?:[ \t]*(?:Creator|Version)\b.*?)?[ \t]*graph\s*\[", re.MULTILINE)
_SNDLIB = re.compile(r"^[ \t]*(\?SNDlib|(NODES|DEMANDS)[ \t]*\()", re.MULTILINE)
_YAML = re.compile(
    r"^(nodes|links|edges|elements|demands|modes)[ \t]*:|^- +\w+[ \t]*:\s", re.MULTILINE
)


@dataclass(frozen=True)
class Parsed:
    """Nested formats fill `tree`, lists and workbooks `tables`, and SNDlib's own just `text`."""

    syntax: Literal["json", "yaml", "xml", "gml", "sndlib", "tables"]
    tree: Any = None
    tables: list[Table] = field(default_factory=list)
    text: str = ""


def parse(source: str, how: Reading, most_rows: Limit, notes: Notes) -> Parsed:
    """`source` is a built-in network, `topohub:GROUP/NAME`, or a path."""
    if source in BUILT_IN:
        built_in = files("lbag.formats") / "built_in" / f"{source}.json"
        return Parsed("json", json.loads(built_in.read_bytes()))
    if source.startswith(TOPOHUB):
        return Parsed("json", _from_topohub(source.removeprefix(TOPOHUB)))
    if not os.path.lexists(source):
        others = f"{', '.join(BUILT_IN)}, {TOPOHUB}GROUP/NAME"
        raise InvalidInput("", f"no such file, nor a built-in network ({others})")
    data = read_bytes(Path(source), MAX_BYTES)
    if is_workbook(data):
        return Parsed("tables", tables=parse_workbook(data, most_rows))
    text = decode(data, notes, how.encoding)
    del data
    return _parse_text(_FENCE.sub("", text) if "```" in text else text, most_rows)


def _parse_text(text: str, most_rows: Limit) -> Parsed:
    start = text[:_SNIFFED_CHARACTERS]
    if not text.strip():
        raise InvalidInput("", "it is empty")
    if "\0" in start:
        raise InvalidInput("", "it is neither text nor an Excel workbook")
    if found := _JSON.match(start):
        blank_lines = "\n" * found[1].count("\n")  # So that a fault's line is still right.
        return Parsed("json", trees.parse_json(blank_lines + text[found.end(1) :]))
    if _XML.match(start[:2_000]):
        return Parsed("xml", trees.parse_xml(text))
    if _GML.search(re.sub(r"[ \t]+", " ", start)):
        return Parsed("gml", trees.parse_gml(text))
    if _SNDLIB.search(start):
        return Parsed("sndlib", text=text)
    if _YAML.search(start):
        return Parsed("yaml", trees.parse_yaml(text, most_rows))
    return Parsed("tables", tables=[parse_delimited(text, most_rows)])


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
