"""Errors as RFC 9457 problems, in replies and in the OpenAPI document."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.routing import Route

from lbag.api.replies import json_reply
from lbag.engine.records.views import View, describe_facts
from lbag.errors import InvalidInput, LbagError

MEDIA_TYPE = "application/problem+json"


class _Kind(NamedTuple):
    status: int
    meaning: str
    example: str
    facts: Mapping[str, Any] = {}


_KINDS = {
    "malformed_json": _Kind(
        400,
        "The body is not JSON, or is nested too deeply.",
        "body: expected value at line 1 column 1",
    ),
    "unauthorized": _Kind(
        401,
        "The service has a token, and the request does not.",
        "Authorization: a valid bearer token is required",
    ),
    "forbidden": _Kind(
        403,
        "The token can only read, or the request is from another site's page.",
        "Authorization: this token can only read",
    ),
    "not_found": _Kind(404, "Nothing has this id.", "there is no connection 'auto-7'"),
    "method_not_allowed": _Kind(405, "The route has no such method.", "PUT is not allowed here"),
    "blocked": _Kind(
        409,
        "The network cannot carry the request. `reason` is `no_route`, `search_limit`, "
        "`budget_exhausted`, `no_disjoint_path`, `constraints`, `reach`, `signal_quality`, "
        "`wavelength_continuity`, `fragmentation`, `transceivers` or `wavelengths`, and more may "
        "be added.",
        "no path from 'Seattle' to 'Princeton': no transmitter is free at 'Seattle'",
        {"reason": "transceivers", "nodes": ["Seattle"], "links": []},
    ),
    "stale_path": _Kind(
        409,
        "The given path cannot be committed as it stands.",
        "path.segments[0]: there is no lightpath 'lp-3'",
    ),
    "id_conflict": _Kind(
        409,
        "A live connection has this id, and was made by another request.",
        "id: connection 'a' exists, and was made by another request",
    ),
    "id_ended": _Kind(
        409,
        "A connection with this id ended less than an hour ago.",
        "id: connection 'a' has ended, and its id cannot be used again yet",
    ),
    "network_in_use": _Kind(
        409,
        "The new network has no room for the listed `connections` or `lightpaths`.",
        "the new network cannot keep 'auto-1'; for 'auto-1', there is no link 'seattle_champaign'",
        {"connections": ["auto-1"]},
    ),
    "lightpath_in_use": _Kind(
        409,
        "The listed `connections` ride the lightpath.",
        "lightpath 'lp-1' carries 'auto-1'",
        {"connections": ["auto-1"]},
    ),
    "cannot_pin": _Kind(
        409,
        "The connection is down, or has a move that waits to be confirmed.",
        "pinned: connection 'a' is down, and has no path to keep",
    ),
    "circuits_refused": _Kind(
        409,
        "Nothing was imported. `faults` lists all that is wrong with the circuits.",
        "circuits[0]: there is no site 'Seatle'",
        {"faults": [{"index": 0, "row": 2, "id": "K1", "message": "there is no site 'Seatle'"}]},
    ),
    "too_large": _Kind(413, "The body is over the route's limit.", "body: the limit is 1 MiB"),
    "unsupported_media_type": _Kind(
        415, "The body is not marked as JSON.", "Content-Type: must be application/json"
    ),
    "invalid_request": _Kind(
        422,
        "A field is unknown, missing or wrong, or an option cannot be honored.",
        "bandwith: unknown field",
        {"errors": [{"field": "bandwith", "message": "unknown field"}]},
    ),
    "unknown_node": _Kind(
        422,
        "The network has no such node. `suggestions` has the nearest names.",
        "source: there is no node 'Seatle'; did you mean 'Seattle'?",
        {"suggestions": ["Seattle"]},
    ),
    "missing_length": _Kind(
        422,
        "The policy or a bound needs the length of a link that has none.",
        "policy: it needs the length of link 'a_b': give it length_km, or its ends coordinates",
        {"links": ["a_b"]},
    ),
    "storage_failed": _Kind(
        503,
        "The database cannot be written. Try again, with the same `id`.",
        "the change failed: the database lbag.db cannot be written: the disk is full",
    ),
    "standby": _Kind(
        503,
        "Another instance is active, or none is. Nothing was done.",
        "this instance is a standby",
    ),
    "internal_error": _Kind(500, "A fault in the service.", "see the service's log"),
}
_TITLES = {
    400: "Bad Request",
    401: "Unauthorized",
    403: "Forbidden",
    404: "Not Found",
    405: "Method Not Allowed",
    409: "Conflict",
    413: "Content Too Large",
    415: "Unsupported Media Type",
    422: "Unprocessable Content",
    500: "Internal Server Error",
    503: "Service Unavailable",
}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}


class Refusal(Exception):
    """A request that is refused before it reaches the engine."""

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(detail)
        self.code = code


def problem(code: str, detail: str, facts: Mapping[str, Any] = {}) -> View:
    status = _KINDS[code].status
    return {"title": _TITLES[status], "status": status, "code": code, "detail": detail, **facts}


def problem_of(error: LbagError) -> View:
    return problem(error.code, str(error), describe_facts(error))


def problem_reply(body: View, headers: Mapping[str, str] | None = None) -> Response:
    return json_reply(body, body["status"], headers or _HEADERS.get(body["status"]), MEDIA_TYPE)


def documented(*codes: str) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that can answer with these codes."""
    by_status: defaultdict[int, dict[str, _Kind]] = defaultdict(dict)
    for code in codes:
        by_status[_KINDS[code].status][code] = _KINDS[code]
    return {
        status: {
            "description": "\n\n".join(f"`{code}`: {kind.meaning}" for code, kind in kinds.items()),
            "content": {
                MEDIA_TYPE: {
                    "schema": {"$ref": "#/components/schemas/Problem"},
                    "examples": {
                        code: {"value": problem(code, kind.example, kind.facts)}
                        for code, kind in kinds.items()
                    },
                }
            },
        }
        for status, kinds in sorted(by_status.items())
    }


def answer_errors_as_problems(app: FastAPI) -> None:
    @app.exception_handler(LbagError)
    async def refused_by_engine(request: Request, error: LbagError) -> Response:
        return problem_reply(problem_of(error))

    @app.exception_handler(Refusal)
    async def refused_outright(request: Request, error: Refusal) -> Response:
        return problem_reply(problem(error.code, str(error)))

    @app.exception_handler(RequestValidationError)
    async def bad_parameter(request: Request, error: RequestValidationError) -> Response:
        details = [detail | {"loc": detail["loc"][1:]} for detail in error.errors()]
        return problem_reply(problem_of(InvalidInput.from_details(details)))

    @app.exception_handler(HTTPException)
    async def no_route(request: Request, error: HTTPException) -> Response:
        if error.status_code != 405:
            return problem_reply(
                problem("not_found", f"there is no route {request.scope['path']!r}")
            )
        # Starlette's own header lists only the first of the routes that share a path.
        routes = [route for route in app.routes if isinstance(route, Route)]
        path = next((r.path for r in routes if r.path_regex.match(request.scope["path"])), None)
        allowed = sorted(method for r in routes if r.path == path for method in r.methods or ())
        body = problem("method_not_allowed", f"{request.method} is not allowed here")
        return problem_reply(body, {"Allow": ", ".join(allowed)})

    @app.exception_handler(Exception)
    async def fault(request: Request, error: Exception) -> Response:
        return problem_reply(problem("internal_error", _KINDS["internal_error"].example))
