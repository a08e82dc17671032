"""Where a command that only asks "what if" gets its copy of the state."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from lbag.cli.options.groups import Group
from lbag.cli.options.service import Address, ServiceFlags
from lbag.engine.engine import Engine
from lbag.formats.parsing.text import blaming
from lbag.formats.snapshots import load_snapshot


@dataclass(frozen=True)
class StateSource:
    service: Address
    snapshot: Path | None

    def engine(self) -> Engine:
        if self.snapshot is None:
            with self.service.client(timeout=300) as client:
                return Engine.from_snapshot(client.state())
        snapshot = load_snapshot(self.snapshot)
        with blaming(self.snapshot):
            return Engine.from_snapshot(snapshot)


def _state_source(
    service: ServiceFlags,
    snapshot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Read what `lbag state export` gave, in place of a service."),
    ] = None,
) -> StateSource:
    return StateSource(service, snapshot)


StateFlags = Annotated[StateSource, Group(_state_source)]
