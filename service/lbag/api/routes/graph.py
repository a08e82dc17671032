"""`/v1/graph`"""

from collections.abc import Iterator
from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import Field

from lbag.api.dispatch import new_router, service_of
from lbag.api.problems import documented
from lbag.api.replies import json_reply
from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import View
from lbag.grooming.weights import Weights, cost_of
from lbag.network.network import Network
from lbag_client.models import Graph, PolicyName
from lbag_client.wire.base import Strict
from lbag_client.wire.network import MAX_COUNT
from lbag_client.wire.requests import MAX_ALPHA

router = new_router("paths")


class GraphQuery(Strict):
    policy: PolicyName | None = None
    alpha: float | None = Field(default=None, ge=0, le=MAX_ALPHA)
    bandwidth: int = Field(default=1, ge=1, le=MAX_COUNT)
    """Lightpaths with less than this free are left out."""


@router.get(
    "/graph", response_model=Graph, responses=documented("invalid_request", "missing_length")
)
async def get_graph(request: Request, query: Annotated[GraphQuery, Query()]) -> Response:
    """Read the live auxiliary graph with a policy's weights, as networkx node-link JSON."""
    service = service_of(request)
    policy = service.defaults.policy_for(query.policy, query.alpha)

    def read(engine: JournaledEngine) -> Response:
        network = engine.state.network
        weights, _ = engine.state.groomer.pricing(policy)
        about = {"name": network.document.name, "revision": engine.revision, "policy": policy.name}
        nodes = [
            {"id": f"{layer}:{node.id}", "node": node.id, "layer": layer}
            for layer in ("virtual", "physical")
            for node in network.nodes
        ]
        edges = [edge for edge in _edges(network, weights, query.bandwidth) if edge["free"]]
        return json_reply(
            {"directed": True, "multigraph": True, "graph": about, "nodes": nodes, "edges": edges}
        )

    return await service.sequencer.read(read, slow=True)


def _edges(network: Network, weights: Weights, bandwidth: int) -> Iterator[View]:
    for node in network.nodes:
        virtual, physical, at = f"virtual:{node.id}", f"physical:{node.id}", node.index
        yield _edge(
            "transmitter",
            virtual,
            physical,
            node.id,
            weights.transmitter[at],
            node.free_transmitters,
        )
        yield _edge(
            "receiver", physical, virtual, node.id, weights.receiver[at], node.free_receivers
        )
        for bundle, _, weight in weights.bundles_from[at]:
            target = f"physical:{bundle.target.id}"
            yield _edge(
                "wavelength", physical, target, bundle.link.id, weight, bundle.free_channels
            )
        for lightpath in network.lightpaths_from[at]:
            if lightpath.free >= bandwidth:
                target, weight = f"virtual:{lightpath.destination}", weights.lightpath(lightpath)
                yield _edge("lightpath", virtual, target, lightpath.id, weight, lightpath.free)


def _edge(kind: str, source: str, target: str, key: str, weight: int, free: int) -> View:
    return {
        "source": source,
        "target": target,
        "key": key,
        "kind": kind,
        "weight": cost_of(weight),
        "free": free,
    }
