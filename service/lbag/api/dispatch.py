"""How the routes are declared and dispatched."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any, TypeAlias, get_type_hints

from fastapi import APIRouter, Path, Request, Response
from fastapi.routing import APIRoute
from starlette.convertors import PathConvertor, register_url_convertor
from starlette.types import Receive, Scope, Send

from lbag.api.bodies import read_body
from lbag.api.problems import documented
from lbag.errors import InvalidInput
from lbag.runtime.service import Service
from lbag_client.item_paths import ID_IN_QUERY

Handler: TypeAlias = Callable[[Request], Coroutine[Any, Any, Response]]

ItemId = Annotated[
    str,
    Path(
        description="Percent-encoded. It may hold slashes. To keep a proxy from tidying those, "
        "put `-` here and the id in the query, as `?id=`."
    ),
]


class _AnyText(PathConvertor):
    # With Starlette's `.*`, the id "a\n" would be read as "a".
    regex = r"[\s\S]+"


register_url_convertor("id", _AnyText())


class _Route(APIRoute):
    """An endpoint takes `request`, then either `query`, or any of `id` and `body`.

    FastAPI documents them all from their signatures, but parses only `query`. Its general
    machinery costs nearly as much as the rest of a path computation, and reads a body less
    strictly. `get_route_handler` is its documented way to put our own handler in its place.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        if "query" in get_type_hints(self.endpoint):
            return
        handle = self.get_route_handler()

        async def without_dependencies(scope: Scope, receive: Receive, send: Send) -> None:
            response = await handle(Request(scope, receive, send))
            await response(scope, receive, send)

        # Not a documented hook, so tests/api/test_dispatch.py watches what this leaves out.
        self.app = without_dependencies

    def get_route_handler(self) -> Handler:
        endpoint, parameters = self.endpoint, get_type_hints(self.endpoint)
        if "query" in parameters:
            return super().get_route_handler()
        model = parameters.get("body")

        async def handle(request: Request) -> Response:
            arguments = request.path_params
            if request.scope["query_string"] and request.query_params:
                arguments = _with_id_from_query(request)
            if model:
                arguments = {**arguments, "body": await read_body(request, model)}
            response: Response = await endpoint(request, **arguments)
            return response

        return handle


def _with_id_from_query(request: Request) -> dict[str, Any]:
    arguments = request.path_params
    for number, (name, value) in enumerate(request.query_params.multi_items()):
        if number or name != "id" or arguments.get("id") != ID_IN_QUERY:
            raise InvalidInput(repr(name[:100]), "this route takes no query parameters")
        arguments = {**arguments, "id": value}
    return arguments


def new_router(tag: str, prefix: str = "/v1") -> APIRouter:
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=_Route,
        responses=documented(
            "unauthorized", "forbidden", "invalid_request", "storage_failed", "standby"
        ),
        generate_unique_id_function=lambda route: route.name,
    )


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service
