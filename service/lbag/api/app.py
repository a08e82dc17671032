"""The FastAPI application."""

from contextlib import AbstractAsyncContextManager
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from lbag.api.problems import answer_errors_as_problems
from lbag.api.routes import (
    batch,
    circuits,
    connections,
    console,
    docs,
    events,
    graph,
    health,
    history,
    lightpaths,
    links,
    network,
    nodes,
    paths,
    pcep,
    recovery,
    state,
)
from lbag.runtime.service import Service

_DESCRIPTION = """\
A path computation element for optical WDM networks. It grooms connections onto lightpaths, assigns
wavelengths under any conversion capability, and stores every change before it answers.

Requests are strict: an unknown field is refused. Replies grow: ignore fields that you do not know,
and treat `state`, `code` and `reason` as open sets. Every error is `application/problem+json`.
Any route can also give 405 `method_not_allowed`, or 500 `internal_error` for a bug.

To make a retry safe, name the call in the header `Lbag-Call`, as the project's docs/api.md says.

A service that was started with tokens needs one of them as a bearer token.
"""
# Routes are tried in this order, so the busiest come first.
_RESOURCES = (
    paths,
    connections,
    batch,
    circuits,
    recovery,
    lightpaths,
    links,
    nodes,
    network,
    state,
    events,
    history,
    graph,
    pcep,
    health,
    console,
    docs,
)


def create_app(service: Service, role: AbstractAsyncContextManager[None]) -> FastAPI:
    """`role` lasts while the application runs, and makes the service active when it may be."""
    app = FastAPIOffline(
        title="lbag-pce",
        version=version("lbag-pce"),
        description=_DESCRIPTION,
        # One flat list, because each included router adds to the cost of every request.
        routes=[route for resource in _RESOURCES for route in resource.router.routes],
        lifespan=lambda _: role,
        # We have our own metrics, and looking for OpenTelemetry costs something on every request.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        separate_input_output_schemas=False,
    )
    app.state.service = service
    answer_errors_as_problems(app)
    _declare_tokens(app)
    return app


def _declare_tokens(app: FastAPI) -> None:
    """`Middleware` checks them before any route is chosen, so FastAPI does not know of them."""
    generate = app.openapi

    def with_tokens() -> dict[str, Any]:
        document = generate()
        document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        for operation in (op for path in document["paths"].values() for op in path.values()):
            if "401" in operation["responses"]:
                operation["security"] = [{"token": []}, {}]
        return document

    app.openapi = with_tokens  # type: ignore[method-assign]
