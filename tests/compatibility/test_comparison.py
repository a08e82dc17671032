"""The comparison notices each kind of break, and lets additions and rearrangements pass."""

import json
import sys
from types import ModuleType

import pytest

from tests.compatibility.surface.commands import describe_commands
from tests.compatibility.surface.comparison import breaks
from tests.compatibility.surface.python import describe_modules
from tests.compatibility.surface.routes import describe_metrics, describe_routes

LIBRARY = """
from dataclasses import dataclass, field
from typing import Literal, TypedDict, Unpack
from pydantic import BaseModel

__all__ = ["Error", "Blocked", "Client", "Request", "Link", "Status"]
Status = Literal["up", "down"]

class Error(Exception): pass
class Blocked(Error):
    code = "blocked"
    def __init__(self, reason): self.reason = reason
class Options(TypedDict, total=False):
    policy: str
class Client:
    def __enter__(self): pass
    def connect(self, source, target, rate=1, **options: Unpack[Options]): pass
@dataclass
class Request:
    bandwidth: int
    nodes: list = field(default_factory=list)
class Link(BaseModel):
    fibers: int = 1
"""

COMMANDS = """
from typing import Annotated, Literal
from typer import Option, Typer

app, state = Typer(), Typer()
app.add_typer(state, name="state")

@state.command()
def export(): pass

@app.command()
def connect(
    source: str,
    k: Annotated[int, Option("--k", "-k", min=1, max=32)] = 3,
    url: Annotated[str, Option(envvar="LBAG_URL")] = "here",
    policy: Literal["sp", "lr"] = "sp",
    alpha: float = 1,
    avoid: list[str] | None = None,
    dpp: bool = True,
): pass
"""

ROUTES = """
from typing import Literal
from fastapi import FastAPI
from pydantic import BaseModel, Field

class Wanted(BaseModel):
    rate: float = Field(default=1, ge=1, le=8)
    policy: Literal["sp", "lr"] | None = None
    avoid: list[str] = Field(max_length=9)
class Hop(BaseModel):
    fiber: int
class Path(BaseModel):
    hops: list[Hop]

app = FastAPI()

@app.post("/paths", status_code=201)
def compute(body: Wanted, limit: int = 10) -> Path: pass
"""

METRICS = '''
text = """# TYPE lbag_blocked counter
lbag_blocked_total{reason="reach"} 1
"""
'''

DESCRIBE = {
    LIBRARY: lambda module: describe_modules([module]),
    COMMANDS: lambda module: describe_commands(module.app),
    ROUTES: lambda module: describe_routes(module.app.openapi()),
    METRICS: lambda module: describe_metrics(module.text),
}

