"""Lighting permanent lightpaths, and putting them out, for a front end."""

from lbag.engine.defaults import bandwidth_of
from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import View, describe_lightpath
from lbag.errors import InvalidInput
from lbag.runtime.service import Service
from lbag_client import models
from lbag_client.wire.changes import LightpathRequest


async def light(service: Service, asked: LightpathRequest) -> View:
    def run(engine: JournaledEngine) -> View:
        document = engine.state.network.document
        if asked.mode and asked.mode not in engine.state.network.mode_by_id:
            raise InvalidInput("mode", f"there is no mode {asked.mode!r}")
        bandwidth = bandwidth_of(asked.rate, document) if asked.rate else asked.bandwidth or 1
        if hops := asked.hops:
            segment = models.Segment(
                new=True,
                source=asked.source or hops[0].source,
                destination=asked.destination or hops[-1].target,
                mode=asked.mode,
                hops=hops,
            )
            return describe_lightpath(engine.light(segment, bandwidth=bandwidth))
        request = service.defaults.resolve(_as_traffic(asked, bandwidth), document)
        return describe_lightpath(engine.light(request))

    return await service.sequencer.write(run, slow=True)


async def put_out(service: Service, id: str) -> None:
    await service.sequencer.write(lambda engine: engine.put_out(id), frees=True)


def _as_traffic(asked: LightpathRequest, bandwidth: int) -> models.PathRequest:
    fields = asked.model_dump(exclude_none=True, exclude={"mode", "rate"})
    if asked.mode:
        fields.setdefault("constraints", {})["modes"] = [asked.mode]
    return models.PathRequest.model_validate(fields | {"bandwidth": bandwidth})
