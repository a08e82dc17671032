"""The page that lets a reader try the API. Its URLs are relative, so it works under any prefix."""

from fastapi import APIRouter, Request, Response
from fastapi.openapi.docs import get_swagger_ui_html

from lbag.api.replies import json_reply

_FILES = "static-offline-docs"  # Where `FastAPIOffline` serves them.

router = APIRouter(include_in_schema=False)


@router.get("/docs")
async def docs_page(request: Request) -> Response:
    return get_swagger_ui_html(
        title=f"{request.app.title} - Swagger UI",
        openapi_url="docs.json",
        swagger_js_url=f"{_FILES}/swagger-ui-bundle.js",
        swagger_css_url=f"{_FILES}/swagger-ui.css",
        swagger_favicon_url=f"{_FILES}/favicon.png",
        swagger_ui_parameters={"validatorUrl": None},  # It would call out to the internet.
    )


@router.get("/docs.json")
async def docs_document(request: Request) -> Response:
    """`/openapi.json` names no server, since a generated client would take it for its default."""
    return json_reply(request.app.openapi() | {"servers": [{"url": "."}]})
