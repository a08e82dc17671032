"""`/healthz` and `/readyz`. Neither waits for the engine, so both answer during a long batch."""

from fastapi import APIRouter, Request, Response

from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.api.service import service_of
from lbag.store.errors import StoreError
from lbag_client.models._replies import Health

router = APIRouter(tags=["health"], generate_unique_id_function=lambda route: route.name)


@router.get("/healthz", response_model=Health)
async def check_alive() -> Response:
    """The process is alive."""
    return json_reply({"status": "ok"})


@router.get("/readyz", response_model=Health, responses=documented("storage_failed"))
async def check_ready(request: Request) -> Response:
    """The service can take changes."""
    if fault := service_of(request).sequencer.fault:
        raise StoreError(fault)
    return json_reply({"status": "ok"})
