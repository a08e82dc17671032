"""Replies that wrap or summarize the state."""

from typing import Any

from pydantic import Field

from lbag_client.wire.base import Reply, unless_used
from lbag_client.wire.circuits import CircuitRemark
from lbag_client.wire.path import Path
from lbag_client.wire.spectrum import Grid
from lbag_client.wire.state import Connection, Lightpath, Link, Node, Time


class FieldError(Reply):
    """What is wrong with one field."""

    field: str = Field(examples=["links[2].target"])
    message: str


class Problem(Reply):
    """An error, as in RFC 9457."""

    title: str
    status: int
    code: str
    """Stable, for programs to act on. An open set."""
    detail: str
    """For people. It names the field or id at fault."""
    reason: str | None = None
    """With `blocked`: why. An open set."""
    nodes: list[str] = Field(default_factory=list)
    """With `blocked`: the nodes to blame."""
    links: list[str] = Field(default_factory=list)
    """With `blocked` or `missing_length`: the links to blame."""
    candidate: Path | None = unless_used()
    """Where noise blocks a request: the path or backup that comes closest to working."""
    lacking_db: float | None = unless_used()
    """What the worst lightpath of that candidate lacks, unless it is beyond a penalty table."""
    connections: list[str] = Field(default_factory=list)
    """With `network_in_use` or `lightpath_in_use`: the connections that are in the way."""
    lightpaths: list[str] | None = unless_used()
    """With `network_in_use`: the permanent lightpaths that could not stay, if there are any."""
    suggestions: list[str] = Field(default_factory=list)
    """With `unknown_node`: the nearest names."""
    errors: list[FieldError] = Field(default_factory=list)
    """With status 422: the fields at fault."""
    faults: list[CircuitRemark] = Field(default_factory=list)
    """With `circuits_refused`: all that is wrong, in the order of the circuits."""
    operation: int | None = None
    """For an atomic batch: the index of the operation that failed."""


class ComputedPath(Reply):
    """The path that a request would get."""

    revision: int
    """The state that it was computed on."""
    path: Path
    backup: Path | None = None
    """With `protection`."""
    alternatives: list[Path] = Field(default_factory=list)
    """Cheapest first. Each is for use in place of `path`, and not beside it."""
    gave_up: bool = False
    """There may be more alternatives than the search's budget allowed it to find."""


class Outcome(Reply):
    """What happened to one connection."""

    id: str
    outcome: str = Field(examples=["rerouted"])
    """An open set: `switched` to its backup, `rerouted`, `down`, `restored`, `new_backup`,
    `backup_lost`, `backup_restored`, `disjointness_lost`, `moved`, `move_held` or
    `move_undone`."""
    connection: Connection
    """As it is afterward."""


class _Consequences(Reply):
    status: str = Field(examples=["down"])
    revision: int
    dry_run: bool
    connections: list[Outcome]
    """Each that was hit, or that came back."""
    set_up: list[str]
    torn_down: list[str]
    """Like `set_up`, the ids of lightpaths."""


class Reaction(_Consequences):
    """What came of a change to a link or a node."""

    id: str


class Outage(_Consequences):
    """What came of many failures or repairs at once."""

    links: list[str]
    """Those that were named, and those of the SRLGs."""
    nodes: list[str]


class Reoptimization(Reply):
    """The moves, and what they free. Held moves free it when they are confirmed."""

    revision: int
    dry_run: bool
    moves: list[Outcome]
    """In an order in which each can be made before its old path is broken."""
    freed_lightpaths: int
    """Each frees a transmitter and a receiver. Those newly lit count against it."""
    freed_channels: int
    not_drained: list[str]
    """The connections that could not be moved off `drain_links`."""
    complete: bool
    """False if `max_moves` or the budget ended it early. Another call goes on."""
    still_below_margin: list[str] = Field(default_factory=list)
    """The connections whose path or backup is left on a lightpath that is below its margin."""


class OperationResult(Reply):
    """What one operation of a batch would have been answered on its own."""

    status: int = Field(examples=[201])
    connection: Connection | None = None
    parts: list[Connection] | None = unless_used()
    """For `connect_in_parts`: the connections that carry the demand."""
    computed: ComputedPath | None = None
    problem: Problem | None = None


class BatchResult(Reply):
    """A result for each operation, in order."""

    revision: int
    results: list[OperationResult]


class Page(Reply):
    revision: int
    next_cursor: str | None
    """Pass this as `cursor` for the next page. Null on the last one."""


class ConnectionPage(Page):
    """Connections, oldest first."""

    items: list[Connection]


