"""The demands to plan for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Self

from pydantic import ValidationError

from lbag.engine.defaults import Defaults
from lbag.engine.engine import Engine, state_of
from lbag.engine.parts import Split, resolve_demand
from lbag.errors import InvalidInput
from lbag.formats.demands.demand import Demand
from lbag.formats.demands.requests import ids_of, request_for, size_of
from lbag.routing.request import Request
from lbag_client.models import NetworkDocument
from lbag_client.wire.changes import DemandRequest


@dataclass
class Forecast:
    """Demands, and the options that hold for all. A demand is known by its index in the file."""

    network: NetworkDocument
    demands: Sequence[Demand]
    ids: Sequence[str]
    options: Mapping[str, Any]
    _requests: dict[tuple[int, tuple[str, ...]], tuple[Request, list[Split]]] = field(
        default_factory=dict, init=False, repr=False
    )

    @classmethod
    def of(
        cls,
        engine: Engine,
        demands: Sequence[Demand],
        options: Mapping[str, Any],
        prefix: str | None = None,
    ) -> Self:
        """A demand with no id gets one that is not taken, so that it is not read as a retry."""
        in_use = *engine.connections, *state_of(engine).ended_ids, *(d.id or "" for d in demands)
        taken = {id.rpartition("-")[0] for id in in_use}
        stems = (f"demand{number}" if number > 1 else "demand" for number in count(1))
        stem = next(stem for stem in stems if stem not in taken)
        return cls(engine.network, demands, ids_of(demands, prefix, stem), options)

    def request(self, index: int, avoid: list[str]) -> tuple[Request, list[Split]]:
        """As a service with the usual defaults resolves it. Raises `InvalidInput`."""
        key = index, tuple(avoid)
        if key not in self._requests:
            demand = self.demands[index]
            fields = request_for(demand, self.options, avoid) | size_of(demand)
            try:
                asked = DemandRequest.model_validate(fields | {"id": self.ids[index]})
            except ValidationError as error:
                raise InvalidInput.from_validation(error) from None
            self._requests[key] = resolve_demand(Defaults(), asked, self.network)
        return self._requests[key]
