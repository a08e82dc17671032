"""The FastAPI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from lbag.api import (
    batch,
    connections,
    graph,
    health,
    lightpaths,
    links,
    network,
    nodes,
    paths,
    state,
)
from lbag.api.problems import answer_errors_as_problems
from lbag.api.service import Service

_DESCRIPTION = """\
A path computation element for optical WDM networks. It grooms connections onto lightpaths, assigns
wavelengths under any conversion capability, and stores every change before it answers.

Requests are strict: an unknown field is refused. Replies grow: ignore fields that you do not know,
and treat `state`, `code` and `reason` as open sets. Every error is `application/problem+json`.
Any route can also give 405 `method_not_allowed`, or 500 `internal_error` for a bug.
"""
# Routes are tried in this order, so the busiest come first.
_RESOURCES = (paths, connections, batch, lightpaths, links, nodes, network, state, graph, health)


def create_app(service: Service | None) -> FastAPI:
    """Without a service, the application can only describe itself."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        assert service
        async with service.sequencer.running():
            yield

    app = FastAPIOffline(
        title="lbag-pce",
        version=version("lbag-pce"),
        description=_DESCRIPTION,
        # One flat list, because each included router adds to the cost of every request.
        routes=[route for resource in _RESOURCES for route in resource.router.routes],
        lifespan=lifespan,
        redoc_url=None,
        redirect_slashes=False,
        separate_input_output_schemas=False,
        swagger_ui_parameters={"validatorUrl": None},  # It would call out to the internet.
    )
    app.state.service = service
    answer_errors_as_problems(app)
    return app
