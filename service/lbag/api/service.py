"""What every route works with."""

from dataclasses import dataclass, field

from fastapi import Request

from lbag.api.sequencer import Sequencer
from lbag.engine.options import Defaults
from lbag.grooming.searches import Exact
from lbag_client.models import PathRequest
from lbag_client.traffic._tally import Tally

# Up to here, `exact` is over in a few milliseconds, and a thread would cost more than it saves.
_QUICK_BUNDLES = 4_000
_QUICK_LAYERED_NODES = 50_000


@dataclass
class Service:
    sequencer: Sequencer
    defaults: Defaults
    tally: Tally = field(default_factory=Tally)
    """Requests to connect since the start, counted once they are answered."""

    def may_take_long(self, asked: PathRequest) -> bool:
        network = self.sequencer.engine.state.network
        return (
            (asked.algorithm or self.defaults.algorithm) != Exact.name
            or network.converts_in_part
            or len(network.bundles) > _QUICK_BUNDLES
            or len(network.nodes) * network.document.wavelengths > _QUICK_LAYERED_NODES
        )


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service
