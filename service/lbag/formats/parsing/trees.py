"""Parsers of nested text, which refuse what would cost much more than its size."""

import html
import json
import re
from collections.abc import Iterator
from typing import Any, ClassVar
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl, Locator

import yaml
from defusedxml import DefusedXmlException, sax

from lbag.errors import InvalidInput
from lbag.formats.parsing.limits import ELEMENTS, VALUES, YAML_VALUES, Limit, LinkCount, check_list
from lbag.formats.parsing.records import MAX_DEPTH, Element, refuse_depth
from lbag.formats.parsing.text import quoted, tidy

_MOST_REPEATED_VALUES = 1_000_000
_USUAL_ENDS = (("source", "target"), ("src", "dst"), ("from", "to"), ("u", "v"))
_XML_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]*\?>")
_GML_TOKEN = re.compile(r'#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_GML_KEY = re.compile(r"[^\W\d][\w.-]*")
_HTML_ENTITY = re.compile(r"&(#x?[0-9a-fA-F]{1,6}|\w{1,10});")


def _without_loss(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    """A field that comes twice would silently drop a whole list."""
    fields = dict(pairs)
    for name, value in pairs if len(fields) < len(pairs) else ():
        if isinstance(value, list) and value != fields[name]:
            raise InvalidInput("", f"the field {quoted(name)} comes twice; join the two lists")
    return fields


def parse_json(text: str) -> Any:
    VALUES.check(sum(map(text.count, ",{[")))
    try:
        tree = json.loads(text, object_pairs_hook=_without_loss)
    except RecursionError:
        refuse_depth()
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InvalidInput(where, f"it is not valid JSON: {error.msg.lower()}") from None
    except ValueError:
        raise InvalidInput("", "it has a number with too many digits") from None
    level = [tree]
    for _ in range(MAX_DEPTH):
        level = [
            item
            for parent in level
            for item in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(item, dict | list)
        ]
    return refuse_depth() if level else tree


class _TextLoader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """Leaves scalars as text, so that a node can be called NO or 007."""

    yaml_implicit_resolvers: ClassVar = {
        first: [(tag, rule) for tag, rule in rules if tag.endswith((":null", ":merge"))]
        for first, rules in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        _without_loss([(key.value, value.value) for key, value in node.value if key.id == "scalar"])
        return super().construct_mapping(node, deep)


def parse_yaml(text: str, most_rows: Limit) -> Any:
    try:
        _check_yaml_size(text, most_rows)
        return yaml.load(text, _TextLoader)
    except yaml.MarkedYAMLError as error:
        where = f"line {error.problem_mark.line + 1}" if error.problem_mark else ""
        if "nesting depth" in str(error.problem):  # libyaml reads ahead, and has its own limit.
            refuse_depth(where)
        raise InvalidInput(where, f"it is not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError, LookupError, AttributeError) as error:  # From a bad !!tag.
        raise InvalidInput("", f"it is not valid YAML: {quoted(error)}") from None


def _check_yaml_size(text: str, most_rows: Limit) -> None:
    """Loading costs far more than this pass, and a few aliases can stand for billions of values."""
    YAML_VALUES.check(2 * text.count(": "))
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    names, lengths = [""], [0]  # Of the collections that are open.
    repeated, key = 0, ""
    for values, event in enumerate(_counting_links(yaml.parse(text, _TextLoader))):
        if isinstance(event, yaml.CollectionStartEvent):
            lengths[-1] += 1
            YAML_VALUES.check(values)
            check_list(names[-1], lengths[-1])
            most_rows.check(lengths[-1] if len(opened) == 1 else 0)
            names.append(key)
            lengths.append(0)
            sizes[event.anchor] = _MOST_REPEATED_VALUES + 1  # An alias inside it would never end.
            opened.append((event.anchor, values + repeated))
            if len(opened) > MAX_DEPTH:
                refuse_depth()
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            del names[-1], lengths[-1]
            sizes[anchor] = values + repeated - before
        elif isinstance(event, yaml.ScalarEvent):
            key = event.value
            YAML_VALUES.check(values)
            sizes[event.anchor] = len(event.value) // 20
            repeated += sizes[event.anchor]  # So a long text counts in whatever holds it.
        elif isinstance(event, yaml.AliasEvent):
            repeated += sizes.get(event.anchor, 0)
            if repeated > _MOST_REPEATED_VALUES:
                raise InvalidInput("", f"its aliases repeat over {_MOST_REPEATED_VALUES:,} values")


def _counting_links(events: Iterator[yaml.Event]) -> Iterator[yaml.Event]:
    """Those in the top `links` or `edges`. One whose ends are not plainly named is not counted."""
    count, depth, section = LinkCount(), 0, ""
    link: list[str] = []  # Keys and values in turn, with a blank for each that is no scalar.
    for event in events:
        yield event
        if isinstance(event, yaml.NodeEvent):
            text = event.value if isinstance(event, yaml.ScalarEvent) else ""
            if depth == 1 and text:
                section = text
            elif depth == 3 and section in ("links", "edges"):
                link.append(text)
            depth += isinstance(event, yaml.CollectionStartEvent)
        elif isinstance(event, yaml.CollectionEndEvent) and (depth := depth - 1) == 2:
            fields, link = dict(zip(link[::2], link[1::2], strict=False)), []
            for one, other in _USUAL_ENDS:
                if fields.get(one) and fields.get(other):
                    count.add(tidy(fields[one]), tidy(fields[other]))
                    break


class _XmlBuilder(ContentHandler):
    def __init__(self) -> None:
        self.open: list[tuple[Element, list[str]]] = [(Element(1), [])]

    def setDocumentLocator(self, locator: Locator) -> None:
        self._line = locator.getLineNumber

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        element = Element(self._line() or 0)
        if len(self.open) > MAX_DEPTH:
            refuse_depth(f"line {element.line}")
        for field, value in attrs.items():
            element.add(field, value)
        self.open[-1][0].add(name, element)
        self.open.append((element, []))

    def characters(self, content: str) -> None:
        self.open[-1][1].append(content)

    def endElement(self, name: str) -> None:
        element, texts = self.open.pop()
        element.text = "".join(texts).strip()


def parse_xml(text: str) -> Element:
    """Attributes and child elements are fields alike. The root is the one field of the result."""
    ELEMENTS.check(text.count("<") - text.count("</"))
    VALUES.check(text.count("="))
    builder = _XmlBuilder()
    data = _XML_DECLARATION.sub(r"\1", text).encode(errors="replace")
    try:
        sax.parseString(data, builder, forbid_external=False)  # Such a DTD is named, never fetched.
    except DefusedXmlException:
        raise InvalidInput("", "it declares XML entities, which are never expanded") from None
    except SAXParseException as error:
        where = f"line {error.getLineNumber()}"
        raise InvalidInput(where, f"it is not valid XML: {error.getMessage()}") from None
    return builder.open[0][0]


def parse_gml(text: str) -> Element:
    """The parser in networkx cannot say on which line a link stands, or which way it was listed."""
    ELEMENTS.check(text.count("["))
    opened, key = [Element(1)], ""
    line, counted = 1, 0
    for tokens, match in enumerate(_GML_TOKEN.finditer(text)):
        VALUES.check(tokens)
        line += text.count("\n", counted, match.start())
        token, counted = match[0], match.start()
        if token[0] == "#":
            continue
        if not key and _GML_KEY.fullmatch(token):
            key = token
            continue
        if not key and token == "]" and opened[1:]:
            opened.pop()
        elif not key or token in ']"':
            raise InvalidInput(f"line {line}", f"{quoted(token)} is out of place in GML")
        elif token == "[":
            opened[-1].add(key, inner := Element(line))
            opened.append(inner)
            if len(opened) > MAX_DEPTH:
                refuse_depth(f"line {line}")
        else:
            value = _HTML_ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            opened[-1].add(key, value)
        key = ""
    if key or opened[1:]:
        raise InvalidInput(f"line {line}", "the file ends in the middle of a GML list")
    return opened[0]
