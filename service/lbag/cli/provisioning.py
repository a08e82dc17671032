"""The work of `lbag connect --from`: connecting every demand in a file."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Any
from uuid import uuid4

from typer import Exit

from lbag.cli.options.demands import DemandLoader
from lbag.cli.output import note, print_json
from lbag.cli.progress import showing_progress
from lbag.cli.tables import print_table
from lbag.engine.parts import splits_of
from lbag.formats.csv_output import writing_table
from lbag.formats.demands.demand import Demand
from lbag.formats.networks.loading import LoadedNetwork
from lbag_client import Blocked, Client, Conflict, InvalidRequest
from lbag_client.models import NetworkDocument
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
    demands = loader.load(file, LoadedNetwork(network))
    results: list[_Result] = []
    with ExitStack() as stack:
        # Opened first and written as it goes, so that nothing is connected without a record.
        header = [field.name for field in fields(_Result)]
        write = stack.enter_context(writing_table(output, header)) if output else lambda _: None
        show = stack.enter_context(showing_progress(len(demands), "demands"))
        for demand, id in zip(demands, _ids(demands, prefix), strict=True):
            results.append(_connect(client, demand, id, network, request))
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


def _connect(
    client: Client, demand: Demand, id: str, network: NetworkDocument, options: Mapping[str, Any]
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
    try:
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
    except (Conflict, InvalidRequest) as error:
        result.status, result.reason, result.detail = "refused", error.code, str(error)
    return result
