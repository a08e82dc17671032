"""The network document: what is installed."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from lbag_client.wire.addresses import InterfaceId, RouterId
from lbag_client.wire.base import MAX_ID_LENGTH, Id, Strict, refuse, unless_used
from lbag_client.wire.quality import LinkQuality, NetworkQuality
from lbag_client.wire.spectrum import MAX_WAVELENGTHS, Grid, ModeSpec

MAX_NODES = 5_000
MAX_LINKS = 50_000
MAX_FIBERS = 1_000
MAX_COUNT = 1_000_000
MAX_MODES = 64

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
    router_id: RouterId | None = unless_used()
    """Its IPv4 address in PCEP. The service gives it one when this is missing."""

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
    quality: LinkQuality | None = unless_used()
    """What it does to a signal from `source` to `target`."""
    reverse_quality: LinkQuality | None = unless_used()
    """The same for the way back, where that differs."""
    source_interface_id: InterfaceId | None = unless_used()
    """Its unnumbered interface at `source`, in PCEP. The service gives it one when missing."""
    target_interface_id: InterfaceId | None = unless_used()
    """The same at `target`."""

    @model_validator(mode="after")
    def _reverse_quality_has_a_way(self) -> Self:
        if self.reverse_quality and not (self.quality and self.bidirectional):
            refuse("reverse_quality", "it goes with quality, on a link that runs both ways")
        return self


def _without_default(schema: dict[str, Any]) -> None:
    del schema["default"]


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
    """On each fiber, numbered from 0. On a flex grid, these are its slots."""
    capacity: int = Field(default=0, ge=1, le=MAX_COUNT, json_schema_extra=_without_default)
    """Grooming units on a wavelength. Bandwidth is counted in these units. It is required unless
    there are `modes`, and with them it is always set to what the fastest carries."""
    unit_gbps: float = Field(default=0.15552, ge=1e-6, le=1e6)
    """What a unit is. The default is OC-3."""
    grid: Grid | None = None
    duplex: bool = unless_used(False)
    """Every lightpath runs both ways, on the same fibers and wavelengths, and takes a transmitter
    and a receiver at each end. Every connection is then two-way."""
    modes: list[ModeSpec] | None = unless_used(min_length=1, max_length=MAX_MODES, fail_fast=True)
    """What the transceivers can be set to."""
    quality: NetworkQuality | None = unless_used()
    """For the modes that have a `required_osnr_db`."""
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
            if self.duplex and not link.bidirectional:
                refuse(
                    f"links[{index}].bidirectional",
                    f"a duplex network has no one-way links, and the one from {link.source!r} "
                    f"to {link.target!r} is",
                )
            self._check_wavelengths(
                f"links[{index}].reserved_wavelengths", link.reserved_wavelengths
            )
        self.links = _with_ids(self.links, _unique_ids("links", self.links))
        self._check_addresses()
        self._check_modes()
        self._check_reach()
        self._check_quality()
        return self

    def _check_addresses(self) -> None:
        nodes: dict[str, str] = {}
        for index, node in enumerate(self.nodes):
            if node.router_id and (other := nodes.setdefault(node.router_id, node.id)) != node.id:
                refuse(f"nodes[{index}].router_id", f"{other!r} has {node.router_id} too")
        links: dict[tuple[str, int], str | None] = {}
        for index, link in enumerate(self.links):
            for field, end, number in (
                ("source_interface_id", link.source, link.source_interface_id),
                ("target_interface_id", link.target, link.target_interface_id),
            ):
                if number and (rival := links.setdefault((end, number), link.id)) != link.id:
                    refuse(
                        f"links[{index}].{field}",
                        f"link {rival!r} has interface {number} of {end!r} too",
                    )

    def _check_modes(self) -> None:
        if not self.modes:
            if not self.capacity:
                refuse("capacity", "field required, unless there are modes")
            return
        _unique_ids("modes", self.modes)
        for index, mode in enumerate(self.modes):
            at, wide = f"modes[{index}]", f"{mode.id!r} takes {mode.width} slots"
            if mode.width > self.wavelengths:
                refuse(f"{at}.width", f"{wide}, and the band has only {self.wavelengths}")
            if mode.width > 1 and self.grid and self.grid.kind == "fixed":
                refuse(f"{at}.width", f"{wide}, which needs a flex grid")
            if not 1 <= (units := mode.units(self.unit_gbps)) <= MAX_COUNT:
                refuse(
                    f"{at}.gbps",
                    f"{mode.id!r} carries {units} units of {self.unit_gbps:g} Gb/s, "
                    f"and must carry from 1 to {MAX_COUNT}",
                )
        self.capacity = max(mode.units(self.unit_gbps) for mode in self.modes)
        if any(mode.width > 1 for mode in self.modes):
            for index, node in enumerate(self.nodes):
                if node.conversion.kind not in ("none", "full"):
                    refuse(
                        f"nodes[{index}].conversion.kind",
                        "with modes wider than one slot, it must be 'none' or 'full'",
                    )

    def _check_reach(self) -> None:
        reaches = {f"modes[{i}].reach_km": mode.reach_km for i, mode in enumerate(self.modes or ())}
        limited = [at for at, km in ({"max_reach_km": self.max_reach_km} | reaches).items() if km]
        if limited:
            placed = {node.id for node in self.nodes if node.latitude is not None}
            for link in self.links:
                if link.length_km is None and not placed >= {link.source, link.target}:
                    refuse(limited[0], f"it needs the length of link {link.id!r}")

    def _check_quality(self) -> None:
        ids = {mode.id for mode in self.modes or ()}
        needy = [mode.id for mode in self.modes or () if mode.required_osnr_db is not None]
        for index, link in enumerate(self.links):
            if needy and not link.quality:
                refuse(
                    f"links[{index}].quality",
                    f"link {link.id!r} needs it, since mode {needy[0]!r} has a required_osnr_db",
                )
            for field in ("quality", "reverse_quality") if link.quality else ():
                if (way := getattr(link, field)) and (unknown := set(way.mode_gsnr_db or ()) - ids):
                    at = f"links[{index}].{field}.mode_gsnr_db"
                    refuse(at, f"there is no mode {min(unknown)!r}")

    def _check_wavelengths(self, field: str, wavelengths: list[int]) -> None:
        if wavelengths and (highest := max(wavelengths)) >= self.wavelengths:
            refuse(field, f"no wavelength {highest}: they run from 0 to {self.wavelengths - 1}")


def _unique_ids(field: str, items: Iterable[NodeSpec | LinkSpec | ModeSpec]) -> set[str]:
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
