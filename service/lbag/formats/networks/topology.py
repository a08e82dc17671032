"""What a file says, before anything is filled in or decided."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from lbag.formats.reading import Coordinates


@dataclass(slots=True)
class Site:
    """Links name a site by its `key`, and people by its `name`."""

    key: str
    where: str
    name: str = ""
    x: float | None = None
    y: float | None = None
    aliases: list[str] = field(default_factory=list)
    """What else a list of demands may call it."""
    equipment: dict[str, Any] = field(default_factory=dict)
    """Fields of the network document."""


@dataclass(slots=True)
class Edge:
    source: str
    target: str
    where: str
    length_km: float | None = None
    id: str = ""
    srlgs: list[str] = field(default_factory=list)
    directed: bool | None = None
    """None goes by the file as a whole."""
    equipment: dict[str, Any] = field(default_factory=dict)
    pair: Hashable = None
    """What it shares with its opposite, if the file shows them to be one fiber pair."""
    qualities: dict[str, Any] = field(default_factory=dict)
    """Its `quality` and `reverse_quality`, in which opposite directions are free to differ."""
    interface_ids: dict[str, int] = field(default_factory=dict)
    """Its `source_interface_id` and `target_interface_id`."""


@dataclass(slots=True)
class GnpyService:
    """What GNPy's service file or sheet asks of a demand, in that file's names."""

    transceiver: str = ""
    mode: str = ""
    spacing_ghz: float | None = None
    included: list[str] = field(default_factory=list)
    """Elements to pass, in order."""
    is_loose: bool = False
    excluded: list[str] = field(default_factory=list)
    disjoint_from: list[str] = field(default_factory=list)
    disjointness: set[str] = field(default_factory=set)
    """Of `link`, `node` and `srlg`."""
    others: list[str] = field(default_factory=list)
    """In words, the settings and route objects that no constraint can stand for."""


@dataclass(slots=True)
class ListedDemand:
    source: str
    destination: str
    where: str
    amount: float
    unit: str | None = None
    """A `DemandUnit`, another bit rate's unit, or the name of a rate, such as OTU4."""
    id: str = ""
    bidirectional: bool = False
    unmet: list[str] = field(default_factory=list)
    """What else the file asks of it."""
    gnpy: GnpyService | None = None
    constraints: dict[str, list[str]] = field(default_factory=dict)
    diversity: str | None = None
    """This and `constraints` are as in a `Demand`. `gnpy_services` makes them from `gnpy`."""


@dataclass
class Topology:
    format: str
    name: str = ""
    sites: list[Site] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    directed: bool | None = None
    """None if the file has no such flag."""
    coordinates: Coordinates | None = None
    equipment: dict[str, Any] = field(default_factory=dict)
    demands: Iterable[ListedDemand] = ()
    """Read only when they are wanted, so that a fault in them does not keep the network out."""
    demand_notes: list[str] = field(default_factory=list)
    for_gnpy: Mapping[str, Any] | Literal["workbook"] | None = None
    """If it is one of GNPy's own, what GNPy needs to read it with its amplifiers."""
