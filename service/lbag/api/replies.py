"""JSON replies."""

from collections.abc import Mapping

from fastapi import Response

from lbag.engine.records.views import as_json

BELOW_MARGIN = "Lbag-Below-Margin"


def json_reply(
    content: object,
    status: int = 200,
    headers: Mapping[str, str] | None = None,
    media_type: str = "application/json",
) -> Response:
    return Response(as_json(content), status, headers, media_type)


def encoded_reply(json: bytes, headers: Mapping[str, str] | None = None) -> Response:
    return Response(json, headers=headers, media_type="application/json")
