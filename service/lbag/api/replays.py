"""The reply to each kind of call, made again from that call's events. See `retries`."""

from typing import Any

from fastapi import Request, Response

from lbag.api.dispatch import service_of
from lbag.api.replies import BELOW_MARGIN, json_reply
from lbag.engine.records.views import View, describe_status
from lbag_client.item_paths import item_path
from lbag_client.models import ConnectionRequest, NetworkDocument
from lbag_client.wire.changes import LinkChange, NodeChange


def connected(events: list[View], request: Request, body: ConnectionRequest) -> Response | None:
    for event in events:
        if event["type"] == "connection.created" and body.id in (None, event["connection_id"]):
            location = item_path("connections", event["connection_id"])
            return json_reply(event["connection"], 201, {"Location": location})
    return None


def confirmed(events: list[View], request: Request, id: str) -> Response | None:
    for event in events:
        if event["type"] == "connection.confirmed" and event["connection_id"] == id:
            return json_reply(event["connection"])
    # A move. What it frees may go to this very connection, as a backup.
    if any(event.get("cause") == "confirmed" for event in events):
        versions = [each["connection"] for each in _all(events, "connections") if each["id"] == id]
        return json_reply(versions[-1]) if versions else None
    return None


def released(events: list[View], request: Request, id: str) -> Response | None:
    found = any(e["type"] == "connection.released" and e["connection_id"] == id for e in events)
    return Response(status_code=204) if found else None


def reacted(
    events: list[View], request: Request, id: str, body: LinkChange | NodeChange
) -> Response | None:
    links = service_of(request).sequencer.engine.links
    if body.status is None and id not in links:
        return None  # It has been removed since.
    return json_reply(
        {
            "id": id,
            "status": body.status or describe_status(links[id]),
            "revision": events[-1]["revision"],
            "dry_run": False,
            **{field: _all(events, field) for field in ("connections", "set_up", "torn_down")},
        }
    )


def replaced(events: list[View], request: Request, body: NetworkDocument) -> Response:
    headers = {BELOW_MARGIN: str(len(_all(events, "below_margin")))}
    return json_reply(body.model_dump(exclude_none=True), headers=headers)


def _all(events: list[View], field: str) -> list[Any]:
    return [item for event in events for item in event.get(field, ())]
