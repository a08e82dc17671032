"""Equipment given on the command line, put onto a network."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from lbag.errors import InvalidInput
from lbag.network.network import Network
from lbag_client.models import NetworkDocument


@dataclass(frozen=True)
class Equipment:
    """What is None stays as the network has it."""

    wavelengths: int | None = None
    transceivers: int | None = None
    fibers: int | None = None
    capacity: int | None = None
    conversion: str | None = None
    converters: Sequence[str] = ()
    """The only nodes that get `conversion`. If there are none, all do."""

    def on(self, network: NetworkDocument) -> NetworkDocument:
        document = network.model_dump() | _given(
            wavelengths=self.wavelengths, capacity=self.capacity
        )
        for link in document["links"]:
            link |= _given(fibers=self.fibers)
        for node in document["nodes"]:
            node |= _given(transmitters=self.transceivers, receivers=self.transceivers)
        try:
            self._place_converters(network, document["nodes"])
            return NetworkDocument.model_validate(document)
        except ValidationError as error:
            raise InvalidInput.from_validation(error) from None

    def _place_converters(self, network: NetworkDocument, nodes: list[dict[str, Any]]) -> None:
        if self.conversion is None:
            if self.converters:
                raise InvalidInput("--converter", "say what kind with --conversion")
            return
        match = re.fullmatch(r"(none|full)|limited:([0-9]{1,4})", self.conversion)
        if not match:
            raise InvalidInput(
                "--conversion", f"{self.conversion!r} is not none, full or limited:RANGE"
            )
        conversion = {"kind": match[1]} if match[1] else {"kind": "limited", "range": int(match[2])}
        known = Network(network)
        chosen = {known.node(name, "--converter").id for name in self.converters}
        for node in nodes:
            node["conversion"] = conversion if not chosen or node["id"] in chosen else {}


def _given(**fields: object) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value is not None}
