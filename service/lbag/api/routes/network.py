"""`/v1/network`"""

from fastapi import Request, Response

from lbag.api.bodies import BODY_ERRORS
from lbag.api.dispatch import new_router, service_of
from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import describe_document
from lbag_client.models import NetworkDocument

router = new_router("network")


@router.get("/network", response_model=NetworkDocument)
async def get_network(request: Request) -> Response:
    """Read the network document, with its defaults and link ids filled in."""
    return await service_of(request).sequencer.read(_document_reply, slow=True)


@router.put(
    "/network", response_model=NetworkDocument, responses=documented(*BODY_ERRORS, "network_in_use")
)
async def replace_network(request: Request, body: NetworkDocument) -> Response:
    """Replace the network document. Live connections keep their links, fibers and wavelengths."""

    def replace(engine: JournaledEngine) -> Response:
        engine.replace_network(body)
        return _document_reply(engine)

    return await service_of(request).sequencer.write(replace, slow=True)


def _document_reply(engine: JournaledEngine) -> Response:
    return json_reply(describe_document(engine.state.network))
