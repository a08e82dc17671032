"""Each operation of the API, as a `Call`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from secrets import token_hex
from types import NoneType
from typing import Any, TypeVar

from lbag_client import models
from lbag_client._errors import unsendable
from lbag_client._exchange import Call
from lbag_client.item_paths import item_path
from lbag_client.wire import replies
from lbag_client.wire.base import Reply, check_id
from lbag_client.wire.pcep import PcepSessions

PAGE_SIZE = 500

ReplyT = TypeVar("ReplyT", bound=Reply)
PageT = TypeVar("PageT", bound=replies.Page)


def _given(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _item_path(collection: str, id: str, action: str = "") -> str:
    try:
        return item_path(collection, check_id(id), action)
    except ValueError as error:
        raise unsendable(f"id: {error}") from None


def _named(collection: str, id: str) -> str:
    return f"the {collection.removesuffix('s')} {id!r}"


def compute(
    source: str, destination: str, bandwidth: int | None, options: Mapping[str, Any]
) -> Call[models.ComputedPath]:
    body = _given({"source": source, "destination": destination, "bandwidth": bandwidth, **options})
    return Call("POST", "/v1/paths", models.ComputedPath, body)


def connect(
    source: str, destination: str, bandwidth: int | None, options: Mapping[str, Any]
) -> Call[models.Connection]:
    body = compute(source, destination, bandwidth, options).body
    body.setdefault("id", token_hex(8))  # With an id of our own, a retry cannot connect twice.
    return Call(
        "POST",
        "/v1/connections",
        models.Connection,
        body,
        changes=_named("connections", body["id"]),
    )


def confirm(id: str) -> Call[models.Connection]:
    return Call(
        "POST",
        _item_path("connections", id, "/confirm"),
        models.Connection,
        changes=_named("connections", id),
    )


def update_connection(id: str, **fields: object) -> Call[models.Connection]:
    path, named = _item_path("connections", id), _named("connections", id)
    return Call("PATCH", path, models.Connection, _given(fields), changes=named)


def light(
    source: str | None, destination: str | None, options: Mapping[str, Any]
) -> Call[models.Lightpath]:
    body = _given({"source": source, "destination": destination, **options})
    return Call("POST", "/v1/lightpaths", models.Lightpath, body, changes="the lightpaths")


def put_out(id: str) -> Call[None]:
    return Call("DELETE", _item_path("lightpaths", id), NoneType, changes=_named("lightpaths", id))


def set_outage(status: models.Status, options: Mapping[str, Any]) -> Call[models.Outage]:
    changes = None if options.get("dry_run") else "the links, nodes and connections"
    return Call(
        "POST", "/v1/outages", models.Outage, _given({"status": status, **options}), changes=changes
    )


def release(id: str) -> Call[None]:
    return Call(
        "DELETE", _item_path("connections", id), NoneType, changes=_named("connections", id)
    )


def batch(
    operations: Iterable[models.Operation | Mapping[str, Any]], atomic: bool
) -> Call[models.BatchResult]:
    body = {"operations": list(operations), "atomic": atomic}
    return Call(
        "POST", "/v1/batch", models.BatchResult, body, changes="the connections", repeatable=False
    )


def import_circuits(
    circuits: Iterable[models.Circuit | Mapping[str, Any]], replace: bool, dry_run: bool
) -> Call[models.ImportResult]:
    body = {"circuits": list(circuits), "replace": replace, "dry_run": dry_run}
    changes = None if dry_run else "the connections"
    return Call(
        "POST",
        "/v1/circuits/import",
        models.ImportResult,
        body,
        changes=changes,
        repeatable=dry_run,
    )


def change(collection: str, id: str, **fields: object) -> Call[models.Reaction]:
    changes = None if fields.get("dry_run") else f"{_named(collection, id)} and its connections"
    return Call(
        "PATCH", _item_path(collection, id), models.Reaction, _given(fields), changes=changes
    )


def reoptimize(options: Mapping[str, Any]) -> Call[models.Reoptimization]:
    changes = None if options.get("dry_run") else "the connections"
    return Call(
        "POST",
        "/v1/reoptimize",
        models.Reoptimization,
        _given(options),
        changes=changes,
        repeatable=not changes,
    )


def network() -> Call[models.NetworkDocument]:
    return Call("GET", "/v1/network", models.NetworkDocument)


def replace_network(
    document: models.NetworkDocument | Mapping[str, Any],
) -> Call[models.NetworkDocument]:
    return Call("PUT", "/v1/network", models.NetworkDocument, document, changes="the network")


def item(collection: str, id: str, reply: type[ReplyT]) -> Call[ReplyT]:
    return Call("GET", _item_path(collection, id), reply)


def first_page(collection: str, filters: Mapping[str, Any], reply: type[PageT]) -> Call[PageT]:
    query = {"limit": PAGE_SIZE, **_given(filters)}
    if labels := query.pop("labels", None):
        query["label"] = [f"{key}={value}" for key, value in labels.items()]
    return Call("GET", f"/v1/{collection}", reply, query=query)


def next_page(call: Call[PageT], page: PageT) -> Call[PageT] | None:
    if page.next_cursor is None:
        return None
    return replace(call, query={**call.query, "cursor": page.next_cursor})


def history(filters: Mapping[str, Any]) -> Call[replies.EventPage]:
    # A time with no zone is local, as it is everywhere in Python.
    times = {
        name: (value if value.tzinfo else value.astimezone()).isoformat()
        for name, value in filters.items()
        if isinstance(value, datetime)
    }
    return first_page("history", {**filters, **times}, replies.EventPage)


def state() -> Call[models.Snapshot]:
    return Call("GET", "/v1/state", models.Snapshot)


def stats() -> Call[models.Stats]:
    return Call("GET", "/v1/stats", models.Stats)


def graph(options: Mapping[str, Any]) -> Call[models.Graph]:
    return Call("GET", "/v1/graph", models.Graph, query=_given(options))


def pcep_sessions() -> Call[PcepSessions]:
    return Call("GET", "/v1/pcep/sessions", PcepSessions)


def ready() -> Call[replies.Health]:
    return Call("GET", "/readyz", replies.Health, retried=False)
