"""The network document: what is installed."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from lbag_client.wire.base import MAX_ID_LENGTH, Id, Strict, refuse

MAX_NODES = 5_000
MAX_LINKS = 50_000
MAX_WAVELENGTHS = 1_024
MAX_FIBERS = 1_000
MAX_COUNT = 1_000_000
GRID_ANCHOR_GHZ = 193_100
_GRID_SPACINGS_GHZ = (100, 50, 25, 12.5)

Wavelength = Annotated[int, Field(ge=0, lt=MAX_WAVELENGTHS)]
WavelengthPair = Annotated[list[Wavelength], Field(min_length=2, max_length=2)]
ConversionKind = Literal["none", "full", "limited", "table"]


class Conversion(Strict):
    """Which wavelengths a node can turn into which. Passing through unchanged is always allowed."""

    kind: ConversionKind = "none"
    range: int | None = Field(default=None, ge=0, le=MAX_WAVELENGTHS)
    """For `limited`: how far a wavelength can move, either way, with no wrap-around."""
    pairs: Annotated[list[WavelengthPair], Field(max_length=65_536, fail_fast=True)] | None = None
    """For `table`: the `[from, to]` conversions."""

    @model_validator(mode="after")
    def _parameters_match_kind(self) -> Self:
        for field, kind in (("range", "limited"), ("pairs", "table")):
            given = getattr(self, field) is not None
            if given != (self.kind == kind):
                refuse(field, f"{'only for' if given else 'required with'} kind {kind!r}")
        return self


class NodeSpec(Strict):
    """A cross-connect with its transceivers."""

    id: Id
    transmitters: int = Field(ge=0, le=MAX_COUNT)
    receivers: int = Field(ge=0, le=MAX_COUNT)
    latitude: float | None = Field(default=None, ge=-90, le=90)
    longitude: float | None = Field(default=None, ge=-180, le=180)
    conversion: Conversion = Field(default_factory=Conversion)

    @model_validator(mode="after")
    def _coordinates_come_in_pairs(self) -> Self:
        if self.latitude is None and self.longitude is not None:
            refuse("latitude", "required with longitude")
        if self.longitude is None and self.latitude is not None:
            refuse("longitude", "required with latitude")
        return self


class LinkSpec(Strict):
    """A bundle of fibers between two nodes."""

    id: Id | None = None
    """Generated from the two ends when missing."""
    source: Id
    target: Id
    length_km: float | None = Field(default=None, ge=0, le=1_000_000)
    """The great-circle distance between the ends when missing."""
    fibers: int = Field(default=1, ge=1, le=MAX_FIBERS)
    """In each direction."""
    bidirectional: bool = True
    """If false, the link runs from `source` to `target` only."""
    srlgs: list[Id] = Field(default_factory=list, max_length=1_000, fail_fast=True)
    """Shared risk link groups."""
    reserved_wavelengths: list[Wavelength] = Field(
        default_factory=list, max_length=MAX_WAVELENGTHS, fail_fast=True
    )
    """Never used, on any fiber or in either direction."""


class Grid(Strict):
    """Where the wavelengths lie on the fixed DWDM grid of ITU-T G.694.1."""

    kind: Literal["fixed"] = "fixed"
    spacing_ghz: float = Field(default=50, ge=12.5, le=100)
    """100, 50, 25 or 12.5."""
    first_frequency_thz: float = Field(default=191.3, ge=100, le=300)
    """That of wavelength 0, from which they rise."""

    @model_validator(mode="after")
    def _on_the_itu_grid(self) -> Self:
        if self.spacing_ghz not in _GRID_SPACINGS_GHZ:
            refuse("spacing_ghz", "must be 100, 50, 25 or 12.5")
        steps = (self.first_frequency_thz * 1000 - GRID_ANCHOR_GHZ) / self.spacing_ghz
        if abs(steps - round(steps)) > 1e-6:
            refuse("first_frequency_thz", "must be a whole number of spacings from 193.1 THz")
        return self


class NetworkDocument(Strict):
    """The nodes and links of a network, and their equipment."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "name": "example",
                    "wavelengths": 16,
                    "capacity": 16,
                    "nodes": [
                        {"id": "Seattle", "transmitters": 24, "receivers": 24},
                        {"id": "Princeton", "transmitters": 8, "receivers": 8},
                    ],
                    "links": [{"source": "Seattle", "target": "Princeton", "length_km": 4000}],
                }
            ]
        }
    )

    name: Id = "network"
    wavelengths: int = Field(ge=1, le=MAX_WAVELENGTHS)
    """On each fiber, numbered from 0."""
    capacity: int = Field(ge=1, le=MAX_COUNT)
    """Grooming units on a wavelength. Bandwidth is counted in these units."""
    unit_gbps: float = Field(default=0.15552, ge=1e-6, le=1e6)
    """What a unit is. The default is OC-3."""
    grid: Grid | None = None
    max_reach_km: float | None = Field(default=None, gt=0, le=1_000_000)
    """The longest lightpath. A longer route is regenerated at a node with free transceivers."""
    lightpath_delay_ms: float = Field(default=0.01, ge=0, le=1_000)
    """What each lightpath adds to a path's latency, beyond 4.9 µs a km."""
    nodes: list[NodeSpec] = Field(min_length=1, max_length=MAX_NODES, fail_fast=True)
    links: list[LinkSpec] = Field(max_length=MAX_LINKS, fail_fast=True)

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        node_ids = _unique_ids("nodes", self.nodes)
        for index, node in enumerate(self.nodes):
            for pair in node.conversion.pairs or ():
                self._check_wavelengths(f"nodes[{index}].conversion.pairs", pair)
        for index, link in enumerate(self.links):
            for field, end in (("source", link.source), ("target", link.target)):
                if end not in node_ids:
                    refuse(f"links[{index}].{field}", f"{end!r} is not one of the nodes")
            if link.source == link.target:
                refuse(
                    f"links[{index}].target", f"the link both starts and ends at {link.source!r}"
                )
            self._check_wavelengths(
                f"links[{index}].reserved_wavelengths", link.reserved_wavelengths
            )
        self.links = _with_ids(self.links, _unique_ids("links", self.links))
        if self.max_reach_km is not None:
            placed = {node.id for node in self.nodes if node.latitude is not None}
            for link in self.links:
                if link.length_km is None and not placed >= {link.source, link.target}:
                    refuse("max_reach_km", f"it needs the length of link {link.id!r}")
        return self

    def _check_wavelengths(self, field: str, wavelengths: list[int]) -> None:
        if wavelengths and (highest := max(wavelengths)) >= self.wavelengths:
            refuse(field, f"no wavelength {highest}: they run from 0 to {self.wavelengths - 1}")


def _unique_ids(field: str, items: Iterable[NodeSpec | LinkSpec]) -> set[str]:
    seen: set[str] = set()
    for index, item in enumerate(items):
        if item.id in seen:
            refuse(f"{field}[{index}].id", f"{item.id!r} is used twice")
        if item.id is not None:
            seen.add(item.id)
    return seen


def _with_ids(links: list[LinkSpec], taken: set[str]) -> list[LinkSpec]:
    """Name links after their ends, so that an id survives edits elsewhere in the document."""
    tries: Counter[str] = Counter()

    def named(link: LinkSpec) -> LinkSpec:
        name = stem = f"{link.source}_{link.target}"[: MAX_ID_LENGTH - 10]
        while name in taken:
            tries[stem] += 1
            name = f"{stem}_{tries[stem] + 1}"
        taken.add(name)
        return link.model_copy(update={"id": name})

    return [link if link.id else named(link) for link in links]