# What is replaced, by what, and what is then said. None is for a change that breaks nothing.
CHANGES = {
    LIBRARY: [
        ('"Link", ', "", "toy.Link: is gone"),
        ("Blocked(Error)", "Blocked(Exception)", "toy.Blocked: bases was"),
        ("Error(Exception)", "Error(BaseException)", "toy.Error: bases was"),
        ('"blocked"', '"refused"', "code: value was 'blocked'"),
        ("self.reason =", "self.why =", "Blocked > reason: is gone"),
        ("def connect", "def join", "connect: is gone"),
        ("def connect", "async def connect", "connect: kind was"),
        ("__enter__", "_enter", "protocols was"),
        ("@dataclass", "@dataclass(eq=False)", "protocols was"),
        ("source, target", "target, source", "source: position was 0, and is 1"),
        ("target, rate", "target, *, rate", "rate: position was 2, and is unset"),
        ("source, target", "source, /, target", "source: is gone"),
        ("rate=1", "rate=2", "rate: default was 1, and is 2"),
        ("rate=1", "rate", "rate: required was unset"),
        ("rate=1", "rate=1, *, mode", "mode: is new, and required"),
        ("policy: str", "rule: str", "connect > policy: is gone"),
        ("default_factory=list", "default=None", "nodes: default was [], and is None"),
        ("int = 1", "int = 2", "fibers: default was 1"),
        (', "down"]', "]", "Status: choices was"),
        ("rate=1", "rate=1, mode=None", None),
        ("rate=1, **options: Unpack[Options]", "rate=1, *, policy=None", None),
        ("**options: Unpack[Options]", "**options", None),
        ("bandwidth: int", "bandwidth: float = 1", None),
        ("default_factory=list", "default=()", None),
        ('"down"]', '"down", "testing"]', None),
        ("class Blocked(Error)", "class Refused(Error): pass\nclass Blocked(Refused)", None),
        ("(Exception): pass", "(Exception): __module__ = 'toy.errors'", None),
        (
            "class Link(BaseModel)",
            "def __getattr__(name): return {'Link': _Link}[name]\nclass _Link(BaseModel)",
            None,
        ),
    ],
    COMMANDS: [
        ("def export", "def dump", "$ lbag state export: is gone"),
        ("    alpha: float = 1,\n", "", "--alpha: is gone"),
        (', "-k"', "", "> -k: is gone"),
        ("= 3", "= 4", "--k: default was 3, and is 4"),
        ("min=1", "min=2", "--k: minimum was 1"),
        ("max=32", "max=8", "--k: maximum was 32"),
        ("LBAG_URL", "URL", "--url: variables was"),
        ('"sp", "lr"', '"sp"', "--policy: choices was"),
        ("alpha: float", "alpha: int", "--alpha: takes was"),
        ("list[str]", "str", "--avoid: repeats was"),
        ("dpp: bool", "dpp: Annotated[bool, Option('--dpp')]", "--no-dpp: is gone"),
        ('= "here"', "= ...", "--url: required was unset"),
        ("source: str", "source: str, target: str", "argument 2: is new, and required"),
        ('Literal["sp", "lr"]', "str", None),
        ("min=1, max=32", "max=64", None),
        ("source: str", "start: str, mode: str = 'any'", None),
    ],
    ROUTES: [
        ("/paths", "/routes", "POST /paths: is gone"),
        ("201", "200", "> 201: is gone"),
        (", limit: int = 10", "", "query limit: is gone"),
        ("int = 10", "int", "query limit: required was unset"),
        ("rate:", "speed:", "request Wanted > rate: is gone"),
        ("rate:", "mode: str\n    rate:", "mode: is new, and required"),
        ("default=1", "default=2", "rate: default was 1"),
        ("ge=1", "gt=1", "rate: exclusiveMinimum was unset"),
        ("le=8", "le=4", "rate: maximum was 8"),
        ("max_length=9", "max_length=8", "avoid: maxItems was 9"),
        ("rate: float", "rate: int", "rate: takes was"),
        (" | None =", " =", "policy: takes was"),
        ('"sp", "lr"', '"sp"', "policy: choices was"),
        ("list[str]", "list[int]", "avoid > each: takes was"),
        ("fiber:", "strand:", "reply Hop > fiber: is gone"),
        ("fiber: int", "fiber: int | None", "fiber: gives was"),
        ("fiber: int", "fiber: int = 0", "fiber: always was True"),
        ("rate:", "mode: str = 'any'\n    rate:", None),
        ("fiber: int", "fiber: int\n    width: int", None),
        ("ge=1, le=8", "ge=0", None),
        ('Literal["sp", "lr"]', "str", None),
    ],
    METRICS: [
        ("lbag_blocked", "lbag_refused", "metric lbag_blocked: is gone"),
        ("reason", "cause", "labels was"),
        ("{", '{node="A",', None),
    ],
}


def surface(source, describe, monkeypatch):
    module = ModuleType("toy")
    monkeypatch.setitem(sys.modules, "toy", module)
    exec(source, vars(module))
    return json.loads(json.dumps(describe(module)))


@pytest.mark.parametrize(
    ("source", "old", "new", "said"),
    [
        pytest.param(source, *change, id=f"{change[0]} -> {change[1]}")
        for source, changes in CHANGES.items()
        for change in changes
    ],
)
def test_a_change(source, old, new, said, monkeypatch):
    assert old in source
    before, after = (
        surface(text, DESCRIBE[source], monkeypatch) for text in (source, source.replace(old, new))
    )

    found = breaks(before, after)

    assert said in "\n".join(found) if said else found == []
