"""A request's fields are declared for the wire and for the engine, and the two agree."""

import inspect
from dataclasses import FrozenInstanceError, fields, replace
from typing import get_type_hints

import pytest

from lbag import LR, Request
from lbag_client import Client, Conflict, models
from lbag_client.wire.requests import ConnectOptions, PathOptions
from tests.support.servers import serving

POSITIONAL = {"source", "destination", "bandwidth"}
# For each option, a request that gives it another value than its default.
UNUSUAL = {
    "policy": {"policy": "lph"},
    "algorithm": {"algorithm": "cgsp", "k": 2, "dpp": False},
    "assignment": {"assignment": "most-used"},
    "duration_seconds": {"duration_seconds": 600},
    "hold_seconds": {"hold_seconds": 60},
    "constraints": {"constraints": models.Constraints(exclude_nodes=["Boulder"])},
    "protection": {"protection": "dedicated"},
    "diversity": {"diversity": "node"},
    "bidirectional": {"bidirectional": True},
    "restoration_priority": {"restoration_priority": 0},
    "grooming": {"grooming": False},
    "labels": {"labels": {"customer": "Library"}},
    "pinned": {"pinned": True},
}


@pytest.mark.parametrize(
    ("model", "keywords"),
    [(models.PathRequest, PathOptions), (models.ConnectionRequest, ConnectOptions)],
)
def test_the_clients_keyword_arguments_are_the_requests_fields(model, keywords):
    assert get_type_hints(keywords).keys() == model.model_fields.keys() - POSITIONAL


@pytest.mark.parametrize("model", [models.ConnectionRequest, models.ResolvedRequest])
def test_a_field_has_one_default(model):
    left_to_the_server = POSITIONAL | {"policy", "algorithm", "assignment"}
    defaults = {f.name: f.default for f in fields(Request) if f.name not in left_to_the_server}

    assert {name: model.model_fields[name].default for name in defaults} == defaults


def test_every_field_is_shown_stored_and_compared_on_a_retry(db, clock):
    def connect(client, id, **options):
        return client.connect("Seattle", "Princeton", 1, id=id, **options)

    assert UNUSUAL.keys() == {field.name for field in fields(Request)} - POSITIONAL
    with serving(db, clock) as url, Client(url) as client:
        made = {name: connect(client, name, **options) for name, options in UNUSUAL.items()}

    with serving(db, clock) as url, Client(url) as client:
        for name, options in UNUSUAL.items():
            shown = made[name].request.model_dump(include=set(options))
            assert models.ConnectionRequest(source="A", destination="B", bandwidth=1, **shown) == (
                models.ConnectionRequest(source="A", destination="B", bandwidth=1, **options)
            )
            assert connect(client, name, **options) == made[name]
            with pytest.raises(Conflict, match="another request"):
                connect(client, name)


def test_a_request_is_an_ordinary_frozen_dataclass():
    request = Request("A", "B", bandwidth=1, policy=LR(), bidirectional=True)

    assert list(inspect.signature(Request).parameters) == list(vars(request))
    assert replace(request, policy=LR(2)) == Request("A", "B", 1, policy=LR(2), bidirectional=True)
    with pytest.raises(FrozenInstanceError):
        request.bandwidth = 2
    with pytest.raises(TypeError, match="bidirektional"):
        Request("A", "B", 1, bidirektional=True)
