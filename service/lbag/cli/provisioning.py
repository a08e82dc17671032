"""The work of `lbag connect --from`: connecting every demand in a file."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import astuple, dataclass, fields
from itertools import count
from pathlib import Path
from typing import Any
from uuid import uuid4

from typer import Exit

from lbag.cli.options.demands import DemandLoader
from lbag.cli.output import note, print_json
from lbag.cli.progress import showing_progress
from lbag.cli.tables import print_table
from lbag.engine.parts import splits_of
from lbag.errors import InvalidInput, listed
from lbag.formats.csv_output import writing_table
from lbag.formats.demands.demand import Demand
from lbag.formats.networks.loading import LoadedNetwork
from lbag_client import Blocked, Client, Conflict, InvalidRequest, NotFound
from lbag_client.models import Connection, NetworkDocument
from lbag_client.wire.changes import MAX_PARTS


@dataclass
class _Result:
    id: str
    source: str
    destination: str
    bandwidth: int
    parts: int
    status: str = "connected"
    reason: str = ""
    detail: str = ""


def provision(
    client: Client,
    file: str,
    loader: DemandLoader,
    request: Mapping[str, Any],
    prefix: str | None,
    output: Path | None,
    json: bool,
) -> None:
    network = client.network()
    demands = loader.load(file, LoadedNetwork(network), with_constraints=True)
    ids = list(_ids(demands, prefix))
    disjointness = _Disjointness(client, demands, ids)
    results: list[_Result] = []
    with ExitStack() as stack:
        # Opened first and written as it goes, so that nothing is connected without a record.
        header = [field.name for field in fields(_Result)]
        write = stack.enter_context(writing_table(output, header)) if output else lambda _: None
        show = stack.enter_context(showing_progress(len(demands), "demands"))
        for demand, id in zip(demands, ids, strict=True):
            results.append(_connect(client, demand, id, network, request, disjointness))
            write(astuple(results[-1]))
            show(len(results), "")
    if json:
        print_json(results)
    else:
        print_table(
            ["Id", "Source", "Destination", ">Bandwidth", ">Parts", "Status", "Reason"],
            ((*astuple(r)[:-2], r.detail if r.status == "refused" else r.reason) for r in results),
        )
    connected = sum(result.status == "connected" for result in results)
    note(f"{connected:,} of {len(results):,} demands are connected.")
    if connected < len(results):
        raise Exit(1)


def _ids(demands: Sequence[Demand], prefix: str | None) -> Iterator[str]:
    run = uuid4().hex[:8]
    for number, demand in enumerate(demands, 1):
        yield f"{prefix}-{demand.id or number}" if prefix else demand.id or f"{run}-{number}"


class _Disjointness:
    """Keeps a demand apart from those of its group that are connected by the time it is."""

    def __init__(self, client: Client, demands: Sequence[Demand], ids: Sequence[str]) -> None:
        self._client = client
        self._ids = {demand.id: id for demand, id in zip(demands, ids, strict=True)}

    def connections_to_avoid(self, demand: Demand) -> list[str]:
        if not (others := demand.constraints.get("disjoint_from")):
            return []
        # If the file was run before, a demand that is connected has to be asked for as it was.
        for part in self._parts(demand.id):
            return part.request.constraints.disjoint_from if part.request.constraints else []
        return [part.id for other in others if other in self._ids for part in self._parts(other)]

    def _parts(self, demand_id: str | None) -> Iterator[Connection]:
        id = self._ids[demand_id]
        with suppress(NotFound):
            yield self._client.connection(id)
            return
        with suppress(NotFound):
            for number in count(1):
                yield self._client.connection(f"{id}/{number}")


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


def _connect(
    client: Client,
    demand: Demand,
    id: str,
    network: NetworkDocument,
    options: Mapping[str, Any],
    disjointness: _Disjointness,
) -> _Result:
    """All the parts of a demand, or none."""
    result = _Result(id, demand.source, demand.destination, demand.bandwidth, demand.parts)
    if demand.parts > MAX_PARTS:
        result.status, result.reason = "refused", "too_large"
        result.detail = f"it would take more than {MAX_PARTS:,} connections; see --demand-unit"
        return result
    request = {name: value for name, value in options.items() if value is not None}
    request |= {"source": demand.source, "destination": demand.destination}
    if demand.bidirectional:
        request["bidirectional"] = True
    own = demand.constraints | {"disjoint_from": disjointness.connections_to_avoid(demand)}
    try:
        request = _with_diversity(_with_constraints(request, own), demand.diversity)
        if network.modes:
            size = {"rate": demand.rate} if demand.rate else {"bandwidth": demand.bandwidth}
            [done] = client.batch(
                [{"connect_in_parts": request | size | {"id": id}}], atomic=True
            ).results
            result.parts = len(done.parts or ())
        else:  # There is nothing to choose, so a service of any release can do it.
            [split] = splits_of(network, demand.bandwidth)
            parts = (request | {"id": name, "bandwidth": size} for name, size in split.named(id))
            client.batch(({"connect": part} for part in parts), atomic=True)
    except Blocked as blocked:
        result.status, result.reason, result.detail = "blocked", blocked.reason, str(blocked)
    except (Conflict, InvalidInput, InvalidRequest) as error:
        result.status, result.reason, result.detail = "refused", error.code, str(error)
    return result