class LightpathPage(Page):
    """Lightpaths, oldest first."""

    items: list[Lightpath]


class LinkPage(Page):
    """Links, in the order of the network document."""

    items: list[Link]


class NodePage(Page):
    """Nodes, in the order of the network document."""

    items: list[Node]


class Usage(Reply):
    """How much of a resource is in use."""

    used: int
    total: int
    utilization: float
    """`used` over `total`, or 0 where there is none."""


class NetworkOutline(Reply):
    """What gives units and wavelengths their meaning. The fields are the network document's."""

    wavelengths: int
    unit_gbps: float
    grid: Grid | None
    duplex: bool
    modes: list[str]
    """Only their ids."""


class Stats(Reply):
    """What is in use now, and what has been asked since the process started."""

    revision: int
    connections: int
    lightpaths: int
    wavelengths: Usage
    """Counted on each fiber and in each direction, without reserved ones."""
    transmitters: Usage
    receivers: Usage
    offered_requests: int
    blocked_requests: int
    offered_bandwidth: int
    blocked_bandwidth: int
    tbp: float
    """Traffic blocking probability: blocked over offered bandwidth."""
    blocked_by_reason: dict[str, int]
    network: NetworkOutline | None = None
    """Missing only from an earlier release's reply."""


class GraphNode(Reply):
    """A node in one layer of the auxiliary graph."""

    id: str = Field(examples=["virtual:Seattle"])
    node: str
    layer: str = Field(examples=["virtual", "physical"])


class GraphEdge(Reply):
    """A usable edge of the auxiliary graph."""

    source: str
    target: str
    key: str
    """The id of the link or lightpath, or of the node for a transceiver edge."""
    kind: str = Field(examples=["wavelength", "lightpath", "transmitter", "receiver"])
    weight: float
    free: int
    """Channels, units of bandwidth or transceivers, by kind."""


class Graph(Reply):
    """The link bundled auxiliary graph, as `networkx.node_link_graph` reads it."""

    directed: bool
    multigraph: bool
    graph: dict[str, Any]
    nodes: list[GraphNode]
    edges: list[GraphEdge]


class Previous(Reply):
    """What a connection had before a change."""

    labels: dict[str, str]
    pinned: bool


class Event(Reply):
    """One change, as the data of a server-sent event."""

    type: str = Field(examples=["connection.created"])
    """An open set: `connection.created`, `connection.confirmed`, `connection.updated`,
    `connection.released`, `connections.changed`, `lightpath.lit`, `lightpath.put_out`,
    `link.down`, `link.up`, `link.changed`, `node.down`, `node.up`, `network.replaced`,
    or `resync`, which says that events were missed."""
    revision: int
    time: Time | None = None
    """When it was stored. A `resync`, and an event that release 0.1.0 stored, have none."""
    actor: str | None = Field(default=None, examples=["alice"])
    """With `time`: the name of the caller's token, `token` for the one with no name, `anonymous`
    where none is needed, or `service` for what the service did by itself."""
    connection_id: str | None = None
    connection: Connection | None = None
    """As it is after the change, unless it was released."""
    previous: Previous | None = unless_used()
    """With `connection.updated`, and with `connection.released` if it had labels."""
    cause: str | None = Field(default=None, examples=["requested", "expired", "unconfirmed"])
    """Why it was released, why connections changed, or that it was `imported`. An open set."""
    torn_down: list[str] = Field(default_factory=list)
    """The lightpaths that the change left empty."""
    link: str | None = None
    node: str | None = None
    """Like `link`: the one that failed or was repaired."""
    links: list[str] | None = unless_used()
    """With `network.replaced`, also: those that were added, removed or changed, if any."""
    nodes: list[str] | None = unless_used()
    """Like `links`: if the `cause` is `failure` or `repair`, those that changed together."""
    maintenance: bool | None = unless_used()
    """With `link.changed`: whether the link is now in maintenance."""
    lightpath: Lightpath | None = unless_used()
    """With `lightpath.lit`."""
    connections: list[Outcome] = Field(default_factory=list)
    """Those whose paths changed."""
    below_margin: list[str] | None = unless_used()
    """With `network.replaced`: the lightpaths that are below their margin, if there are any."""
    set_up: list[str] = Field(default_factory=list)
    """With `connections`: the lightpaths that were set up for them."""
    call: str | None = None
    """The `Lbag-Call` header of the request that made the change, if it had one."""


class EventPage(Page):
    """Past events, in the order that was asked for."""

    items: list[Event]


class Health(Reply):
    """The answer of a health check that passed."""

    status: str = Field(examples=["ok"])
