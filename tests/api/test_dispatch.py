"""A fence around the one place that relies on how FastAPI works inside.

`_Route` replaces the ASGI app that FastAPI wraps around each handler. If a test here fails after an
upgrade, read `fastapi.routing.request_response` again, and see whether it can still be left out.
"""

import asyncio
import inspect

import httpx
from fastapi import FastAPI, Request, Response, routing

from lbag.api.dispatch import new_router


def names_in(code):
    inner = (names_in(c) for c in code.co_consts if inspect.iscode(c))
    return set(code.co_names).union(*inner)


def test_the_wrapper_that_we_leave_out_does_nothing_new():
    """It closes dependencies, which we have none of, and handles errors, as the app does too."""
    assert names_in(routing.request_response.__code__) == {
        *("is_async_callable", "functools", "partial", "run_in_threadpool", "Request"),
        *("AsyncExitStack", "FastAPIError", "wrap_app_handling_exceptions"),
        *("Scope", "Receive", "Send"),
    }


def get(path):
    router = new_router("test")

    @router.get("/{id:id}")
    async def callers(request: Request, id: str) -> Response:
        if id == "missing":
            raise KeyError(id)
        return Response(" ".join(frame.function for frame in inspect.stack(0)))

    app = FastAPI(routes=router.routes)
    app.add_exception_handler(KeyError, lambda *_: Response(status_code=418))
    client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://localhost")
    return asyncio.run(client.get(path))


def test_fastapi_calls_our_app_in_place_of_its_own():
    assert get("/v1/any").text.split()[:3] == ["callers", "handle", "without_dependencies"]


def test_errors_still_reach_their_handlers():
    assert get("/v1/missing").status_code == 418
