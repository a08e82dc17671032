"""The work of `lbag connect --from`: connecting every demand in a file."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import astuple, dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4

from typer import Exit

from lbag.cli.options.demands import DemandLoader
from lbag.cli.output import note, print_json
from lbag.cli.progress import showing_progress
from lbag.cli.tables import print_table
from lbag.engine.parts import splits_of
from lbag.errors import InvalidInput
from lbag.formats.csv_output import writing_table
from lbag.formats.demands.demand import Demand
from lbag.formats.demands.requests import Disjointness, ids_of, request_for, size_of
from lbag.formats.networks.loading import LoadedNetwork
from lbag_client import Blocked, Client, Conflict, InvalidRequest, NotFound
from lbag_client.models import NetworkDocument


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
    ids = ids_of(demands, prefix, uuid4().hex[:8])
    disjointness = Disjointness(demands, ids, partial(_avoided_by, client))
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


def _avoided_by(client: Client, id: str) -> list[str] | None:
    try:
        constraints = client.connection(id).request.constraints
    except NotFound:
        return None
    return constraints.disjoint_from if constraints else []


def _connect(
    client: Client,
    demand: Demand,
    id: str,
    network: NetworkDocument,
    options: Mapping[str, Any],
    disjointness: Disjointness,
) -> _Result:
    """All the parts of a demand, or none."""
    result = _Result(id, demand.source, demand.destination, demand.bandwidth, demand.parts)
    try:
        request = request_for(demand, options, disjointness.connections_to_avoid(demand))
        if network.modes:
            [done] = client.batch(
                [{"connect_in_parts": request | size_of(demand) | {"id": id}}], atomic=True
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
