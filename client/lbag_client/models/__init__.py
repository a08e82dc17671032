"""The JSON that crosses the wire, defined once for the client and the service."""

from lbag_client.models._network import Conversion, Grid, LinkSpec, NetworkDocument, NodeSpec
from lbag_client.models._path import Hop, Path, Segment
from lbag_client.models._replies import (
    BatchResult,
    ComputedPath,
    FieldError,
    Graph,
    GraphEdge,
    GraphNode,
    OperationResult,
    Problem,
    Stats,
    Usage,
)
from lbag_client.models._requests import (
    AlgorithmName,
    AssignmentName,
    ConnectionRequest,
    Operation,
    PathRequest,
    PolicyName,
)
from lbag_client.models._state import (
    Connection,
    Direction,
    EndedId,
    Lightpath,
    Link,
    Node,
    ResolvedRequest,
    Snapshot,
)

__all__ = [
    "AlgorithmName",
    "AssignmentName",
    "BatchResult",
    "ComputedPath",
    "Connection",
    "ConnectionRequest",
    "Conversion",
    "Direction",
    "EndedId",
    "FieldError",
    "Graph",
    "GraphEdge",
    "GraphNode",
    "Grid",
    "Hop",
    "Lightpath",
    "Link",
    "LinkSpec",
    "NetworkDocument",
    "Node",
    "NodeSpec",
    "Operation",
    "OperationResult",
    "Path",
    "PathRequest",
    "PolicyName",
    "Problem",
    "ResolvedRequest",
    "Segment",
    "Snapshot",
    "Stats",
    "Usage",
]
