"""`/v1/pcep/sessions`"""

from fastapi import Request, Response

from lbag.api.dispatch import new_router, service_of
from lbag.api.replies import encoded_reply
from lbag_client.wire.pcep import PcepSessions

router = new_router("pcep")


@router.get("/pcep/sessions", response_model=PcepSessions)
async def list_pcep_sessions(request: Request) -> Response:
    """List the PCEP peers that are connected, oldest first. With PCEP off, there are none."""
    service = service_of(request)
    service.sequencer.check_active()
    sessions = PcepSessions(items=service.pcep.sessions() if service.pcep else [])
    return encoded_reply(sessions.model_dump_json().encode())
