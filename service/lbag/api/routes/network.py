"""`/v1/network`"""

from fastapi import Request, Response

from lbag.api import replays
from lbag.api.bodies import BODY_ERRORS
from lbag.api.dispatch import new_router, service_of
from lbag.api.problems import documented
from lbag.api.replies import BELOW_MARGIN, encoded_reply
from lbag.api.retries import done_once
from lbag.errors import InvalidInput
from lbag.runtime import exports
from lbag_client.models import NetworkDocument

_BELOW_MARGIN = {
    "description": "How many lightpaths are now below their margin. They stay lit.",
    "schema": {"type": "integer"},
}

router = new_router("network")


@router.get("/network", response_model=NetworkDocument)
async def get_network(request: Request) -> Response:
    """Read the network document, with its defaults and link ids filled in."""
    sequencer = service_of(request).sequencer
    document = await sequencer.read(lambda engine: engine.state.network.document)
    return encoded_reply(await exports.network(document))


@router.put(
    "/network",
    response_model=NetworkDocument,
    responses={
        200: {"headers": {BELOW_MARGIN: _BELOW_MARGIN}},
        **documented(*BODY_ERRORS, "network_in_use"),
    },
)
@done_once(replays.replaced)
async def replace_network(request: Request, body: NetworkDocument) -> Response:
    """Replace the network document. Live connections keep their links, fibers and wavelengths."""
    service = service_of(request)
    sequencer = service.sequencer
    if service.pcep and body.grid is None and sequencer.engine.state.network.document.grid:
        raise InvalidInput("grid", "PCEP is on, and its labels need a grid; see --grid")
    failing = await sequencer.write(lambda engine: engine.replace_network(body), slow=True)
    return encoded_reply(await exports.network(body), {BELOW_MARGIN: str(len(failing))})
