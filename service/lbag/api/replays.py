"""The reply to each kind of call, made again from that call's events. See `retries`."""

from typing import Any

from fastapi import Request, Response

from lbag.api.dispatch import service_of
from lbag.api.replies import BELOW_MARGIN, json_reply
from lbag.engine.records.views import View, describe_status
from lbag.errors import InvalidInput
from lbag.runtime.recovery import named_by
from lbag_client.item_paths import item_path
from lbag_client.models import ConnectionRequest, NetworkDocument
from lbag_client.wire.changes import (
    ConnectionChange,
    LightpathRequest,
    LinkChange,
    NodeChange,
    OutageRequest,
)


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


def updated(
    events: list[View], request: Request, id: str, body: ConnectionChange
) -> Response | None:
    """One that is unpinned may be restored by the same call."""
    versions = [e["connection"] for e in events if e["type"] == "connection.updated"]
    versions += [outcome["connection"] for outcome in _all(events, "connections")]
    own = [version for version in versions if version["id"] == id]
    return json_reply(own[-1]) if own else None


def lit(events: list[View], request: Request, body: LightpathRequest) -> Response | None:
    for lightpath in (event["lightpath"] for event in events if event["type"] == "lightpath.lit"):
        return json_reply(lightpath, 201, {"Location": item_path("lightpaths", lightpath["id"])})
    return None


def put_out(events: list[View], request: Request, id: str) -> Response | None:
    found = any(e["type"] == "lightpath.put_out" and e["torn_down"] == [id] for e in events)
    return Response(status_code=204) if found else None


def released(events: list[View], request: Request, id: str) -> Response | None:
    found = any(e["type"] == "connection.released" and e["connection_id"] == id for e in events)
    return Response(status_code=204) if found else None


def reacted(
    events: list[View], request: Request, id: str, body: LinkChange | NodeChange
) -> Response | None:
    links = service_of(request).sequencer.engine.links
    if body.status is None and id not in links:
        return None  # It has been removed since.
    return _reaction(events, {"id": id, "status": body.status or describe_status(links[id])})


def outage_set(events: list[View], request: Request, body: OutageRequest) -> Response | None:
    try:
        named = named_by(body, service_of(request).sequencer.engine)
    except InvalidInput:
        return None  # One has been removed since.
    return _reaction(events, {**named, "status": body.status})


def _reaction(events: list[View], about: View) -> Response:
    return json_reply(
        {
            **about,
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
