"""Importing circuits for a front end."""

from lbag.engine.circuits.adoption import adopt
from lbag.engine.journaled import JournaledEngine
from lbag.runtime.service import Service
from lbag_client.wire.circuits import ImportRequest


async def import_circuits(service: Service, asked: ImportRequest) -> bytes:
    """The reply as JSON. It is one operation, so its changes are stored in one transaction."""

    def run(engine: JournaledEngine, arrived_at: float) -> bytes:
        return adopt(engine, asked, service.defaults, arrived_at).model_dump_json().encode()

    return await service.sequencer.write_as_of_arrival(run, slow=True)
