"""`/healthz`, `/readyz` and `/metrics`. The first two never wait for the engine."""

from contextlib import suppress

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse

from lbag.api.dispatch import service_of
from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.engine.records.usage import describe_usage
from lbag.runtime.sequencer import NotActive
from lbag.store.errors import StoreError
from lbag_client.wire.replies import Health

router = APIRouter(tags=["health"], generate_unique_id_function=lambda route: route.name)


@router.get("/healthz", response_model=Health, responses=documented("forbidden"))
async def check_alive() -> Response:
    """The process is alive, as the active instance or as a standby."""
    return json_reply({"status": "ok"})


@router.get(
    "/readyz", response_model=Health, responses=documented("forbidden", "storage_failed", "standby")
)
async def check_ready(request: Request) -> Response:
    """The service can take changes."""
    if fault := service_of(request).sequencer.fault:
        raise StoreError(fault)
    return json_reply({"status": "ok"})


@router.get(
    "/metrics", response_class=PlainTextResponse, responses=documented("unauthorized", "forbidden")
)
async def get_metrics(request: Request) -> Response:
    """Read the metrics, in Prometheus's text format."""
    service, usage = service_of(request), None
    with suppress(NotActive, StoreError):
        usage = await service.sequencer.read(lambda engine: describe_usage(engine.state))
    return Response(service.metrics.text(usage), media_type="text/plain; version=0.0.4")
