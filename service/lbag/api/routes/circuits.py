"""`/v1/circuits/import`"""

from fastapi import Request, Response

from lbag.api.bodies import BODY_ERRORS
from lbag.api.dispatch import new_router, service_of
from lbag.api.problems import documented
from lbag.api.replies import encoded_reply
from lbag.runtime import circuits
from lbag_client.wire.circuits import ImportRequest, ImportResult

router = new_router("connections")


@router.post(
    "/circuits/import",
    response_model=ImportResult,
    responses=documented(*BODY_ERRORS, "circuits_refused"),
)
async def import_circuits(request: Request, body: ImportRequest) -> Response:
    """Put circuits that are in service on record, on the given routes and channels: all or none.

    One that is on record already is left as it is, so a retry is safe.
    """
    return encoded_reply(await circuits.import_circuits(service_of(request), body))
