"""What is asked of a service for each demand of a file, whether to connect it or to plan for it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from lbag.errors import InvalidInput, listed
from lbag.formats.demands.demand import Demand
from lbag_client.wire.changes import MAX_PARTS


class TooLarge(InvalidInput):
    """A demand has more parts than a service connects at once."""

    code = "too_large"


def ids_of(demands: Sequence[Demand], prefix: str | None, stem: str) -> list[str]:
    """Without a prefix, a demand that has no id is numbered after `stem`."""
    return [
        f"{prefix}-{demand.id or number}" if prefix else demand.id or f"{stem}-{number}"
        for number, demand in enumerate(demands, 1)
    ]


def size_of(demand: Demand) -> dict[str, Any]:
    return {"rate": demand.rate} if demand.rate else {"bandwidth": demand.bandwidth}


def request_for(demand: Demand, options: Mapping[str, Any], avoid: list[str]) -> dict[str, Any]:
    """All but its id and its size. It is to be disjoint from the connections in `avoid`."""
    if demand.parts > MAX_PARTS:
        raise TooLarge("", f"it would take more than {MAX_PARTS:,} connections; see --demand-unit")
    request = {name: value for name, value in options.items() if value is not None}
    request |= {"source": demand.source, "destination": demand.destination}
    if demand.bidirectional:
        request["bidirectional"] = True
    own = demand.constraints | {"disjoint_from": avoid}
    return _with_diversity(_with_constraints(request, own), demand.diversity)


def _with_constraints(request: dict[str, Any], own: Mapping[str, list[str]]) -> dict[str, Any]:
    """Both the command's and the demand's own hold."""
    merged = dict(request.get("constraints") or {})
    for name, items in own.items():
        if name == "modes" and name in merged:
            merged[name] = [mode for mode in items if mode in merged[name]]
            if not merged[name]:
                raise InvalidInput("--mode", f"the file allows only {listed(items)}")
        elif items:
            merged[name] = list(dict.fromkeys([*items, *merged.get(name, ())]))
    return request | {"constraints": merged} if merged else request


def _with_diversity(request: dict[str, Any], own: str | None) -> dict[str, Any]:
    """`node` and `srlg` each include `link`, but not each other."""
    if own and request.get("diversity", "link") not in ("link", own):
        raise InvalidInput("--diversity", f"the file asks for {own} disjointness")
    return request | {"diversity": own} if own else request


class Disjointness:
    """Keeps a demand apart from those of its group that are connected by the time it is.

    `avoided_by` gives the `disjoint_from` of the connection with an id, or None if there is none.
    """

    def __init__(
        self,
        demands: Sequence[Demand],
        ids: Sequence[str],
        avoided_by: Callable[[str], Sequence[str] | None],
    ) -> None:
        self._ids = {demand.id: id for demand, id in zip(demands, ids, strict=True)}
        self._avoided_by = avoided_by

    def connections_to_avoid(self, demand: Demand) -> list[str]:
        if not (others := demand.constraints.get("disjoint_from")):
            return []
        # If the file was run before, a demand that is connected has to be asked for as it was.
        for _, avoided in self._parts(demand.id):
            return list(avoided)
        return [id for other in others if other in self._ids for id, _ in self._parts(other)]

    def _parts(self, demand_id: str | None) -> Iterator[tuple[str, Sequence[str]]]:
        id = self._ids[demand_id]
        if (avoided := self._avoided_by(id)) is not None:
            yield id, avoided
            return
        for part in (f"{id}/{number}" for number in count(1)):
            if (avoided := self._avoided_by(part)) is None:
                return
            yield part, avoided
