"""The web console's files. They hold no state, so they need no token."""

from importlib.resources import files
from pathlib import PurePath

from fastapi import APIRouter, Response

from lbag.errors import NotFound

_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}
_FILES = {file.name: file for file in (files("lbag") / "console").iterdir()}

router = APIRouter(include_in_schema=False)


@router.get("/")
async def console_page() -> Response:
    return await console_file("index.html")


@router.get("/console/{name}")
async def console_file(name: str) -> Response:
    media_type = _MEDIA_TYPES.get(PurePath(name).suffix)
    if name not in _FILES or not media_type:
        raise NotFound("file", name)
    return Response(_FILES[name].read_bytes(), media_type=media_type, headers=_HEADERS)
