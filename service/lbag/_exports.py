"""The names that `lbag` offers."""

from lbag.engine.changes import Outcome, Reaction
from lbag.engine.connection import Connection
from lbag.engine.engine import Engine
from lbag.engine.recovery.reoptimization import Reoptimization
from lbag.errors import (
    Blocked,
    CannotPin,
    IdConflict,
    IdEnded,
    InvalidInput,
    LbagError,
    LightpathInUse,
    MissingLength,
    NetworkInUse,
    NotFound,
    StalePath,
    UnknownNode,
)
from lbag.formats.networks.equipment import Equipment
from lbag.formats.networks.loading import load_network
from lbag.formats.reading import Reading
from lbag.grooming.adaptive import Adaptive
from lbag.grooming.assignment import WavelengthChoice
from lbag.grooming.continuity import backward_sets, forward_sets
from lbag.grooming.path import Path, Segment
from lbag.grooming.policies import LPH, LR, LVH, SP, Policy
from lbag.grooming.searches import CGSP, Exact, Layered, Overlay
from lbag.network.equipment import Bundle, Link, Node
from lbag.network.lightpath import Hop, Lightpath
from lbag.network.modes import Mode
from lbag.routing.constraints import Constraints
from lbag.routing.planning import Plan
from lbag.routing.request import Request
from lbag.simulation.simulator import simulate
from lbag.simulation.statistics import SimulationReport
from lbag_client.models import NetworkDocument

__all__ = [
    "CGSP",
    "LPH",
    "LR",
    "LVH",
    "SP",
    "Adaptive",
    "Blocked",
    "Bundle",
    "CannotPin",
    "Connection",
    "Constraints",
    "Engine",
    "Equipment",
    "Exact",
    "Hop",
    "IdConflict",
    "IdEnded",
    "InvalidInput",
    "Layered",
    "LbagError",
    "Lightpath",
    "LightpathInUse",
    "Link",
    "MissingLength",
    "Mode",
    "NetworkDocument",
    "NetworkInUse",
    "Node",
    "NotFound",
    "Outcome",
    "Overlay",
    "Path",
    "Plan",
    "Policy",
    "Reaction",
    "Reading",
    "Reoptimization",
    "Request",
    "Segment",
    "SimulationReport",
    "StalePath",
    "UnknownNode",
    "WavelengthChoice",
    "backward_sets",
    "forward_sets",
    "load_network",
    "simulate",
]
