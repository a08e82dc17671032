"""JSON replies."""

from collections.abc import Mapping

import orjson
from fastapi import Response


def json_reply(
    content: object,
    status: int = 200,
    headers: Mapping[str, str] | None = None,
    media_type: str = "application/json",
) -> Response:
    return Response(orjson.dumps(content, option=orjson.OPT_UTC_Z), status, headers, media_type)
