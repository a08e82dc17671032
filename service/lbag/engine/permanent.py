"""Permanent lightpaths, which are lit and put out on their own, and not for a connection."""

from dataclasses import replace

from lbag.engine.state import State
from lbag.errors import InvalidInput, LightpathInUse, NotFound
from lbag.routing.constraints import UNCONSTRAINED
from lbag.routing.request import Request

# What a request can say of a connection, and not of a lightpath, and the value that says nothing.
_ONLY_FOR_A_CONNECTION = {
    "duration_seconds": None,
    "hold_seconds": None,
    "protection": "none",
    "bidirectional": False,
    "grooming": True,
    "labels": None,
    "pinned": False,
}


def for_one_new_lightpath(request: Request) -> Request:
    for name, nothing in _ONLY_FOR_A_CONNECTION.items():
        if getattr(request, name) != nothing:
            raise InvalidInput(name, "it is for a connection, and not for a lightpath")
    constraints = replace(request.constraints or UNCONSTRAINED, max_lightpaths=1)
    return replace(request, grooming=False, constraints=constraints)


def put_out(state: State, id: str) -> None:
    if not (lightpath := state.network.lightpath(id)):
        raise NotFound("lightpath", id)
    if lightpath.connections:
        raise LightpathInUse(id, sorted(lightpath.connections))
    state.put_out(lightpath)
