"""Reading a request's body, within limits."""

import asyncio
from typing import TypeVar

from fastapi import Request
from pydantic import BaseModel, ValidationError

from lbag.api.problems import Refusal
from lbag.errors import InvalidInput
from lbag_client.models import NetworkDocument
from lbag_client.wire.changes import BatchRequest
from lbag_client.wire.circuits import ImportRequest

BODY_ERRORS = ("malformed_json", "too_large", "unsupported_media_type", "invalid_request")

_MAX_BYTES = 1 << 20
_MAX_BYTES_OF: dict[type[BaseModel], int] = {
    NetworkDocument: 32 << 20,
    BatchRequest: 16 << 20,
    ImportRequest: 64 << 20,
}
_PARSED_ON_THE_LOOP_BYTES = 128 << 10

ModelT = TypeVar("ModelT", bound=BaseModel)


async def read_body(request: Request, model: type[ModelT]) -> ModelT:
    limit = _MAX_BYTES_OF.get(model, _MAX_BYTES)
    # Other types are those that any web page may send to loopback without asking.
    media_type = request.headers.get("content-type", "").partition(";")[0]
    if media_type.strip().lower() != "application/json":
        raise Refusal("unsupported_media_type", "Content-Type: must be application/json")
    declared = request.headers.get("content-length", "")
    body = bytearray()
    while not (declared.isdecimal() and int(declared) > limit) and len(body) <= limit:
        message = await request.receive()
        if message["type"] != "http.request":
            raise Refusal("malformed_json", "body: the caller hung up before its end")
        body += message.get("body", b"")
        if not message.get("more_body") and len(body) <= limit:
            if len(body) <= _PARSED_ON_THE_LOOP_BYTES:
                return _parse(body, model)
            return await asyncio.to_thread(_parse, body, model)
    raise Refusal("too_large", f"body: the limit is {limit >> 20} MiB")


def _parse(body: bytearray, model: type[ModelT]) -> ModelT:
    try:
        return model.model_validate_json(body.removeprefix(b"\xef\xbb\xbf"), strict=True)
    except ValidationError as error:
        if error.error_count() == 1 and (only := error.errors()[0])["type"] == "json_invalid":
            cause = only["ctx"]["error"].replace("recursion limit exceeded", "nested too deeply")
            raise Refusal("malformed_json", f"body: {cause}") from None
        raise InvalidInput.from_validation(error) from None
