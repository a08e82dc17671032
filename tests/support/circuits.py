"""Tables of circuits, taken straight to an engine."""

from lbag import NetworkDocument, Reading
from lbag.engine.circuits.adoption import adopt
from lbag.engine.defaults import Defaults
from lbag.engine.journaled import JournaledEngine
from lbag.formats.circuits.loading import read_circuits
from lbag_client.wire.circuits import ImportRequest
from tests.support.servers import new_state

HEADER = "Circuit;Rate;Route;Channel"


def engine_for(network):
    document = NetworkDocument(**network) if isinstance(network, dict) else network
    return JournaledEngine.on(new_state(document))


def load(folder, network, content, **how):
    (file := folder / "circuits").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return read_circuits(file, network, Reading(**how))


def take_over(folder, engine, content, now=0.0, **options):
    loaded = load(folder, engine.network, content)
    assert loaded.faults == []
    return adopt(engine, ImportRequest(circuits=loaded.circuits, **options), Defaults(), now)
