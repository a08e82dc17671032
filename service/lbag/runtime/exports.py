"""The large documents that a front end can ask for, as JSON. None is written on the writer."""

import asyncio
from collections.abc import Iterator, Sequence
from functools import partial

import orjson
from pydantic import BaseModel

from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.snapshots import describe_state
from lbag.engine.records.views import View, as_json
from lbag.grooming.policies import Policy
from lbag.grooming.weights import Weights, cost_of
from lbag.network.network import Network
from lbag.runtime.pieces import in_pieces
from lbag.runtime.sequencer import Sequencer
from lbag_client.models import NetworkDocument


async def snapshot(sequencer: Sequencer) -> bytes:
    return await sequencer.copies.run(_snapshot, uses_policies=False)


async def graph(sequencer: Sequencer, policy: Policy, bandwidth: int) -> bytes:
    """The auxiliary graph, without the lightpaths that have less than `bandwidth` free."""
    return await sequencer.copies.run(partial(_graph, policy, bandwidth))


async def network(document: NetworkDocument) -> bytes:
    """The service replaces its document and never changes it, so this needs no copy."""
    return await asyncio.to_thread(_network, document)


def _snapshot(engine: JournaledEngine) -> bytes:
    return as_json(describe_state(engine.state))


def _network(document: NetworkDocument) -> bytes:
    def described(specs: Sequence[BaseModel]) -> list[orjson.Fragment]:
        return [
            orjson.Fragment(as_json(spec.model_dump(exclude_none=True)))
            for piece in in_pieces(specs, 50)
            for spec in piece
        ]

    view = document.model_copy(update={"nodes": [], "links": []}).model_dump(exclude_none=True)
    view |= {"nodes": described(document.nodes), "links": described(document.links)}
    return as_json(view)


def _graph(policy: Policy, bandwidth: int, engine: JournaledEngine) -> bytes:
    network = engine.state.network
    weights, _ = engine.state.groomer.pricing(policy)
    about = {"name": network.document.name, "revision": engine.revision, "policy": policy.name}
    nodes = [
        {"id": f"{layer}:{node.id}", "node": node.id, "layer": layer}
        for layer in ("virtual", "physical")
        for node in network.nodes
    ]
    edges = [edge for edge in _edges(network, weights, bandwidth) if edge["free"]]
    return as_json(
        {"directed": True, "multigraph": True, "graph": about, "nodes": nodes, "edges": edges}
    )


def _edges(network: Network, weights: Weights, bandwidth: int) -> Iterator[View]:
    for node in network.nodes:
        virtual, physical, at = f"virtual:{node.id}", f"physical:{node.id}", node.index
        yield _edge(
            "transmitter",
            virtual,
            physical,
            node.id,
            weights.transmitter[at],
            node.usable_transmitters,
        )
        yield _edge(
            "receiver", physical, virtual, node.id, weights.receiver[at], node.usable_receivers
        )
        for bundle, _, weight in weights.bundles_from[at]:
            target = f"physical:{bundle.target.id}"
            yield _edge(
                "wavelength", physical, target, bundle.link.id, weight, bundle.free_channels
            )
        for lightpath in network.lightpaths_from[at]:
            if lightpath.free >= bandwidth:
                other_end = network.nodes[lightpath.ends ^ at]
                target, weight = f"virtual:{other_end.id}", weights.lightpath(lightpath)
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
