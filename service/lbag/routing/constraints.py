"""What a path must keep to, and the check that one does."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Self

from lbag.errors import InvalidInput
from lbag.grooming.path import Path
from lbag.network.network import Network
from lbag.network.reach import LENGTH_SLACK_KM
from lbag_client.wire.requests import MAX_INCLUDED_NODES

MS_PER_KM = 0.0049


@dataclass(frozen=True, kw_only=True)
class Constraints:
    """They hold in both layers: for the links under an existing lightpath too."""

    exclude_nodes: Sequence[str] = ()
    exclude_links: Sequence[str] = ()
    exclude_srlgs: Sequence[str] = ()
    include_nodes: Sequence[str] = ()
    """Passed in this order, by a path that passes no node twice."""
    max_length_km: float | None = None
    max_latency_ms: float | None = None
    max_lightpaths: int | None = None
    disjoint_from: Sequence[str] = ()
    """The ids of connections."""
    modes: Sequence[str] | None = None
    """Only these."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name.startswith("max_"):
                if value is not None and not 0 <= value < inf:
                    raise InvalidInput(f"constraints.{name}", f"must be 0 or more, not {value!r}")
            elif isinstance(value, str):
                raise InvalidInput(f"constraints.{name}", f"must be a list, not {value!r}")
            elif value is not None or name != "modes":
                object.__setattr__(self, name, tuple(value))  # So that equal ones compare equal.

    @property
    def bounds_length(self) -> bool:
        return self.max_length_km is not None or self.max_latency_ms is not None

    def longest_km(self, lightpaths: int, delay_ms: float) -> float:
        """How long a path of so many lightpaths may be. Below 0 if it may not have so many."""
        if self.max_lightpaths is not None and lightpaths > self.max_lightpaths:
            return -1
        longest = inf if self.max_length_km is None else self.max_length_km
        if self.max_latency_ms is not None:
            longest = min(longest, (self.max_latency_ms - lightpaths * delay_ms) / MS_PER_KM)
        return longest + LENGTH_SLACK_KM

    def waypoints(self, source: str, destination: str) -> list[str]:
        return [node for node in self.include_nodes if node not in (source, destination)]

    def reversed(self) -> Self:
        return replace(self, include_nodes=self.include_nodes[::-1])

    def check_on(self, network: Network, source: str, destination: str, bandwidth: int) -> None:
        """A name that the network lacks is a mistake, which would else exclude nothing."""
        for field in ("exclude_nodes", "include_nodes"):
            for node in getattr(self, field):
                network.node(node, f"constraints.{field}")
        for field, kind, known in (
            ("exclude_links", "link", network.links),
            ("exclude_srlgs", "SRLG", network.links_in),
            ("modes", "mode", network.mode_by_id),
        ):
            for name in getattr(self, field) or ():
                if name not in known:
                    raise InvalidInput(f"constraints.{field}", f"there is no {kind} {name!r}")
        if self.modes is not None:
            most = max((network.mode_by_id[id].capacity for id in self.modes), default=0)
            if bandwidth > most:
                raise InvalidInput(
                    "constraints.modes",
                    f"they carry at most {most} units{network.in_gbps(most)}, "
                    f"and not {bandwidth}{network.in_gbps(bandwidth)}",
                )
        included = list(self.include_nodes)
        for node in (source, *included, destination):
            if node in self.exclude_nodes:
                raise InvalidInput("constraints.exclude_nodes", f"the path must pass {node!r}")
        if len(included) > MAX_INCLUDED_NODES:
            raise InvalidInput("constraints.include_nodes", f"at most {MAX_INCLUDED_NODES}")
        for place, node in enumerate(included):
            before, after = [source] * bool(place), [destination] * bool(included[place + 1 :])
            if node in (*before, *included[:place], *after):
                raise InvalidInput("constraints.include_nodes", f"{node!r} would be passed twice")

    def broken_bound(self, path: Path, network: Network) -> str | None:
        """Which of the constraints other than exclusions the path breaks, in words."""
        lightpaths, length_km = len(path.segments), path.length_km
        if self.max_lightpaths is not None and lightpaths > self.max_lightpaths:
            return f"it has {lightpaths} lightpaths, which is over max_lightpaths"
        for segment in path.segments if self.modes else ():
            if segment.mode.id not in (self.modes or ()):
                return f"it uses the mode {segment.mode.id!r}, which is not one of modes"
        if self.bounds_length:
            if length_km is None:
                return "its length is unknown"
            if self.max_length_km is not None and length_km > self.max_length_km + LENGTH_SLACK_KM:
                return f"it is {length_km:g} km long, which is over max_length_km"
            delay_ms = network.document.lightpath_delay_ms
            if length_km > self.longest_km(lightpaths, delay_ms):
                latency_ms = length_km * MS_PER_KM + lightpaths * delay_ms
                return f"it takes {latency_ms:g} ms, which is over max_latency_ms"
        if self.include_nodes:
            nodes = path.nodes
            if [node for node in nodes if node in self.include_nodes] != list(self.include_nodes):
                return "it does not pass include_nodes in order"
            if len(set(nodes)) < len(nodes):
                return "it passes a node twice, which include_nodes does not allow"
        return None


UNCONSTRAINED = Constraints()
