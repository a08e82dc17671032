"""Importing circuits for a front end."""

from functools import partial

from lbag.engine.circuits.adoption import adopt
from lbag.engine.defaults import Defaults
from lbag.engine.journaled import JournaledEngine
from lbag.runtime.service import Service
from lbag_client.wire.circuits import ImportRequest


async def import_circuits(service: Service, asked: ImportRequest) -> bytes:
    """The reply as JSON. It is one operation, so its changes are stored in one transaction."""
    sequencer, run = service.sequencer, partial(_adopt, asked, service.defaults)
    if asked.dry_run:
        return await sequencer.copies.run(partial(run, now=sequencer.clock()))
    return await sequencer.write_as_of_arrival(run, slow=True)


def _adopt(asked: ImportRequest, defaults: Defaults, engine: JournaledEngine, now: float) -> bytes:
    return adopt(engine, asked, defaults, now).model_dump_json().encode()
